"""Helpers that the views of a run share."""

import re
from collections.abc import Callable

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.html import format_html

from density.bench import doubts, progress
from density.bench.forms.entry import EntryForm, orphaned_inputs
from density.bench.models import Run, Status
from density.bench.services import determinations, lifecycle, timers
from density.bench.services.readings import NotRecorded, save_readings
from density.bench.state.records import load_records_by_number
from density.bench.state.run_state import RunState
from density.bench.state.slots import slot_from_box_name
from density.bench.summary.building import summarise
from density.bench.summary.parts import SummarySoFar
from density.core.refusals import Refused
from density.equipment.models import Instrument, InstrumentKind
from density.lab.access import LabRequest
from density.lab.models import Role
from density.methods.declaration import Step
from density.ui.unsaved_forms import form_data


def get_state_or_404(request: LabRequest, number: str) -> RunState:
    if not (records := load_records_by_number(number)):
        raise Http404
    return RunState(records, request.lab)


def redirect_to_add_equipment(request: LabRequest, kind: str, **query: str) -> HttpResponse:
    """Redirect to the page that adds equipment, which then comes back here with it chosen."""
    if kind not in InstrumentKind.values:
        raise Http404
    return redirect(reverse("instrument-add", args=[kind], query={"next": request.path, **query}))


def equipment_just_added(request: LabRequest) -> Instrument | None:
    pk = request.GET.get("added", "")
    return Instrument.objects.filter(pk=pk).first() if pk.isdecimal() and len(pk) < 12 else None


def redirect_to_step(run: Run, step: Step | None) -> HttpResponse:
    """Redirect to this step, or to the worksheet if it is None."""
    return redirect("step", run.number, step.key) if step else redirect(run)


def after_determination_button(request: LabRequest, state: RunState) -> HttpResponse | None:
    """Add a determination, go on to one or set one aside, if such a button sent the page."""
    by, run = request.user, state.run
    then, _, which = request.POST.get("then", "").partition(" ")
    if then == "set-aside" and which.isdecimal() and len(which) < 5:
        if determinations.set_aside_if_untouched(by=by, run_id=run.pk, number=int(which)):
            messages.success(request, f"{state.name_of(int(which))} is set aside.")
            return redirect(run)
        return redirect("set-aside", run.number, int(which))
    first_step = next((step for step in state.steps if not step.whole_run), None)
    if then == "points":
        return redirect_to_step(run, first_step)
    if then != "add":
        return None
    try:
        number = determinations.add(by=by, run_id=run.pk)
    except Refused as refusal:
        messages.error(request, f"Saved, but not added. {refusal}")
        return redirect(run)
    if not state.method.series:
        messages.success(request, "Saved.")
        return redirect(run)
    messages.success(request, f"{state.name_of(number)} is added.")
    return redirect_to_step(run, first_step)


def operate_timer(request: LabRequest, run: Run) -> str:
    """Act on a timer's button, if one was pressed, and return the name of its box."""
    pressed = re.fullmatch(r"(\w+) (\S+) ([0-9]{1,2})", request.POST.get("timer", ""))
    if not pressed or not (slot := slot_from_box_name(pressed[2])):
        return ""
    timers.operate(
        by=request.user, run_id=run.pk, action=pressed[1], slot=slot, beaker=int(pressed[3])
    )
    return pressed[2]


def save_form(request: LabRequest, form: EntryForm) -> RunState | None:
    """Save a form's readings, and return the run as it now is.

    It returns None if the form must be shown again, with errors or with a mass to type twice.
    """
    if not form.is_valid():
        return None
    state, new = form.state, form.new_readings()
    if form.cleaned_data["weighed_again"] and not new.weighed_again:
        message = (
            'No reading was changed. If one gave the same figure, use <a href="{}">Weigh again</a>.'
        )
        address = reverse("run-weigh-again", args=[state.run.number])
        messages.warning(request, format_html(message, address))
    try:
        saved = save_readings(by=request.user, run_id=state.run.pk, new=new, loaded=state)
    except NotRecorded as refusal:
        form.show_refusal(refusal)
        return None
    except Refused as refusal:
        form.add_error(None, str(refusal))
        return None
    if lost := orphaned_inputs(request.POST, state, form.slots, form.prefix):
        messages.error(request, f"This run was changed while your page was open. {lost}")
    return saved.state


def may_write(request: LabRequest, state: RunState) -> bool:
    return state.run.is_open and request.user.can_test


def report_stale_page(request: LabRequest, state: RunState) -> None:
    """Say why a stale page could not be saved, and what was on it."""
    if request.method == "POST":
        request.user.require(Role.TECHNICIAN)
    if (data := form_data(request, announce=False)) and (lost := orphaned_inputs(data, state)):
        run = state.run
        if run.is_open:
            why = "This step is no longer part of the run."
        else:
            why = lifecycle.explain_status(run)
        messages.error(request, f"{why} {lost}")


def run_context(
    state: RunState, summary: Callable[[RunState], SummarySoFar] = summarise
) -> dict[str, object]:
    """The template context that a run's pages share."""
    return {
        "run": state.run,
        "state": state,
        "summary": summary(state),
        "doubts": [] if state.run.status == Status.VOIDED else doubts.about_run(state),
        "steps": progress.step_marks([state]),
    }
