"""The page for a request that failed. It needs no database, and keeps what was typed."""

import errno
import sys
from contextlib import suppress

from django.core.exceptions import SuspiciousOperation
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, QueryDict, UnreadablePostError
from django.http.multipartparser import MultiPartParserError
from django.template.loader import render_to_string
from django.views import defaults

from density.ui import unsaved_forms

_CAUSES = {
    "full": (
        "The server’s disk is full",
        "Whoever looks after the server must free some space. What was saved before is safe.",
    ),
    "disk": (
        "The server cannot use its disk",
        "It may be full, read-only or failing. Tell whoever looks after the server.",
    ),
    "busy": (
        "The database is busy",
        "Something long, such as a large import, is being saved. Try again in a minute.",
    ),
    "away": (
        "The database does not answer",
        "It may be restarting. If it is not back in a minute, tell whoever looks after the server.",
    ),
    "": (
        "Something went wrong",
        "This is a fault in DensityLab. The server’s console has details.",
    ),
}
_NOT_TYPED = ("seen", "once", "delivery", "onward", "then", "next", "first-")


def server_error(request: HttpRequest) -> HttpResponse:
    cause = _cause(sys.exception())
    typed = _typed(request)
    context = {
        "title": _CAUSES[cause][0],
        "advice": _CAUSES[cause][1],
        "address": request.get_full_path() if not request.path.startswith("//") else "/",
        "posted": request.method == "POST",
        "fields": [(name, value) for name, values in typed.lists() for value in values],
        "shown": [v for name, v in typed.items() if v and not name.startswith(_NOT_TYPED)],
        "token": typed and request.POST.get("csrfmiddlewaretoken"),
    }
    headers = {"Cache-Control": "no-store"}
    page = render_to_string("500.html", context)
    return HttpResponse(page, status=503 if cause else 500, headers=headers)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    """The 400 handler. Django takes any failure to save a session for a bad request."""
    return server_error(request) if _cause(exception) else defaults.bad_request(request, exception)


def _cause(error: BaseException | None) -> str:
    """The key in `_CAUSES` of the first thing to go wrong.

    A rollback after it may have failed too.
    """
    if error is None:
        return ""
    if earlier := _cause(error.__cause__ or error.__context__):
        return earlier
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        return "full"
    if not isinstance(error, OperationalError | InterfaceError):
        return ""
    # PostgreSQL's SQLSTATE, or SQLite's result code.
    driver_error = error.__cause__
    code = getattr(driver_error, "sqlstate", None) or getattr(driver_error, "sqlite_errorname", "")
    if code in ("53100", "SQLITE_FULL"):
        return "full"
    if code.startswith(("55P03", "SQLITE_BUSY")):
        return "busy"
    return "disk" if code.startswith(("58", "SQLITE_IOERR", "SQLITE_READONLY")) else "away"


def _typed(request: HttpRequest) -> QueryDict:
    """What was typed in the failed form, to offer for sending again. Never another site's form."""
    with suppress(SuspiciousOperation, MultiPartParserError, UnreadablePostError, OSError):
        if "Origin" not in request.headers or unsaved_forms.is_from_our_page(request):
            return unsaved_forms.form_data_without_secrets(request)
    return QueryDict()
