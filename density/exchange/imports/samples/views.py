"""The pages that take a list of samples, show what was understood, and import it."""

from dataclasses import dataclass, field
from itertools import islice
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from density.core.hashing import short_hash
from density.core.refusals import Refused
from density.exchange.ags import storing
from density.exchange.ags.reading import is_ags
from density.exchange.imports import uploads
from density.exchange.imports.forms import SourceForm
from density.exchange.tables import BadFile, DateQuestion, find_table, read_sheets
from density.lab.access import LabRequest, role_required
from density.lab.models import Role
from density.samples.models import Project
from density.ui.pages import is_valid_post, refusal_shown_on
from density.ui.unsaved_forms import form_data

from . import importing
from .columns import COLUMNS
from .forms import MatchingForm
from .from_table import samples_in
from .sample_list import SampleList, samples_in_ags

MAX_SHOWN = 100


@dataclass
class Preview:
    """What was understood of a file, as far as reading it got."""

    form: MatchingForm | None = None  # an AGS4 file has nothing to match
    sheets: list[str] = field(default_factory=list)
    listed: SampleList | None = None
    errors: list[str] = field(default_factory=list)

    @property
    def digest(self) -> str:
        return short_hash(self.form.settings if self.form else "")


@role_required(Role.TECHNICIAN)
def choose(request: LabRequest, pk: int) -> HttpResponse:
    project = get_object_or_404(Project, pk=pk)
    form = SourceForm(form_data(request), request.FILES or None)
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            name, content = form.source()
            upload = uploads.store(by=request.user, name=name, content=content)
            return redirect("import-samples-preview", project.pk, upload.pk)
    return render(
        request, "exchange/imports/samples/choose.html", {"project": project, "form": form}
    )


@role_required(Role.TECHNICIAN)
def preview(request: LabRequest, pk: int, upload: UUID) -> HttpResponse:
    project = get_object_or_404(Project, pk=pk)
    if not (held := uploads.fetch(request.user, upload)):
        messages.warning(request, "That list is no longer held. Choose it again.")
        return redirect("import-samples", project.pk)
    read = _read_for_preview(request, bytes(held.content))
    context: dict[str, Any] = {"project": project, "name": held.name, "read": read}
    if read.listed and "import" in request.POST:
        if request.POST["import"] != read.digest:
            messages.warning(request, "Your choices changed the preview. Check it, then import.")
        else:
            try:
                return _import(request, project, read.listed, held.name)
            except Refused as refusal:
                read.errors.append(str(refusal))
    if read.listed:
        context |= _plan_context(request, project, read.listed)
    return render(request, "exchange/imports/samples/preview.html", context)


def _read_for_preview(request: LabRequest, content: bytes) -> Preview:
    result = Preview()
    try:
        if is_ags(content):
            result.listed = samples_in_ags(content, request.lab)
            return result
        sheets = read_sheets(content, COLUMNS)
        result.sheets = [sheet.name for sheet in sheets]
        table = find_table(sheets, COLUMNS, request.GET.get("sheet", ""))
        form = result.form = MatchingForm(table, form_data(request, announce=False))
        if form.is_valid():
            try:
                result.listed = samples_in(form.matched(), request.lab, form.order)
            except DateQuestion as question:
                form.ask(question)
    except BadFile as refusal:
        result.errors = refusal.lines
    return result


def _import(request: LabRequest, project: Project, listed: SampleList, name: str) -> HttpResponse:
    imported = importing.import_samples(
        by=request.user, project=project, listed=listed, origin=name
    )
    add_message = messages.success if imported.plan.new or imported.requests else messages.info
    add_message(request, str(imported))
    if imported.requests:  # they wait on the project's page for a method
        return redirect(project)
    return redirect(f"{reverse('samples')}?project={project.pk}")


def _plan_context(request: LabRequest, project: Project, listed: SampleList) -> dict[str, Any]:
    plan = importing.plan(by=request.user, project=project, listed=listed)
    shown = islice([*plan.new, *sorted(plan.known)], MAX_SHOWN)  # the new ones matter most
    notes = [*plan.cautions[:MAX_SHOWN], *listed.notes]
    if more := len(plan.cautions[MAX_SHOWN:]):
        notes.insert(MAX_SHOWN, f"And {more:,} more rows like these.")
    return {
        "plan": plan,
        "rows": [(row, listed.samples[row], plan.known.get(row)) for row in sorted(shown)],
        "given": {k for each in listed.samples.values() for k, v in each._asdict().items() if v},
        "notes": notes,
        "requests": storing.new_requests(project, listed.ags) if listed.ags else [],
    }
