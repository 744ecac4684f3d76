"""The page where a person makes and revokes tokens."""

from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from density.exchange.api import tokens
from density.lab.access import LabRequest
from density.lab.models import User
from density.ui.fields import password_field
from density.ui.pages import is_valid_post, reason_page, refusal_shown_on
from density.ui.unsaved_forms import form_data


class TokenForm(forms.Form):
    name = forms.CharField(max_length=80, help_text="The program that will use it.")
    read_only = forms.BooleanField(label="It only needs to read", required=False)
    password = password_field()

    def __init__(self, data: Any, person: User) -> None:
        super().__init__(data)
        if not person.can_test:
            del self.fields["read_only"]


def token_list(request: LabRequest) -> HttpResponse:
    """List tokens and make one.

    Its secret is only in the response to the POST, never in the session or a message.
    """
    form, secret = TokenForm(form_data(request), request.user), ""
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            secret = tokens.make(by=request.user, **{"read_only": True, **form.cleaned_data})
    live = tokens.visible_to(request.user).filter(revoked_at=None).order_by("person__name", "-pk")
    context = {"form": form, "secret": secret, "tokens": live}
    return render(request, "exchange/api/tokens.html", context)


def revoke(request: LabRequest, pk: int) -> HttpResponse:
    token = get_object_or_404(tokens.visible_to(request.user), pk=pk)
    return reason_page(
        request,
        lambda reason: tokens.revoke(by=request.user, token=token, reason=reason),
        "Revoke the token",
        intro=f"Whatever uses the {token} is shut out at once. This cannot be undone.",
        back=reverse("tokens"),
    )
