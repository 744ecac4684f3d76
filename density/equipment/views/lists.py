"""The register, and what falls due."""

import django_filters
import django_tables2 as tables
from django.http import HttpResponse
from django.shortcuts import render

from density.equipment.models import InstrumentKind
from density.equipment.services import inventory
from density.lab.access import Request
from density.ui.lists import WIDE, Search, list_page


class InstrumentTable(tables.Table):
    code = tables.Column(linkify=True)
    kind = tables.Column()
    description = tables.Column(attrs=WIDE)
    in_use = tables.TemplateColumn(
        '{% include "equipment/_standing.html" with instrument=record %}', verbose_name="Standing"
    )


class InstrumentSearch(Search):
    searched = ("code", "description")
    kind = django_filters.ChoiceFilter(
        label="Kind", choices=InstrumentKind.choices, empty_label="All"
    )


def instruments(request: Request) -> HttpResponse:
    return list_page(
        request,
        "Equipment",
        inventory.with_logs().order_by("-in_use", "kind", "code"),
        InstrumentTable,
        InstrumentSearch,
        empty="Add a balance first. Equipment can also be added as you start a test.",
        add=("Add equipment", "instrument-kinds"),
        also=("What falls due", "due"),
    )


def due(request: Request) -> HttpResponse:
    today = request.lab.today()
    context = {"dues": inventory.schedule(today), "today": today, "soon": today + inventory.NOTICE}
    return render(request, "equipment/due.html", context)
