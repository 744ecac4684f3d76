"""Who must sign in, and when a sign-in lapses."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from time import time
from typing import Any

from django.contrib import messages
from django.contrib.auth import SESSION_KEY, logout
from django.contrib.auth.forms import AuthenticationForm
from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.contrib.sessions.backends.base import UpdateError
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render

from density.lab.access import View
from density.ui.unsaved_forms import keep_form_data

from . import passwords

_ACTIVE = "active_at"


class SignInMiddleware(LoginRequiredMiddleware):
    """Requires a sign-in, ends an idle one, and keeps a form that was sent after it ended."""

    def process_view(
        self,
        request: HttpRequest,
        view_func: Callable[..., HttpResponseBase],
        view_args: tuple[Any, ...],
        view_kwargs: Mapping[str, Any],
    ) -> HttpResponseBase | None:
        if (lab := getattr(request, "lab", None)) and SESSION_KEY in request.session:
            _sign_out_if_idle(request, 60 * lab.idle_minutes, getattr(view_func, "polled", False))
        to_sign_in = super().process_view(request, view_func, view_args, dict(view_kwargs))
        if to_sign_in and request.method == "POST" and keep_form_data(request):
            messages.warning(request, "Your sign-in has expired. Sign in to get your entries back.")
        return to_sign_in


def polled_by_script(view: View) -> View:
    """Mark a view that a script calls by itself, so that it does not keep a sign-in alive."""
    view.polled = True  # type: ignore[attr-defined]
    return view


def _sign_out_if_idle(request: HttpRequest, limit: int, is_polled: bool) -> None:
    """Sign out after `limit` idle seconds. Otherwise note that someone is there."""
    now = time()
    idle = now - request.session.get(_ACTIVE, 0)
    if idle > limit:
        logout(request)
    elif idle > limit / 20 and not is_polled:  # not each time, or every page would be a write
        request.session[_ACTIVE] = now
        with suppress(UpdateError):  # a database that is full can still be read
            request.session.save()
        request.session.modified = False


def on_sign_in(request: HttpRequest, **signal: Any) -> None:
    request.session[_ACTIVE] = time()
    request.session.clear_expired()


def lockout_page(request: HttpRequest, *args: object) -> HttpResponse:
    context = {
        "form": AuthenticationForm(),
        "next": request.POST.get("next", ""),
        "locked": passwords.lockout_message(),
    }
    return render(request, "lab/accounts/sign_in.html", context, status=429)
