"""The pages that give a template for readings, show what a filled one holds, and import it."""

from io import BytesIO
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import FileResponse, Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.template.defaultfilters import pluralize

from density.bench.services.lifecycle import clean_options
from density.core.refusals import Refused
from density.exchange.exports import cells
from density.exchange.imports import uploads
from density.exchange.tables import BadFile, DateQuestion
from density.lab.access import LabRequest, role_required
from density.lab.method_settings import methods_in_use
from density.lab.models import Role
from density.methods.catalogue import methods
from density.ui.pages import is_valid_post, refusal_shown_on
from density.ui.unsaved_forms import form_data

from . import importing, reading_file
from .file_template import Template
from .forms import DateForm, FilledForm, TemplateForm, order_in


@role_required(Role.TECHNICIAN)
def choose(request: LabRequest) -> HttpResponse:
    form = FilledForm(form_data(request), request.FILES or None)
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            name, content = form.source()
            upload = uploads.store(by=request.user, name=name, content=content)
            return redirect("import-readings-preview", upload.pk)
    context = {"form": form, "methods": methods_in_use(request.lab)}
    return render(request, "exchange/imports/readings/choose.html", context)


@role_required(Role.TECHNICIAN)
def preview(request: LabRequest, upload: UUID) -> HttpResponse:
    if not (held := uploads.fetch(request.user, upload)):
        messages.warning(request, "That file is no longer held. Choose it again.")
        return redirect("import-readings")
    context: dict[str, Any] = {"name": held.name}
    try:
        file = reading_file.read(bytes(held.content), order_in(request.GET))
        dry_run = request.method != "POST"
        runs = importing.import_runs(by=request.user, file=file, name=held.name, dry_run=dry_run)
    except DateQuestion as question:
        context["question"] = DateForm(question)
    except Refused as refusal:
        context["errors"] = refusal.lines if isinstance(refusal, BadFile) else [str(refusal)]
    else:
        new = sum(each.is_new for each in runs)
        if not dry_run:
            if new:
                messages.success(request, f"Imported {new} run{pluralize(new)}.")
            return redirect(request.get_full_path())  # which now links to each run
        context |= {"file": file, "runs": runs, "new": new, "known": len(runs) - new}
    return render(request, "exchange/imports/readings/preview.html", context)


def template(request: LabRequest, method_id: str) -> HttpResponseBase:
    """The form that asks for a template, or with `format` in the query string the file itself."""
    if not (method := methods().get(method_id)):
        raise Http404
    format = request.GET.get("format")
    form = TemplateForm(request.GET if format else None, method, request.lab.decimal_mark)
    if format not in (None, "xlsx", "csv"):
        raise Http404
    if form.is_valid():
        chosen, project = form.cleaned_data, form.cleaned_data["project"]
        rows = int(chosen.get("determinations", method.fewest_determinations))
        with refusal_shown_on(form):
            blank = Template(method, clean_options(method, chosen), rows, project)
            if blank.samples:
                return _download(blank, str(format), project.code if project else "")
            form.add_error("project", "It has no sample that this method has not tested.")
    return render(
        request, "exchange/imports/readings/template.html", {"form": form, "method": method}
    )


def _download(blank: Template, format: str, project: str) -> FileResponse:
    if format == "csv":
        content, kind = blank.as_csv(), cells.CSV
    else:
        from .template_workbook import as_xlsx  # it loads openpyxl

        content, kind = as_xlsx(blank), cells.XLSX
    name = cells.file_name(project, blank.method.id, f"readings.{format}")
    return FileResponse(BytesIO(content), as_attachment=True, filename=name, content_type=kind)
