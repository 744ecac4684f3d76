"""The list of projects, and the pages that show and edit one."""

import django_tables2 as tables
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from density.lab import audit
from density.lab.access import LabRequest, role_required
from density.lab.models import Role
from density.samples import job_progress, register
from density.samples.forms.clients import NewProjectForm, ProjectForm
from density.samples.models import Project
from density.ui.lists import WIDE_SCREEN_ONLY, ListTable, SearchFilterSet, list_page
from density.ui.pages import form_page, is_valid_post, refusal_shown_on
from density.ui.unsaved_forms import form_data

MAX_JOBS = 5  # on a project's page


class ProjectTable(ListTable):
    code = tables.Column(linkify=True)
    name = tables.Column()
    client = tables.Column(order_by="client__name", attrs=WIDE_SCREEN_ONLY)


class ProjectSearch(SearchFilterSet):
    searched = ("code", "name", "client__name")


def project_list(request: LabRequest) -> HttpResponse:
    rows = Project.objects.select_related("client")
    add = ("Add a project", "project-add")
    empty = "A project and its client can be added as you register its first sample."
    return list_page(request, "Projects", rows, ProjectTable, ProjectSearch, empty=empty, add=add)


def project_detail(request: LabRequest, pk: int) -> HttpResponse:
    project = get_object_or_404(Project, pk=pk)
    jobs = job_progress.open_then_newest(project, MAX_JOBS + 1)
    progress = job_progress.progress_of(jobs)
    context = {
        "project": project,
        "jobs": [(job, progress[job.pk]) for job in jobs[:MAX_JOBS]],
        "has_more_jobs": len(jobs) > MAX_JOBS,
        "outstanding": job_progress.count_outstanding(project),
        "history": audit.history(project),
    }
    return render(request, "samples/project.html", context)


@role_required(Role.TECHNICIAN)
def project_add(request: LabRequest) -> HttpResponse:
    form = NewProjectForm(form_data(request), initial={"client": request.GET.get("client")})
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            code, name = form.cleaned_data["code"], form.cleaned_data["name"]
            return redirect(form.add_project(request.user, code, name))
    return render(request, "samples/add_project.html", {"form": form})


@role_required(Role.TECHNICIAN)
def project_edit(request: LabRequest, pk: int) -> HttpResponse:
    project = get_object_or_404(Project, pk=pk)
    title = f"Edit {project.code}"
    form = ProjectForm(form_data(request), instance=project)
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            details = form.changed_values()
            return redirect(register.save(by=request.user, record=project, details=details))
    other = ("Add a client", reverse("client-add"))
    return form_page(request, form, title, back=project.get_absolute_url(), other=other)
