"""The pages that amend and withdraw a certificate."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect

from density.lab.access import Request, needs
from density.lab.models import Role
from density.results.certificates import amending
from density.results.certificates.forms import WithdrawForm
from density.results.models import Certificate
from density.ui.pages import form_page, posted, reason_page, refusal_shown_on
from density.ui.unsaved_forms import submitted


@needs(Role.SUPERVISOR)
def amend(request: Request, number: str) -> HttpResponse:
    found = get_object_or_404(Certificate, number=number)
    intro = (
        "The run goes back to the bench, and through review again. The new certificate "
        "prints this reason and what changed. This one stands until then."
    )
    if not request.lab.self_approval:
        intro += " Whoever corrects a reading cannot then approve it."
    return reason_page(
        request,
        lambda reason: amending.reopen(by=request.user, certificate=found, reason=reason),
        f"Amend {found}",
        intro=intro,
        back=found.run.get_absolute_url(),
    )


@needs(Role.SUPERVISOR)
def drop(request: Request, number: str) -> HttpResponse:
    found = get_object_or_404(Certificate, number=number)
    return reason_page(
        request,
        lambda reason: amending.drop(by=request.user, certificate=found, reason=reason),
        "Drop the amendment",
        intro=f"{found} stays as it is, and its run is locked again.",
        back=found.get_absolute_url(),
    )


@needs(Role.SUPERVISOR)
def withdraw(request: Request, number: str) -> HttpResponse:
    found = get_object_or_404(Certificate, number=number)
    form = WithdrawForm(submitted(request))
    if posted(request, form):
        with refusal_shown_on(form):
            amending.withdraw(by=request.user, certificate=found, **form.cleaned_data)
            return redirect(found)
    title = f"Withdraw {found}"
    intro = (
        "Nothing replaces it, its run is voided, and its public check says not to rely on it. "
        "This cannot be undone. DensityLab does not tell the client: you must."
    )
    return form_page(request, form, title, back=found.get_absolute_url(), button=title, intro=intro)
