"""Downloading an export."""

from contextlib import ExitStack
from tempfile import TemporaryFile

from django.http import FileResponse, Http404
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render

from density.core.refusals import Refused
from density.lab.access import LabRequest
from density.results.paper.pdf import CannotPrint
from density.samples.models import Project

from .cells import file_name
from .formats import FORMATS

NOTES_SHOWN = 50


def download(request: LabRequest, pk: int, format: str) -> HttpResponseBase:
    """Send a project's export.

    The file is finished before any of it is sent, so a failure never looks like a download.
    """
    project = get_object_or_404(Project, pk=pk)
    if not (file_format := FORMATS.get(format)):
        raise Http404
    with ExitStack() as unless_sent:
        file = unless_sent.enter_context(TemporaryFile())
        try:
            notes = file_format.write(project, file)
        except Refused as refusal:
            status = 503 if isinstance(refusal, CannotPrint) else 409
            context = {"project": project, "problem": str(refusal)}
            return render(request, "exchange/exports/not_exported.html", context, status=status)
        if notes and "anyway" not in request.GET:
            shown = {"notes": notes[:NOTES_SHOWN], "more": len(notes[NOTES_SHOWN:])}
            return render(request, "exchange/exports/notes.html", {"project": project, **shown})
        file.seek(0)
        unless_sent.pop_all()  # the response closes it
    name = file_name(project.code, file_format.ending)
    return FileResponse(
        file, as_attachment=True, filename=name, content_type=file_format.content_type
    )
