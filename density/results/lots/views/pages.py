"""The list of lots, and a lot's page."""

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from density.lab import audit
from density.lab.access import LabRequest
from density.methods.conformity import WORDS
from density.results.lots import queries
from density.results.lots.plots import build_plots
from density.results.lots.state import LotState
from density.results.lots.summary import Part
from density.results.lots.tables import build_tables
from density.results.models import Lot
from density.results.reports import listings as report_listings
from density.results.reports.queries import current_reports
from density.samples.views.filters import ProjectFilter
from density.ui.lists import WIDE_SCREEN_ONLY, ListTable, SearchFilterSet, list_page


class LotTable(ListTable):
    name = tables.Column("Lot", linkify=True)
    project = tables.Column(order_by="project__code")
    layer = tables.Column(attrs=WIDE_SCREEN_ONLY)
    extent = tables.Column(attrs=WIDE_SCREEN_ONLY)
    sample_count = tables.Column("Samples", attrs=WIDE_SCREEN_ONLY)
    verdict = tables.TemplateColumn('{% include "results/lots/_standing.html" with lot=record %}')


class LotSearch(SearchFilterSet):
    searched = ("name", "layer", "extent", "project__code", "project__name")
    project = ProjectFilter()
    state = django_filters.ChoiceFilter(
        label="Verdict",
        choices=[*WORDS.items(), ("in-doubt", "In doubt")],
        method="with_state",
        empty_label="All",
    )

    def with_state(self, rows: QuerySet[Lot], name: str, state: str) -> QuerySet[Lot]:
        if state == "in-doubt":
            return rows.filter(pk__in=queries.counted_in_doubt().values("lot"))
        return rows.filter(verdict=state)


def lot_list(request: LabRequest) -> HttpResponse:
    rows = queries.for_listing(Lot.objects.filter(void_reason="").select_related("project"))
    empty = (
        "A lot is the samples that are accepted together, such as a day’s cores from one layer. "
        "Make one from the page of a project, a job or a batch."
    )
    return list_page(request, "Lots", rows, LotTable, LotSearch, empty=empty)


def lot_detail(request: LabRequest, pk: int) -> HttpResponse:
    lot = get_object_or_404(Lot.objects.select_related("project"), pk=pk)
    state = LotState(lot, request.lab)
    summary = state.summary
    counting = {(e.sample, e.method) for e in summary.entries if e.counts or e.awaits_decision}
    lost = {e.sample for e in summary.entries if e.loss and (e.sample, e.method) not in counting}
    left_out = (Part.TAKEN_OUT, Part.OUTSIDE)
    reportable = (e.sample for e in summary.entries if e.known_as and e.part not in left_out)
    context = {
        "lot": lot,
        "summary": summary,
        "tables": build_tables(summary, request.lab.decimal_mark),
        "plots": build_plots(summary),
        "samples": state.samples,
        "reportable": dict.fromkeys(reportable),
        "in_other_projects": state.in_other_projects,
        "signed_for_others": state.signed_for_others,
        "doubted": queries.doubted_certificates(state),
        "is_reported": current_reports().filter(lots__lot=lot, lots__digest=lot.digest).exists(),
        "lost": [number for number in summary.awaited if number in lost],
        "history": audit.history(lot),
        **report_listings.of_lot(lot),
    }
    return render(request, "results/lots/lot.html", context)
