"""Choosing a list, and the page of its preview."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import urlencode
from django.utils.safestring import mark_safe

from density.core.tasks.queue import can_hand_over
from density.exchange.imports import uploads
from density.exchange.imports.forms import ProjectSourceForm, SourceForm
from density.exchange.models.imports import Upload
from density.lab.access import LabRequest, role_required
from density.lab.models import Role
from density.samples.models import Project
from density.ui import progress
from density.ui.pages import is_valid_post, refusal_shown_on
from density.ui.unsaved_forms import form_data

from .preview import Answer, Choices, answer_in_background, preview_or_import

# Reading a larger list, or comparing one with a larger project, is left to the background process.
FEW_BYTES, FEW_SAMPLES = 30_000, 1000


@role_required(Role.TECHNICIAN)
def choose(request: LabRequest, pk: int | None = None) -> HttpResponse:
    """With no project in its address, the page asks for one too."""
    project = None if pk is None else get_object_or_404(Project, pk=pk)
    data, files = form_data(request), request.FILES or None
    if project:
        form = SourceForm(data, files)
    elif projects := list(Project.objects.all()[:2]):
        initial = {"project": projects[0] if len(projects) == 1 else None}
        form = ProjectSourceForm(data, files, initial=initial)
    else:
        messages.info(request, "Samples are imported into a project. Add one first.")
        return redirect("project-add")
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            name, content = form.source()
            upload = uploads.store(by=request.user, name=name, content=content)
            chosen = project or form.cleaned_data["project"]
            return redirect("import-samples-preview", chosen.pk, upload.pk)
    return render(
        request, "exchange/imports/samples/choose.html", {"project": project, "form": form}
    )


@role_required(Role.TECHNICIAN)
def preview(request: LabRequest, pk: int, upload: UUID) -> HttpResponse:
    project = get_object_or_404(Project, pk=pk)
    if not (held := uploads.fetch(request.user, upload)):
        messages.warning(request, "That list is no longer held. Choose it again.")
        return redirect("import-samples", project.pk)
    data = form_data(request, announce=False)
    choices = Choices(
        sheet=request.GET.get("sheet", ""),
        fields={name: data[name] for name in data if not name.startswith("csrf")} if data else {},
        confirmed=request.POST.get("import"),
    )
    task = progress.asked_for(request, answer_in_background, upload=str(upload))
    if not task and can_hand_over() and _is_large(project, held):
        doing = "Checking" if choices["confirmed"] is None else "Importing"
        new = answer_in_background.build(
            f"{doing} {held.name}", project_id=pk, upload=str(upload), choices=choices
        )
        sheet = f"?{urlencode({'sheet': choices['sheet']})}" if choices["sheet"] else ""
        task = progress.start(request, new, request.path + sheet)
    if not task:
        return _respond(request, project, preview_or_import(project, held, choices))
    if elsewhere := progress.unless_finished(request, task):
        return elsewhere
    if task.has_failed:
        messages.error(request, f"{task.title} failed. {task.error}")
        return redirect("import-samples", project.pk)
    return _respond(request, project, task.result)


def _is_large(project: Project, held: Upload) -> bool:
    return len(held.content) > FEW_BYTES or project.samples.all()[FEW_SAMPLES:].exists()


def _respond(request: LabRequest, project: Project, answer: Answer) -> HttpResponse:
    if answer["message"]:
        messages.add_message(request, answer["level"], answer["message"])
    if answer["next_url"]:
        return redirect(answer["next_url"])
    context = {"project": project, "preview": mark_safe(answer["html"])}
    return render(request, "exchange/imports/samples/preview.html", context)
