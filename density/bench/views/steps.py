"""The page of one step, where weighings are entered."""

from contextlib import nullcontext

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from density.bench import progress
from density.bench.forms.entry import EntryForm, set_focus
from density.bench.forms.worksheet import WorksheetForm
from density.bench.state import pours
from density.bench.state.records import attach_people, load_records_for_step
from density.bench.state.run_state import RunState
from density.bench.summary.building import summarise_so_far
from density.core.transactions import write_transaction
from density.equipment.models import InstrumentKind
from density.lab.access import LabRequest
from density.methods.rounding import with_decimal_mark
from density.ui.pages import refusal_shown_on
from density.ui.unsaved_forms import form_data

from .offline import acknowledge_delivery
from .shortcuts import (
    after_determination_button,
    equipment_just_added,
    may_write,
    operate_timer,
    redirect_to_add_equipment,
    redirect_to_step,
    report_stale_page,
    run_context,
    save_form,
)
from .worksheet import show_worksheet


@acknowledge_delivery
def step(request: LabRequest, number: str, key: str) -> HttpResponse:
    # Under the lock from the start, so that the run is read only once.
    with write_transaction() if request.method == "POST" else nullcontext():
        if not (records := load_records_for_step(number)):
            raise Http404
        state = RunState(records, request.lab)
        current_step = next((each for each in state.steps if each.key == key), None)
        if not current_step or not may_write(request, state):
            report_stale_page(request, state)
            return redirect(state.run)
        form = EntryForm(form_data(request), state, [current_step])
        saved = save_form(request, form) if request.method == "POST" else None
    if saved:
        with refusal_shown_on(form):
            return _after_step(request, form, saved)
    if added := equipment_just_added(request):
        form.choose(added)
    return _show_step(request, form)


def _show_step(request: LabRequest, form: EntryForm) -> HttpResponse:
    set_focus([form])
    shown = [stop.message for stops in form.stops.values() for stop in stops]
    context = {"step": form.steps[0], "form": form, "shown": shown}
    return render(request, "bench/step.html", run_context(form.state, summarise_so_far) | context)


def _after_step(request: LabRequest, form: EntryForm, state: RunState) -> HttpResponse:
    """Move on, unless there is something here to read or to finish."""
    before, current_step = form.state_when_opened, form.steps[0]
    if box := operate_timer(request, before.run):
        state = RunState.load(before.run.pk, request.lab)
    outcome = state.outcome
    for warning in progress.new_warnings(before, state):
        messages.warning(request, with_decimal_mark(warning.message, request.lab.decimal_mark))
    if box:
        return redirect(f"{request.path}#div_id_{box}")
    if response := after_determination_button(request, state):
        return response
    if request.POST.get("then") == "add-pycnometer":
        needs_calibration = any(entry.calibrated_as for entry in current_step.entries)
        calibrate = {"calibrate": "yes"} if needs_calibration else {}
        return redirect_to_add_equipment(request, InstrumentKind.PYCNOMETER, **calibrate)
    if gaps := progress.unfinished_boxes(state, current_step):
        names = with_decimal_mark("; ".join(map(state.box_label, gaps)), request.lab.decimal_mark)
        messages.info(request, f"Saved. Still to enter here: {names}.")
    if advice := next((each for each in outcome.advice if each not in before.outcome.advice), None):
        return redirect(f"{request.path}#div_id_d{advice.determination}-{advice.key}")
    if (
        progress.needs_attention(before, state, current_step)
        or pours.newly_awaited(form.state, state)  # after Enter, the page itself has asked
        or request.POST.get("then") == "stay"
    ):
        return redirect_to_step(state.run, current_step)
    next_step = progress.next_step(state, after=current_step)
    # A page's script asks for the next page as the answer, and then puts the address right.
    # That saves a round trip, and loading the run a second time.
    onward = redirect_to_step(state.run, next_step)
    if not request.POST.get("onward") or request.session.get("unsaved"):
        return onward
    request.path = onward["Location"]  # so that a link which leads back here names the new page
    if next_step:
        return _show_step(request, EntryForm(None, state, [next_step]))
    attach_people([state.records])
    return show_worksheet(request, WorksheetForm(None, state))
