"""The server's side of working with no signal. A device delivers its entries to `boxes`."""

from functools import wraps
from pathlib import Path
from typing import Any

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.contrib.staticfiles import finders
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render

from density.bench.forms.worksheet import OfflineForm
from density.lab.access import LabRequest, View, role_required
from density.lab.models import Role

from .shortcuts import get_state_or_404


def acknowledge_delivery(view: View) -> View:
    """Tell the device that a form has arrived, so that it can drop its own copy."""

    @wraps(view)
    def acknowledged(request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        response = view(request, **kwargs)
        if (token := request.POST.get("delivery", "")[:40]).isalnum() and token.isascii():
            name = f"delivered{settings.COOKIE_SUFFIX}"
            response.set_cookie(name, token, max_age=600, samesite="Lax")
        return response

    return acknowledged


@login_not_required
def service_worker(request: HttpRequest) -> HttpResponse:
    """Serve the service worker from the root, since it controls only URLs under its own."""
    script = Path(str(finders.find("js/offline-worker.js"))).read_bytes()
    return HttpResponse(script, "text/javascript")


def offline_run_list(request: LabRequest) -> HttpResponse:
    return render(request, "bench/offline_list.html")


@role_required(Role.TECHNICIAN)
def offline_worksheet(request: LabRequest, number: str) -> HttpResponse:
    """The copy of a run that a device keeps, to be written in when there is no signal."""
    state = get_state_or_404(request, number)
    if not state.run.is_open:
        return redirect(state.run)
    form = OfflineForm(None, state)
    return render(request, "bench/offline.html", {"run": state.run, "state": state, "form": form})
