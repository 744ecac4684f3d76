"""The page that takes a new lab from nothing to its first weighing."""

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from density.bench import progress
from density.bench.forms.first_test import FirstTestForms
from density.bench.models import Run
from density.bench.state.run_state import RunState
from density.equipment.queries import pycnometers
from density.lab.access import LabRequest, role_required
from density.lab.models import Role
from density.methods.catalogue import methods
from density.ui.pages import is_valid_post, refusal_shown_on
from density.ui.unsaved_forms import form_data


@role_required(Role.TECHNICIAN)
def first_test(request: LabRequest, method_id: str) -> HttpResponse:
    if not (method := methods().get(method_id)):
        raise Http404
    form = FirstTestForms(form_data(request), method, request.lab)
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            run = form.start(request.user)
            messages.success(request, f"Registered as {run.sample}.")
            return redirect(_first_page(request, run))
    if started := form.already_started():
        return redirect(_first_page(request, started))
    return render(request, "bench/first_test.html", {"form": form, "method": method})


def _first_page(request: LabRequest, run: Run) -> str:
    """The first step, by way of the pycnometer's calibration if the method needs one."""
    state = RunState.load(run.pk, request.lab)
    step = progress.next_step(state)
    if step and step.tasks and state.method.in_the_field:  # the sample has already been taken
        step = progress.next_step(state, after=step)
    address = reverse("step", args=[run.number, step.key]) if step else run.get_absolute_url()
    if any(entry.calibrated_as for entry in state.entries.values()):
        in_use = pycnometers()
        if in_use and not any(each.calibration for each in in_use):
            return reverse("calibrate", args=[in_use[0].pk], query={"next": address})
    return address
