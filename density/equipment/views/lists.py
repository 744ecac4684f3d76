"""The list of equipment, and the list of what falls due."""

import django_filters
import django_tables2 as tables
from django.http import HttpResponse
from django.shortcuts import render

from density.equipment.models import InstrumentKind
from density.equipment.queries import DUE_SOON, schedule, with_logs
from density.lab.access import LabRequest
from density.ui.lists import WIDE_SCREEN_ONLY, ListTable, SearchFilterSet, list_page


class InstrumentTable(ListTable):
    code = tables.Column(linkify=True)
    kind = tables.Column()
    description = tables.Column(attrs=WIDE_SCREEN_ONLY)
    in_use = tables.TemplateColumn(
        '{% include "equipment/_standing.html" with instrument=record %}', verbose_name="Standing"
    )


class InstrumentSearch(SearchFilterSet):
    searched = ("code", "description")
    kind = django_filters.ChoiceFilter(
        label="Kind", choices=InstrumentKind.choices, empty_label="All"
    )


def instrument_list(request: LabRequest) -> HttpResponse:
    return list_page(
        request,
        "Equipment",
        with_logs().order_by("-in_use", "kind", "code"),
        InstrumentTable,
        InstrumentSearch,
        empty="Add a balance first. Equipment can also be added as you start a test.",
        add=("Add equipment", "instrument-kinds"),
        also=("What falls due", "due"),
    )


def due_list(request: LabRequest) -> HttpResponse:
    today = request.lab.today()
    context = {
        "dues": schedule(today),
        "today": today,
        "soon": today + DUE_SOON,
    }
    return render(request, "equipment/due.html", context)
