"""The list of samples, and the pages that register, show, correct and void one."""

import django_tables2 as tables
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from density.lab import audit, clock
from density.lab.access import Request, needs
from density.lab.clock import DAY
from density.lab.models import Role
from density.methods.rounding import with_decimal_mark
from density.samples import forms, register
from density.samples.models import Project, Sample
from density.ui.lists import WIDE, Search, list_page
from density.ui.pages import form_page, posted, reason_page, refusal_shown_on
from density.ui.unsaved_forms import submitted

from .filters import ProjectFilter


@needs(Role.TECHNICIAN)
def sample_add(request: Request) -> HttpResponse:
    mine = Sample.objects.filter(registered_by=request.user).order_by("-pk")
    project = request.GET.get("project") or mine.values_list("project", flat=True).first()
    if not project and Project.objects.count() == 1:
        project = Project.objects.get().pk
    initial = {"project": project, "received_at": clock.now()}
    form = forms.NewSampleForm(submitted(request), initial=initial)
    if posted(request, form):
        with refusal_shown_on(form):
            sample = form.register(request.user)
            messages.success(request, f"Registered as {sample}.")
            then = request.POST.get("then")
            if then == "another":
                return redirect("sample-add")
            return redirect("start" if then == "test" else "sample", sample.number)
    return render(request, "samples/register.html", {"form": form})


def sample(request: Request, number: str) -> HttpResponse:
    found = get_object_or_404(Sample.objects.select_related("project__client"), number=number)
    runs = found.runs.prefetch_related("certificates").order_by("-pk")
    context = {"sample": found, "runs": runs, "history": audit.history(found)}
    return render(request, "samples/sample.html", context)


@needs(Role.TECHNICIAN)
def sample_edit(request: Request, number: str) -> HttpResponse:
    found = get_object_or_404(Sample, number=number)
    depth = "" if found.depth is None else str(found.depth)
    initial = {
        "depth": with_decimal_mark(depth, request.lab.decimal_mark),
        "received_at": found.received_at.replace(second=0, microsecond=0),  # as its box shows it
    }
    form = forms.CorrectSampleForm(submitted(request), instance=found, initial=initial)
    if posted(request, form):
        with refusal_shown_on(form):
            details, reason = form.changed_values(), form.cleaned_data["reason"]
            register.correct(by=request.user, sample=found, details=details, reason=reason)
            return redirect(found)
    intro = (
        "The old values stay on the record. A certificate that has been issued does not change, "
        "but a supervisor must then decide whether it stands."
    )
    return form_page(request, form, f"Correct {found}", back=found.get_absolute_url(), intro=intro)


@needs(Role.TECHNICIAN)
def sample_void(request: Request, number: str) -> HttpResponse:
    found = get_object_or_404(Sample, number=number)
    return reason_page(
        request,
        lambda reason: register.void(by=request.user, sample=found, reason=reason),
        f"Void {found}",
        intro="For a sample registered by mistake. It stays on the record, and cannot be tested.",
        back=found.get_absolute_url(),
    )


class SampleTable(tables.Table):
    number = tables.Column("Sample", linkify=True, order_by="pk", attrs={"td": {"class": "id"}})
    project = tables.Column("Project", "project__code")
    reference = tables.Column("Reference, location", "known_as", order_by=("reference", "location"))
    description = tables.Column(attrs=WIDE)
    received_at = tables.DateTimeColumn(DAY, attrs=WIDE)

    def render_number(self, record: Sample) -> str:
        return f"{record} (void)" if record.void_reason else record.number


class SampleSearch(Search):
    searched = ("number", "reference", "location", "description", "project__code")
    project = ProjectFilter()


def samples(request: Request) -> HttpResponse:
    rows = Sample.objects.select_related("project").order_by("-pk")
    empty, add = "Register the first sample to begin.", ("Register a sample", "sample-add")
    return list_page(request, "Samples", rows, SampleTable, SampleSearch, empty=empty, add=add)
