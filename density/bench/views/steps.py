"""The page of one step, where weighings are entered."""

import re
from contextlib import nullcontext

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from density.bench import progress
from density.bench.forms.entry import EntryForm
from density.bench.models import Run
from density.bench.services import timers
from density.bench.state.run_state import RunState
from density.bench.state.slots import slot_named
from density.bench.summary import so_far
from density.core.transactions import writing
from density.equipment.models import InstrumentKind
from density.lab.access import Request
from density.methods.declaration import Step
from density.methods.rounding import with_decimal_mark
from density.ui.pages import refusal_shown_on
from density.ui.unsaved_forms import submitted

from .offline import acknowledging
from .shortcuts import (
    just_added,
    may_write,
    report_stale_page,
    run_context,
    state_of,
    to_add,
    to_step,
)


@acknowledging
def step(request: Request, number: str, key: str) -> HttpResponse:
    # Under the lock from the start, so that the run is read only once.
    with writing() if request.method == "POST" else nullcontext():
        state = state_of(request, number)
        this = next((each for each in state.steps if each.key == key), None)
        if not this or not may_write(request, state):
            report_stale_page(request, state)
            return redirect(state.run)
        form = EntryForm(submitted(request), state, [this])
        saved = form.save(request) if request.method == "POST" else None
    if saved:
        with refusal_shown_on(form):
            return _after_step(request, state, saved, this)
    if added := just_added(request):
        form.choose(added)
    return _show_step(request, form)


def _show_step(request: Request, form: EntryForm) -> HttpResponse:
    form.focus_first_gap()
    context = {"step": form.steps[0], "form": form, "shown": [f.message for f in form.faults]}
    return render(request, "bench/step.html", run_context(form.state, so_far) | context)


def _after_step(request: Request, before: RunState, state: RunState, this: Step) -> HttpResponse:
    """Move on, unless there is something here to read or to finish."""
    if box := _work_timer(request, before.run):
        state = RunState.load(before.run.pk, request.lab)
    new = state.outcome
    for warning in progress.new_warnings(before, state):
        messages.warning(request, with_decimal_mark(warning.message, request.lab.decimal_mark))
    if box:
        return redirect(f"{request.path}#div_id_{box}")
    if request.POST.get("then") == "add-pycnometer":
        calibrate = {"calibrate": "yes"} if any(e.calibrated_as for e in this.entries) else {}
        return to_add(request, InstrumentKind.PYCNOMETER, **calibrate)
    if gaps := progress.left_half_done(state, this):
        names = with_decimal_mark("; ".join(map(state.name, gaps)), request.lab.decimal_mark)
        messages.info(request, f"Saved. Still to enter here: {names}.")
    if advice := next((each for each in new.advice if each not in before.outcome.advice), None):
        return redirect(f"{request.path}#div_id_d{advice.determination}-{advice.key}")
    if progress.needs_attention(before, state, this) or request.POST.get("then") == "stay":
        return to_step(state.run, this)
    onward = progress.next_step(state, after=this)
    # The page's script asks for this, and puts the address right: it saves a round trip.
    if onward and request.POST.get("onward") and not request.session.get("unsaved"):
        return _show_step(request, EntryForm(None, state, [onward]))
    return to_step(state.run, onward)


def _work_timer(request: Request, run: Run) -> str:
    """The name of the box whose timer was worked, if one was."""
    pressed = re.fullmatch(r"(\w+) (\S+) ([0-9]{1,2})", request.POST.get("timer", ""))
    if not pressed or not (slot := slot_named(pressed[2])):
        return ""
    timers.work(
        by=request.user, run_id=run.pk, action=pressed[1], slot=slot, beaker=int(pressed[3])
    )
    return pressed[2]
