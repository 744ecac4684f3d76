"""The search, filters and order of the review queue, which hold from run to run."""

from functools import cached_property
from typing import Any
from urllib.parse import urlencode

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.urls import reverse

from density.bench.models import FindingComment, Reading, Run, Source
from density.bench.services.lifecycle import review_queue
from density.bench.views.filters import RunSearch
from density.lab.access import LabRequest
from density.samples.models import Job


class QueueTable(tables.Table):
    """The queue's headings, and how each sorts. Its template draws the rows."""

    number = tables.Column("Run")
    sample = tables.Column("Sample", order_by="sample_id")
    project = tables.Column("Project", order_by=("sample__project__code", "sample__job__number"))
    method = tables.Column("Method", order_by="method_id")
    results = tables.Column("Result", orderable=False)
    verdict = tables.Column("Verdict", orderable=False)
    status_by = tables.Column("Submitted by", order_by="status_by__name", visible=False)
    status_at = tables.Column("Submitted")


class QueueSearch(RunSearch):
    status = None  # type: ignore[assignment]
    job = django_filters.CharFilter(label="Job", method="of_job", widget=forms.Select)

    def of_job(self, rows: QuerySet[Any], name: str, number: str) -> QuerySet[Any]:
        return rows.filter(sample__job__number=number.upper())

    def offer_jobs(self) -> None:
        """List the jobs that have runs waiting. A lab with none is shown no such filter."""
        of_jobs = review_queue().filter(sample__job__isnull=False).order_by()
        numbers = {*of_jobs.values_list("sample__job__number", flat=True), self.data.get("job", "")}
        if choices := [(number, number) for number in sorted(numbers) if number]:
            self.form.fields["job"].widget.choices = [("", "All"), *choices]
        else:
            self.form.fields["job"].widget = forms.HiddenInput()


class Selection:
    """The part of the queue that a page's query string asks for."""

    def __init__(self, request: LabRequest) -> None:
        self.request = request
        self.search = QueueSearch(request.GET or None, review_queue())  # type: ignore[no-untyped-call]
        self.table = QueueTable(self.search.qs)  # type: ignore[no-untyped-call]
        tables.RequestConfig(request, paginate=False).configure(self.table)
        self.runs: QuerySet[Run] = self.table.data.data
        if self.table.order_by:  # ties must not wander between pages
            self.runs = self.runs.order_by(*self.runs.query.order_by, "-pk")

    @property
    def is_filtered(self) -> bool:
        return bool(self.search.form.has_changed())

    @cached_property
    def job(self) -> Job | None:
        """The job, if that is all that the search asks for."""
        form = self.search.form
        if form.changed_data != ["job"] or not form.is_valid():
            return None
        return Job.objects.filter(number=form.cleaned_data["job"].upper()).first()

    @cached_property
    def query(self) -> str:
        """What to put after an address to keep this selection: blank, or from the ? on."""
        names = (*self.search.filters, "sort")
        kept = [(n, value) for n in names for value in self.request.GET.getlist(n) if value]
        return f"?{urlencode(kept)}" if kept else ""

    @property
    def queue_url(self) -> str:
        return reverse("queue") + self.query

    def review_after(self, run: Run) -> str:
        """The address of the next run that is not this person's own work. Blank if there is none.

        After the last it goes back to the first, and so to any that were skipped.
        """
        runs, me = self.runs, self.request.user
        if not self.request.lab.self_approval:
            readings = Reading.objects.filter(run=OuterRef("pk"), by=me)
            comments = FindingComment.objects.filter(run=OuterRef("pk"), by=me)
            not_mine = ~Exists(readings.exclude(source=Source.SET_UP)) & ~Exists(comments)
            runs = runs.filter(Q(pk=run.pk) | not_mine)
        numbers = list(runs.values_list("number", flat=True))
        if run.number in numbers:
            place = numbers.index(run.number)
            numbers = numbers[place + 1 :] + numbers[:place]
        return reverse("review", args=[numbers[0]]) + self.query if numbers else ""
