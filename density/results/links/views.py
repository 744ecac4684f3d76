"""The pages of a project's reference densities, and of amending what rests on a source."""

from collections.abc import Callable

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from density.bench.models import Run
from density.lab.access import LabRequest, role_required
from density.lab.models import Role
from density.results.models import Certificate, ReferenceDensity
from density.samples.models import Project
from density.ui.forms import ReasonForm
from density.ui.pages import form_page, is_valid_post, reason_page, refusal_shown_on
from density.ui.unsaved_forms import form_data

from . import following, references
from .forms import SuppliedReferenceForm
from .queries import list_resting_on


@role_required(Role.TECHNICIAN)
def add(request: LabRequest, pk: int) -> HttpResponse:
    project = get_object_or_404(Project, pk=pk)
    form = SuppliedReferenceForm(form_data(request))
    back = f"{project.get_absolute_url()}#reference-densities"
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            added = references.add_from_client(
                by=request.user,
                project=project,
                figures=form.figures(),
                once=form.cleaned_data["once"],
            )
            messages.success(request, f"{added} is now on offer to this project’s cores.")
            return redirect(back)
    intro = (
        f"For the cores of {project}. It prints as supplied by the client. Do not add this lab’s "
        "own curves here: each joins the list when it is approved."
    )
    return form_page(
        request, form, "Add a client’s reference density", back=back, button="Add it", intro=intro
    )


def detail(request: LabRequest, pk: int) -> HttpResponse:
    reference = get_object_or_404(ReferenceDensity, pk=pk)
    context = {"reference": reference, **list_resting_on(reference)}
    return render(request, "results/links/reference_density.html", context)


@role_required(Role.SUPERVISOR)
def retire(request: LabRequest, pk: int) -> HttpResponse:
    intro = "Cores will no longer be offered it. Those that have used it are not affected."
    return _ask_why(request, pk, references.retire, "Retire", intro)


@role_required(Role.SUPERVISOR)
def reinstate(request: LabRequest, pk: int) -> HttpResponse:
    return _ask_why(
        request, pk, references.reinstate, "Reinstate", "Cores will be offered it again."
    )


@role_required(Role.SUPERVISOR)
def withdraw(request: LabRequest, pk: int) -> HttpResponse:
    intro = (
        "Do this if its figures were wrong. Every certificate that used it will be in doubt, and "
        "no run that uses it can be approved. This cannot be undone."
    )
    return _ask_why(request, pk, references.withdraw, "Withdraw", intro)


@role_required(Role.SUPERVISOR)
def follow(request: LabRequest, number: str) -> HttpResponse:
    source = get_object_or_404(Certificate, number=number)
    initial = {"reason": f"It took figures from a certificate that {source} has replaced"}
    form, ticked = (
        ReasonForm(form_data(request), initial=initial),
        request.POST.getlist("certificate"),
    )
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            amended = following.amend_to_follow(
                by=request.user, source=source, numbers=ticked, reason=form.cleaned_data["reason"]
            )
            runs = Run.objects.filter(certificates__in=amended)
            if held := ", ".join(run.number for run in runs if run.is_open):
                messages.warning(request, f"These need a technician before review: {held}.")
            messages.success(request, f"Reopened, and changed to {source}: {len(amended)}.")
            return redirect("queue")
    rows = [
        (each, following.describe_effect(each, source), not request.POST or each.number in ticked)
        for each in following.left_behind(source)[: following.MOST_AT_ONCE]
    ]
    context = {"source": source, "rows": rows, "form": form}
    return render(request, "results/links/follow.html", context)


def _ask_why(
    request: LabRequest, pk: int, act: Callable[..., None], verb: str, intro: str
) -> HttpResponse:
    reference = get_object_or_404(ReferenceDensity, pk=pk)
    return reason_page(
        request,
        lambda reason: act(by=request.user, reference=reference, reason=reason),
        f"{verb} reference density {reference.number}",
        intro=intro,
        back=reference.get_absolute_url(),
    )
