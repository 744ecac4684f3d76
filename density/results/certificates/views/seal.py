"""The page where a manager sees the seal and replaces it."""

from contextlib import suppress

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from density.lab.access import LabRequest, role_required
from density.lab.models import Role
from density.results.certificates import check_codes, seal
from density.results.certificates.forms import OwnKeyForm
from density.results.paper.pdf import CannotPrint
from density.ui.pages import is_valid_post, refusal_shown_on

MAX_KEY_BYTES = 100_000


@role_required(Role.MANAGER)
def seal_settings(request: LabRequest) -> HttpResponse:
    if "self_made" in request.POST:
        seal.replace(by=request.user, own=None)
        messages.success(request, "A new key is made. It seals every certificate from now on.")
        return redirect("seal")
    form = OwnKeyForm(request.POST or None, request.FILES or None)
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            content = form.cleaned_data["file"].read(MAX_KEY_BYTES)
            password = form.cleaned_data["password"]
            seal.replace(by=request.user, own=content, password=password)
            messages.success(request, "Your key seals every certificate from now on.")
            return redirect("seal")
    context: dict[str, object] = {
        "form": form,
        "address": check_codes.address(request.lab),
        "seal": None,
    }
    with suppress(CannotPrint):
        context["seal"] = seal.identity()
    context["today"] = request.lab.today()
    return render(request, "results/certificates/seal.html", context)
