"""What the views of a run share."""

from collections.abc import Callable

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from density.bench import doubts, progress
from density.bench.forms.entry import orphaned_inputs
from density.bench.models import Run, Status
from density.bench.services import lifecycle
from density.bench.state.records import load_records_by_number
from density.bench.state.run_state import RunState
from density.bench.summary.building import summarise
from density.bench.summary.parts import SummarySoFar
from density.equipment.models import Instrument, InstrumentKind
from density.lab.access import LabRequest
from density.lab.models import Role
from density.methods.declaration import Step
from density.ui.unsaved_forms import form_data


def get_state_or_404(request: LabRequest, number: str) -> RunState:
    if not (found := load_records_by_number(number)):
        raise Http404
    return RunState(found, request.lab)


def redirect_to_add_equipment(request: LabRequest, kind: str, **more: str) -> HttpResponse:
    """Off to add equipment, and back here with it chosen."""
    if kind not in InstrumentKind.values:
        raise Http404
    return redirect(reverse("instrument-add", args=[kind], query={"next": request.path, **more}))


def equipment_just_added(request: LabRequest) -> Instrument | None:
    pk = request.GET.get("added", "")
    return Instrument.objects.filter(pk=pk).first() if pk.isdecimal() and len(pk) < 12 else None


def redirect_to_step(run: Run, step: Step | None) -> HttpResponse:
    return redirect("step", run.number, step.key) if step else redirect(run)


def may_write(request: LabRequest, state: RunState) -> bool:
    return state.run.is_open and request.user.can_test


def report_stale_page(request: LabRequest, state: RunState) -> None:
    """Say why a stale page could not be saved, and what was on it."""
    if request.method == "POST":
        request.user.require(Role.TECHNICIAN)
    if (data := form_data(request, announce=False)) and (lost := orphaned_inputs(data, state)):
        run = state.run
        why = (
            "This step is no longer part of the run."
            if run.is_open
            else lifecycle.explain_status(run)
        )
        messages.error(request, f"{why} {lost}")


def run_context(
    state: RunState, summary: Callable[[RunState], SummarySoFar] = summarise
) -> dict[str, object]:
    return {
        "run": state.run,
        "state": state,
        "summary": summary(state),
        "doubts": [] if state.run.status == Status.VOIDED else doubts.about_run(state),
        "steps": [(each, progress.is_done(state, each)) for each in state.steps],
    }
