"""The lists of samples, runs and certificates. Each table's template draws its rows."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpResponse

from density.bench.models import Run
from density.bench.views.filters import RunSearch, method_choices
from density.lab.access import LabRequest
from density.results.models import Certificate
from density.samples.models import Sample
from density.samples.views.filters import ProjectFilter
from density.ui.lists import WIDE_SCREEN_ONLY, ListTable, SearchFilterSet, list_page

from . import queries
from .cells import TestCells

REGISTER = ("Register a sample", "sample-add")
# A phone keeps only the headings that sort.
UNSORTED: dict[str, Any] = {"orderable": False, "attrs": {"th": {"class": "unsorted"}}}


class TestTable(ListTable):
    request: LabRequest

    @cached_property
    def draw(self) -> Callable[[queries.Test], str]:
        return TestCells(self.request.lab.decimal_mark).draw


class SampleTable(TestTable):
    template = "results/lists/_samples.html"
    number = tables.Column("Sample", order_by="pk")
    reference = tables.Column("Reference, location", order_by=("reference", "location"))
    description = tables.Column(visible=False)
    project = tables.Column("Project", "project__code")
    test = tables.Column(**UNSORTED)
    status = tables.Column(**UNSORTED)
    result = tables.Column(**UNSORTED)
    verdict = tables.Column(**UNSORTED)
    received_at = tables.Column("Received", attrs=WIDE_SCREEN_ONLY)

    def samples(self) -> Iterator[tuple[Sample, str, list[str], int]]:
        """Each sample, its first test, its other tests, and how many runs are left out."""
        for row in queries.sample_rows(self.records):
            first, *others = [self.draw(test) for test in row.tests] or [""]
            yield row.sample, first, others, row.earlier_runs


class SampleSearch(SearchFilterSet):
    searched = ("number", "reference", "location", "description", "project__code")
    project = ProjectFilter()
    show = django_filters.ChoiceFilter(
        label="Show", choices=[("untested", "With no test")], empty_label="All", method="untested"
    )

    def untested(self, rows: QuerySet[Sample], name: str, value: str) -> QuerySet[Sample]:
        return rows.filter(runs=None, requested_tests=None, void_reason="")


def sample_list(request: LabRequest) -> HttpResponse:
    rows = Sample.objects.select_related("project").only(*queries.SAMPLE_FIELDS).order_by("-pk")
    empty = "Register the first sample to begin."
    also = ("Import samples", "import-samples-anywhere") if request.user.can_test else None
    return list_page(
        request, "Samples", rows, SampleTable, SampleSearch, empty=empty, add=REGISTER, also=also
    )


class RunTable(TestTable):
    template = "results/lists/_runs.html"
    number = tables.Column("Run", order_by="pk")
    sample = tables.Column(order_by="sample_id")
    method = tables.Column(order_by="method_id")
    status = tables.Column()
    reported = tables.Column("Result", **UNSORTED)
    verdict = tables.Column(**UNSORTED)
    started_at = tables.Column("Started", attrs=WIDE_SCREEN_ONLY)

    def runs(self) -> Iterator[tuple[Run, str]]:
        return zip(self.records, map(self.draw, queries.tests_of_runs(self.records)), strict=True)


def run_list(request: LabRequest) -> HttpResponse:
    fields = (*queries.RUN_FIELDS, "started_at", "sample__reference", "sample__location")
    rows = Run.objects.select_related("sample").only(*fields).order_by("-pk")
    empty = "Register a sample, then start a test on it."
    also = ("Start a batch", "batch-methods") if request.user.can_test else None
    return list_page(
        request, "Runs", rows, RunTable, RunSearch, empty=empty, add=REGISTER, also=also
    )


class CertificateTable(TestTable):
    template = "results/lists/_certificates.html"
    number = tables.Column("Certificate", order_by="pk")
    sample = tables.Column(order_by="run__sample_id")
    method = tables.Column(order_by="run__method_id")
    standing = tables.Column(**UNSORTED)
    result = tables.Column(**UNSORTED)
    verdict = tables.Column(**UNSORTED)
    issued_at = tables.Column("Issued", attrs=WIDE_SCREEN_ONLY)

    def certificates(self) -> Iterator[tuple[Certificate, str, str]]:
        for row in queries.certificate_rows(self.records):
            yield row.certificate, row.known_as, self.draw(row.test)


class CertificateSearch(SearchFilterSet):
    searched = (
        "number",
        "run__number",
        *(f"run__sample__{field}" for field in ("number", "reference", "location")),
    )
    method = django_filters.ChoiceFilter(
        "run__method_id", label="Method", choices=method_choices, empty_label="All"
    )
    project = ProjectFilter("index__project")


def certificate_list(request: LabRequest) -> HttpResponse:
    rows = Certificate.objects.only("number", "issued_at").order_by("-pk")
    empty = "A certificate is issued when a supervisor approves a run."
    return list_page(
        request, "Certificates", rows, CertificateTable, CertificateSearch, empty=empty
    )
