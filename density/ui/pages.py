"""Helpers for views that show and handle a form."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme

from density.core.refusals import Refused

from .forms import FormGroup, ReasonForm
from .unsaved_forms import form_data


def next_url(request: HttpRequest) -> str:
    """The URL of the page that sent someone here to add something, or blank if none did."""
    address = request.GET.get("next", "")
    is_safe = address.startswith("/") and url_has_allowed_host_and_scheme(address, None)
    return address if is_safe else ""


def is_valid_post(request: HttpRequest, form: forms.BaseForm | FormGroup) -> bool:
    return request.method == "POST" and form.is_valid()


@contextmanager
def refusal_shown_on(form: forms.BaseForm | FormGroup) -> Iterator[None]:
    """Catch `Refused`, and show its message as an error on this form."""
    try:
        yield
    except Refused as refusal:
        form.add_error(refusal.field, str(refusal))


def form_page(
    request: HttpRequest,
    form: forms.BaseForm,
    title: str,
    *,
    back: str = "",
    button: str = "Save",
    intro: str = "",
    other: tuple[str, str] | None = None,
) -> HttpResponse:
    """Render a page with one form. `other` is the words and URL of a second thing to do."""
    context = {"form": form, "title": title, "back": back, "button": button, "intro": intro}
    return render(request, "ui/form.html", {**context, "other": other})


def reason_page(
    request: HttpRequest, act: Callable[[str], object], title: str, *, intro: str, back: str
) -> HttpResponse:
    """Ask why, then do something that cannot be undone."""
    form = ReasonForm(form_data(request))
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            act(form.cleaned_data["reason"])
            return redirect(back)
    return form_page(request, form, title, back=back, button=title, intro=intro)
