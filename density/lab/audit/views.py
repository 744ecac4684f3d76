"""The audit trail's page, and the page that verifies the records."""

from datetime import date, datetime, time

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.timezone import get_current_timezone

from density.lab.access import LabRequest
from density.lab.clock import MOMENT
from density.lab.models import AuditEntry, Link
from density.ui import progress
from density.ui.fields import DateInput
from density.ui.lists import WIDE_SCREEN_ONLY, DateColumn, ListTable, SearchFilterSet, list_page

from . import verification


def verify(request: LabRequest) -> HttpResponse:
    task = progress.asked_for(request, verification.verify)
    if request.method == "POST":
        task = progress.start(
            request, verification.verify.build("Verifying the records"), request.path
        )
    if task and (elsewhere := progress.unless_finished(request, task)):
        return elsewhere
    context = {"count": Link.objects.count(), "most": verification.MAX_KEPT, "task": task}
    return render(request, "lab/audit/verify.html", context)


class AuditTable(ListTable):
    at = DateColumn(MOMENT, verbose_name="When")
    who = tables.Column("Who", order_by="by__name", attrs=WIDE_SCREEN_ONLY)
    record = tables.Column(attrs={"td": {"class": "record"}})
    action = tables.TemplateColumn(template_name="lab/audit/_entry.html", verbose_name="What")


class AuditSearch(SearchFilterSet):
    searched = ("record", "action", "reason", "changes", "by__name", "by__former_names")
    since = django_filters.DateFilter(label="From", method="by_day", widget=DateInput)
    until = django_filters.DateFilter(label="To", method="by_day", widget=DateInput)

    def by_day(self, rows: QuerySet[AuditEntry], name: str, day: date) -> QuerySet[AuditEntry]:
        """Filter from or to a day, as a range of times, which the index can serve."""
        day = min(max(day, date(1900, 1, 1)), date(9000, 1, 1))
        zone = get_current_timezone()
        if name == "since":
            return rows.filter(at__gte=datetime.combine(day, time.min, zone))
        return rows.filter(at__lte=datetime.combine(day, time.max, zone))


def audit_trail(request: LabRequest) -> HttpResponse:
    rows = AuditEntry.objects.select_related("by").order_by("-at", "-pk")
    return list_page(request, "Audit trail", rows, AuditTable, AuditSearch, empty="")
