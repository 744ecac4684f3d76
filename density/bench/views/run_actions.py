"""The pages that set a determination aside, concede, take a run back and void it."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.template.defaultfilters import pluralize
from django.urls import reverse
from django.views.decorators.http import require_POST

from density.bench import doubts
from density.bench.models import Run
from density.bench.services import concessions, determinations, lifecycle
from density.core.refusals import Refused
from density.lab.access import LabRequest, role_required
from density.lab.models import Role
from density.methods.rounding import with_decimal_mark
from density.ui.pages import reason_page

from .shortcuts import get_state_or_404


@role_required(Role.TECHNICIAN)
def set_aside(request: LabRequest, number: str, determination: int) -> HttpResponse:
    state = get_state_or_404(request, number)
    try:
        together = determinations.set_aside_together(state, determination)
    except Refused as refusal:
        messages.info(request, str(refusal))
        return redirect(state.run)
    numbers = [str(each.number) for each in together]
    intro = "Its readings stay on the record, and are left out of the result."
    if len(numbers) > 1:
        intro = "They disagree, so neither can be trusted. Their readings stay on the record."
    if not state.method.series:
        intro += " If the method then needs more, empty ones are added."
    return reason_page(
        request,
        lambda reason: determinations.set_aside(
            by=request.user, run_id=state.run.pk, number=determination, reason=reason
        ),
        f"Set aside {state.method.noun}{pluralize(numbers)} {' and '.join(numbers)}",
        intro=intro,
        back=state.run.get_absolute_url(),
    )


@role_required(Role.SUPERVISOR)
def concede(request: LabRequest, number: str, token: str) -> HttpResponse:
    state = get_state_or_404(request, number)
    run = state.run
    if not (doubt := next((d for d in doubts.about_run(state) if d.token == token), None)):
        return redirect(run)
    return reason_page(
        request,
        lambda reason: concessions.grant(
            by=request.user, run_id=run.pk, token=token, reason=reason
        ),
        "Grant a concession",
        intro=f"{with_decimal_mark(doubt.message, request.lab.decimal_mark)} Say why the result "
        "can be trusted all the same. Both print on the certificate, as a departure.",
        back=run.get_absolute_url() if run.is_open else reverse("review", args=[number]),
    )


@require_POST
def take_back(request: LabRequest, number: str) -> HttpResponse:
    run = get_object_or_404(Run, number=number)
    lifecycle.take_back(by=request.user, run_id=run.pk)
    return redirect(run)


@role_required(Role.TECHNICIAN)
def void(request: LabRequest, number: str) -> HttpResponse:
    run = get_object_or_404(Run, number=number)
    return reason_page(
        request,
        lambda reason: lifecycle.void(by=request.user, run_id=run.pk, reason=reason),
        f"Void {run}",
        intro="The run stays on the record, and gives no result. This cannot be undone.",
        back=run.get_absolute_url(),
    )
