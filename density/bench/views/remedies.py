"""The pages that put a doubt right: weigh again, take a newer calibration, move, or retest."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from density.bench.forms.remedies import MoveForm, SampleNumberForm, WeighAgainForm
from density.bench.models import Status
from density.bench.services import lifecycle, recording, set_up
from density.lab.access import Request, needs
from density.lab.models import Role
from density.ui.pages import form_page, posted, refusal_shown_on
from density.ui.unsaved_forms import submitted

from .shortcuts import state_of


@needs(Role.TECHNICIAN)
def weigh_again(request: Request, number: str) -> HttpResponse:
    state = state_of(request, number)
    run, form = state.run, WeighAgainForm(submitted(request), state)
    if not run.is_open and request.method != "POST":
        messages.info(request, lifecycle.why_not(run))
        return redirect(run)
    if posted(request, form):
        with refusal_shown_on(form):
            given = {name: form.cleaned_data[name] for name in ("reason", "seen", "balance")}
            typed = form.typed()
            recording.record(
                by=request.user, run_id=run.pk, typed=typed, weighed_again=typed, **given
            )
            messages.success(request, "Saved.")
            return redirect(run)
    intro = (
        "Enter only what you have just weighed or read again, even if it is the same. It takes "
        "today's date. The old reading stays on the record."
    )
    return form_page(request, form, f"Weigh again: {run}", back=run.get_absolute_url(), intro=intro)


@require_POST
@needs(Role.TECHNICIAN)
def adopt(request: Request, number: str, record: int) -> HttpResponse:
    run = state_of(request, number).run
    set_up.adopt(by=request.user, run_id=run.pk, record_id=record)
    messages.success(request, f"{run} now uses the newer record. Check its result.")
    in_review = run.status == Status.SUBMITTED and request.user.can_approve
    return redirect("review", number) if in_review else redirect(run)


@needs(Role.TECHNICIAN)
def move(request: Request, number: str) -> HttpResponse:
    run, form = state_of(request, number).run, MoveForm(submitted(request))
    if posted(request, form):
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


@needs(Role.TECHNICIAN)
def retest(request: Request, number: str) -> HttpResponse:
    run = state_of(request, number).run
    form = SampleNumberForm(submitted(request), initial={"sample": run.sample.number})
    if posted(request, form):
        sample = form.cleaned_data["sample"]
        if sample.project_id == run.sample.project_id:
            where = [sample.number, run.method_id]
            return redirect(reverse("start-method", args=where, query={"repeats": run.number}))
        form.add_error("sample", f"{sample} is not in project {run.sample.project.code}.")
    intro = (
        f"The retest's certificate names {run} as the test that it repeats. If fresh material "
        "was taken, register it first and give its number here."
    )
    title, back = f"Retest of {run}", run.get_absolute_url()
    return form_page(request, form, title, back=back, button="Go on", intro=intro)
