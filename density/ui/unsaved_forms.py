"""Keeping what was typed when the sign-in has lapsed.

The form waits in the session and is shown again, filled in but unsaved. It is never replayed:
whoever signs in may not be who typed it.
"""

from urllib.parse import urlsplit

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render

MAX_LENGTH = 64_000  # characters


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    """Answer a failed CSRF check. A form from one of our own pages is kept and shown again.

    Signing in anew in another tab spoils the CSRF token of the forms that were open.
    """
    if is_from_our_page(request) and request.COOKIES:
        keep_form_data(request)
        return redirect(request.get_full_path())
    return render(request, "403_csrf.html", status=403)


def is_from_our_page(request: HttpRequest) -> bool:
    return urlsplit(request.headers.get("Origin", "")).netloc == request.get_host()


def form_data_without_secrets(request: HttpRequest) -> QueryDict:
    """The form that was sent, without its secrets."""
    typed = request.POST.copy()
    for name in [name for name in typed if "password" in name or name.startswith("csrf")]:
        del typed[name]
    return typed


def keep_form_data(request: HttpRequest) -> bool:
    """Hold this form until its page is next opened. False if it is empty or too long."""
    if not 0 < len(encoded := form_data_without_secrets(request).urlencode()) <= MAX_LENGTH:
        return False
    request.session["unsaved"] = {**request.session.get("unsaved", {}), request.path: encoded}
    return True


def form_data(request: HttpRequest, *, announce: bool = True) -> QueryDict | None:
    """What to fill this page's form with: what was just sent, or what was kept for it."""
    if request.method == "POST":
        return request.POST
    if request.path not in request.session.get("unsaved", {}):
        return None
    request.session.modified = True
    if announce:
        messages.warning(
            request, "This is what you had typed. It is not saved yet: check and save."
        )
    return QueryDict(request.session["unsaved"].pop(request.path))
