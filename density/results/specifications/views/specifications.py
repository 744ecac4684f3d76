"""The pages that add, change and retire a specification."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from density.lab.access import LabRequest, role_required
from density.lab.models import Role
from density.results.models import Specification
from density.results.specifications import specifying
from density.results.specifications.forms import SpecificationForm
from density.samples.models import Project
from density.ui.pages import is_valid_post, reason_page, refusal_shown_on
from density.ui.unsaved_forms import form_data


@role_required(Role.SUPERVISOR)
def add(request: LabRequest, pk: int) -> HttpResponse:
    project = get_object_or_404(Project, pk=pk)
    form = SpecificationForm(form_data(request), request.lab.decimal_mark)
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            added = specifying.add(by=request.user, project=project, **form.cleaned_data)
            messages.success(request, f"{added} now holds for runs that are not yet approved.")
            return redirect(project)
    context = {"form": form, "project": project, "title": "Add a specification"}
    return render(request, "results/specifications/specification.html", context)


@role_required(Role.SUPERVISOR)
def edit(request: LabRequest, pk: int) -> HttpResponse:
    specification = get_object_or_404(Specification, pk=pk)
    if specification.retired_reason and request.method != "POST":
        messages.info(request, f"{specification} has been retired.")
        return redirect(specification.project)
    form = SpecificationForm(form_data(request), request.lab.decimal_mark, specification)
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            specifying.change(by=request.user, specification=specification, **form.cleaned_data)
            messages.success(request, "Saved. Certificates that have been issued do not change.")
            return redirect(specification.project)
    context = {"form": form, "project": specification.project, "title": "Change a specification"}
    return render(
        request,
        "results/specifications/specification.html",
        {**context, "specification": specification},
    )


@role_required(Role.SUPERVISOR)
def retire(request: LabRequest, pk: int) -> HttpResponse:
    specification = get_object_or_404(Specification, pk=pk)
    return reason_page(
        request,
        lambda reason: specifying.retire(
            by=request.user, specification=specification, reason=reason
        ),
        "Retire the specification",
        intro=f"No more runs will be judged by {specification}. It stays on the record, "
        "and certificates that have been issued do not change.",
        back=specification.project.get_absolute_url(),
    )
