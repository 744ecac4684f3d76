"""The pages that add, change and retire a specification."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from density.lab.access import Request, needs
from density.lab.models import Role
from density.results.models import Specification
from density.results.specifications import specifying
from density.results.specifications.forms import SpecificationForm
from density.samples.models import Project
from density.ui.pages import posted, reason_page, refusal_shown_on
from density.ui.unsaved_forms import submitted


@needs(Role.SUPERVISOR)
def add(request: Request, pk: int) -> HttpResponse:
    project = get_object_or_404(Project, pk=pk)
    form = SpecificationForm(submitted(request), request.lab.decimal_mark)
    if posted(request, form):
        with refusal_shown_on(form):
            added = specifying.add(by=request.user, project=project, **form.cleaned_data)
            messages.success(request, f"{added} now holds for runs that are not yet approved.")
            return redirect(project)
    context = {"form": form, "project": project, "title": "Add a specification"}
    return render(request, "results/specifications/specification.html", context)


@needs(Role.SUPERVISOR)
def edit(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(Specification, pk=pk)
    if found.retired_reason and request.method != "POST":
        messages.info(request, f"{found} has been retired.")
        return redirect(found.project)
    form = SpecificationForm(submitted(request), request.lab.decimal_mark, found)
    if posted(request, form):
        with refusal_shown_on(form):
            specifying.change(by=request.user, specification=found, **form.cleaned_data)
            messages.success(request, "Saved. Certificates that have been issued do not change.")
            return redirect(found.project)
    context = {"form": form, "project": found.project, "title": "Change a specification"}
    return render(
        request, "results/specifications/specification.html", {**context, "specification": found}
    )


@needs(Role.SUPERVISOR)
def retire(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(Specification, pk=pk)
    return reason_page(
        request,
        lambda reason: specifying.retire(by=request.user, specification=found, reason=reason),
        "Retire the specification",
        intro=f"No more runs will be judged by {found}. It stays on the record, and certificates "
        "that have been issued do not change.",
        back=found.project.get_absolute_url(),
    )
