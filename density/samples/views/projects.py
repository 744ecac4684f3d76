"""The list of projects, and the pages that show and edit one."""

import django_tables2 as tables
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from density.lab import audit
from density.lab.access import Request, needs
from density.lab.models import Role
from density.samples import forms, register
from density.samples.models import Project
from density.ui.lists import WIDE, Search, list_page
from density.ui.pages import form_page, posted, refusal_shown_on
from density.ui.unsaved_forms import submitted


class ProjectTable(tables.Table):
    code = tables.Column(linkify=True)
    name = tables.Column()
    client = tables.Column(order_by="client__name", attrs=WIDE)


class ProjectSearch(Search):
    searched = ("code", "name", "client__name")


def projects(request: Request) -> HttpResponse:
    rows, add = Project.objects.select_related("client"), ("Add a project", "project-add")
    empty = "A project and its client can be added as you register its first sample."
    return list_page(request, "Projects", rows, ProjectTable, ProjectSearch, empty=empty, add=add)


def project(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(Project, pk=pk)
    context = {"project": found, "history": audit.history(found)}
    return render(request, "samples/project.html", context)


@needs(Role.TECHNICIAN)
def project_edit(request: Request, pk: int | None = None) -> HttpResponse:
    found = Project() if pk is None else get_object_or_404(Project, pk=pk)
    title = f"Edit {found.code}" if pk else "Add a project"
    form = forms.ProjectForm(submitted(request), instance=found)
    if posted(request, form):
        with refusal_shown_on(form):
            details = form.changed_values()
            return redirect(register.save(by=request.user, record=found, details=details))
    other = ("Add a client", reverse("client-add"))
    return form_page(request, form, title, back=reverse("projects"), other=other)
