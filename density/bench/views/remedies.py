"""The pages that put a doubt right: weigh again, take a newer calibration, move, or retest."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from density.bench.forms.remedies import MoveForm, SampleNumberForm, WeighAgainForm
from density.bench.models import Run, Status
from density.bench.services import lifecycle, set_up
from density.bench.services.readings import NewReadings, save_readings
from density.lab.access import LabRequest, role_required
from density.lab.models import Role
from density.ui.pages import form_page, is_valid_post, refusal_shown_on
from density.ui.unsaved_forms import form_data

from .shortcuts import get_state_or_404


@role_required(Role.TECHNICIAN)
def weigh_again(request: LabRequest, number: str) -> HttpResponse:
    state = get_state_or_404(request, number)
    run, form = state.run, WeighAgainForm(form_data(request), state)
    if not run.is_open and request.method != "POST":
        messages.info(request, lifecycle.explain_status(run))
        return redirect(run)
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            cleaned, typed = form.cleaned_data, form.typed()
            save_readings(
                by=request.user,
                run_id=run.pk,
                new=NewReadings(
                    typed,
                    weighed_again=typed,
                    reason=cleaned["reason"],
                    last_reading_id=cleaned["seen"],
                    balance=cleaned["balance"],
                ),
            )
            messages.success(request, "Saved.")
            return redirect(run)
    intro = (
        "Enter only what you have just weighed or read again, even if it is the same. It takes "
        "today's date. The old reading stays on the record."
    )
    return form_page(request, form, f"Weigh again: {run}", back=run.get_absolute_url(), intro=intro)


@require_POST
@role_required(Role.TECHNICIAN)
def adopt(request: LabRequest, number: str, record: int) -> HttpResponse:
    run = get_state_or_404(request, number).run
    set_up.adopt_newer_record(by=request.user, run_id=run.pk, record_id=record)
    messages.success(request, f"{run} now uses the newer record. Check its result.")
    return _back_to(request, run)


@require_POST
@role_required(Role.TECHNICIAN)
def relink(request: LabRequest, number: str, key: str) -> HttpResponse:
    run = get_state_or_404(request, number).run
    set_up.adopt_newer_result(by=request.user, run_id=run.pk, key=key)
    messages.success(request, f"{run} now uses the amended certificate. Check its result.")
    return _back_to(request, run)


def _back_to(request: LabRequest, run: Run) -> HttpResponse:
    in_review = run.status == Status.SUBMITTED and request.user.can_approve
    return redirect("review", run.number) if in_review else redirect(run)


@role_required(Role.TECHNICIAN)
def move(request: LabRequest, number: str) -> HttpResponse:
    run = get_state_or_404(request, number).run
    form = MoveForm(form_data(request))
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            set_up.move_to_sample(by=request.user, run_id=run.pk, **form.cleaned_data)
            sample = form.cleaned_data["sample"]
            messages.success(request, f"{run} is now on {sample}: {sample.known_as}.")
            return redirect(run)
    intro = (
        f"It is on {run.sample}: {run.sample.known_as}. Its readings go with it. Both samples keep "
        "a record of the move, and whoever signs is told."
    )
    title, back = f"Move {run} to another sample", run.get_absolute_url()
    return form_page(request, form, title, back=back, button="Move the run", intro=intro)


@role_required(Role.TECHNICIAN)
def retest(request: LabRequest, number: str) -> HttpResponse:
    run = get_state_or_404(request, number).run
    form = SampleNumberForm(form_data(request), initial={"sample": run.sample.number})
    if is_valid_post(request, form):
        sample = form.cleaned_data["sample"]
        if sample.project_id == run.sample.project_id:
            args = [sample.number, run.method_id]
            return redirect(reverse("start-method", args=args, query={"repeats": run.number}))
        form.add_error("sample", f"{sample} is not in project {run.sample.project.code}.")
    intro = (
        f"The retest's certificate names {run} as the test that it repeats. If fresh material "
        "was taken, register it first and give its number here."
    )
    title, back = f"Retest of {run}", run.get_absolute_url()
    return form_page(request, form, title, back=back, button="Go on", intro=intro)
