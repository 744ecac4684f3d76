"""The list of runs."""

import django_filters
import django_tables2 as tables
from django.http import HttpResponse

from density.bench.models import Run, Status
from density.lab.access import LabRequest
from density.lab.clock import DAY
from density.methods.catalogue import methods
from density.samples.views.filters import ProjectFilter
from density.ui.lists import WIDE_SCREEN_ONLY, SearchFilterSet, list_page


def method_choices() -> list[tuple[str, str]]:
    return [(method.id, method.name) for method in methods().values()]


class RunTable(tables.Table):
    number = tables.Column("Run", linkify=True, order_by="pk", attrs={"td": {"class": "id"}})
    sample = tables.Column(
        "Sample", "sample__known_as", order_by="sample_id", attrs=WIDE_SCREEN_ONLY
    )
    method = tables.Column("Method", "method__name", order_by="method_id")
    status = tables.TemplateColumn('{% include "bench/_status.html" with run=record %}')
    reported = tables.TemplateColumn(
        '{% include "bench/_headline_results.html" with results=record.reported_results %}',
        verbose_name="Result",
        orderable=False,
        attrs=WIDE_SCREEN_ONLY,
    )
    started_at = tables.DateTimeColumn(DAY, verbose_name="Started", attrs=WIDE_SCREEN_ONLY)


class RunSearch(SearchFilterSet):
    searched = ("number", "sample__number", "sample__reference", "sample__location")
    status = django_filters.ChoiceFilter(label="Status", choices=Status.choices, empty_label="All")
    method = django_filters.ChoiceFilter(
        "method_id", label="Method", choices=method_choices, empty_label="All"
    )
    project = ProjectFilter("sample__project")


def run_list(request: LabRequest) -> HttpResponse:
    rows = Run.objects.select_related("sample").order_by("-pk")
    empty = "Register a sample, then start a test on it."
    add = ("Register a sample", "sample-add")
    batch = ("Start a batch", "batch-methods") if request.user.can_test else None
    return list_page(request, "Runs", rows, RunTable, RunSearch, empty=empty, add=add, also=batch)
