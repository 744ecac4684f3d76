"""The list of jobs, and the pages that show and correct one."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import django_filters
import django_tables2 as tables
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string

from density.lab import audit
from density.lab.access import LabRequest, role_required
from density.lab.clock import DAY
from density.lab.models import Lab, Role
from density.samples import job_progress, jobs
from density.samples.forms.jobs import CorrectJobForm
from density.samples.job_progress import Progress
from density.samples.models import Job
from density.ui.lists import WIDE_SCREEN_ONLY, DateColumn, ListTable, SearchFilterSet, list_page
from density.ui.pages import form_page, is_valid_post, refusal_shown_on
from density.ui.unsaved_forms import form_data

from .filters import ProjectFilter


class JobTable(ListTable):
    request: LabRequest

    number = tables.Column("Job", linkify=True, order_by="pk", attrs={"td": {"class": "id"}})
    project = tables.Column("Project", "project__code")
    client = tables.Column(
        "Client", "project__client", order_by="project__client__name", attrs=WIDE_SCREEN_ONLY
    )
    order_number = tables.Column("Order", attrs=WIDE_SCREEN_ONLY)
    received_at = DateColumn(DAY, attrs=WIDE_SCREEN_ONLY)
    due_on = DateColumn(DAY)
    state = tables.Column(empty_values=(), orderable=False)

    @cached_property
    def progress(self) -> Mapping[int, Progress]:
        return job_progress.progress_of(self.records)

    def render_state(self, record: Job) -> str:
        context = {"progress": self.progress[record.pk], "lab": self.request.lab}
        return render_to_string("samples/jobs/_state.html", context)


class JobSearch(SearchFilterSet):
    searched = ("number", "order_number", "project__code", "project__client__name")
    project = ProjectFilter()
    state = django_filters.ChoiceFilter(
        label="Show",
        choices=[("open", "With tests to do"), ("late", "Late")],
        empty_label="All",
        method="filter_by_state",
    )

    def filter_by_state(self, rows: QuerySet[Job], name: str, state: str) -> QuerySet[Any]:
        today = Lab.current().today()
        chosen = job_progress.late_jobs(today) if state == "late" else job_progress.open_jobs()
        return rows.filter(pk__in=chosen).order_by("due_on", "pk")


def job_list(request: LabRequest) -> HttpResponse:
    rows = Job.objects.select_related("project__client").order_by("-pk")
    empty = "A job is the samples that arrive together, with their tests and a due date."
    add, also = ("Book in a job", "job-add"), ("Requested tests", "requested-tests")
    return list_page(request, "Jobs", rows, JobTable, JobSearch, empty=empty, add=add, also=also)


def job_detail(request: LabRequest, number: str) -> HttpResponse:
    job = get_object_or_404(Job.objects.select_related("project__client"), number=number)
    progress = job_progress.progress_of([job])[job.pk]
    context = {"job": job, "progress": progress, "history": audit.history(job)}
    return render(request, "samples/jobs/job.html", context)


@role_required(Role.TECHNICIAN)
def job_edit(request: LabRequest, number: str) -> HttpResponse:
    job = get_object_or_404(Job, number=number)
    initial = {"received_at": job.received_at.replace(second=0, microsecond=0)}  # as it is shown
    form = CorrectJobForm(form_data(request), instance=job, initial=initial)
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            details, reason = form.changed_values(), form.cleaned_data["reason"]
            jobs.correct(by=request.user, job=job, details=details, reason=reason)
            messages.success(request, f"{job} is changed.")
            return redirect(job)
    intro = (
        "The old values stay on the record. The job's samples follow it to another project, or "
        "another time of receipt."
    )
    return form_page(request, form, f"Change {job}", back=job.get_absolute_url(), intro=intro)
