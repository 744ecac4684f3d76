"""The pages that amend and withdraw a certificate."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.template.defaultfilters import pluralize

from density.lab.access import LabRequest, role_required
from density.lab.models import Role
from density.results.certificates import amending
from density.results.certificates.forms import WithdrawForm
from density.results.links.queries import resting_on
from density.results.models import Certificate
from density.ui.pages import form_page, is_valid_post, reason_page, refusal_shown_on
from density.ui.unsaved_forms import form_data


@role_required(Role.SUPERVISOR)
def amend(request: LabRequest, number: str) -> HttpResponse:
    certificate = get_object_or_404(Certificate, number=number)
    intro = (
        "The run goes back to the bench, and through review again. The new certificate "
        "prints this reason and what changed. This one stands until then."
    )
    if not request.lab.self_approval:
        intro += " Whoever corrects a reading cannot then approve it."
    intro += _describe_what_rests_on(certificate)
    return reason_page(
        request,
        lambda reason: amending.reopen(by=request.user, certificate=certificate, reason=reason),
        f"Amend {certificate}",
        intro=intro,
        back=certificate.run.get_absolute_url(),
    )


@role_required(Role.SUPERVISOR)
def drop(request: LabRequest, number: str) -> HttpResponse:
    certificate = get_object_or_404(Certificate, number=number)
    return reason_page(
        request,
        lambda reason: amending.drop(by=request.user, certificate=certificate, reason=reason),
        "Drop the amendment",
        intro=f"{certificate} stays as it is, and its run is locked again.",
        back=certificate.get_absolute_url(),
    )


@role_required(Role.SUPERVISOR)
def withdraw(request: LabRequest, number: str) -> HttpResponse:
    certificate = get_object_or_404(Certificate, number=number)
    form = WithdrawForm(form_data(request))
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            amending.withdraw(by=request.user, certificate=certificate, **form.cleaned_data)
            return redirect(certificate)
    title = f"Withdraw {certificate}"
    intro = (
        "Nothing replaces it, its run is voided, and its public check says not to rely on it. "
        "This cannot be undone. You must then tell the client."
    ) + _describe_what_rests_on(certificate)
    return form_page(
        request, form, title, back=certificate.get_absolute_url(), button=title, intro=intro
    )


def _describe_what_rests_on(certificate: Certificate) -> str:
    if not (count := resting_on(certificate).count()):
        return ""
    return f" {count} certificate{pluralize(count)} took figures from it, and will be in doubt."
