"""The log, the messages, and the lists of what is still to be sent or told."""

import django_filters
import django_tables2 as tables
from django.core.paginator import Paginator
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import render

from density.delivery import queries
from density.delivery.models import Delivery, Message, MessageState
from density.lab.access import LabRequest
from density.lab.clock import MOMENT
from density.results.reports.queries import for_listing
from density.samples.models import Job
from density.samples.views.filters import ProjectFilter
from density.ui.lists import (
    PER_PAGE,
    WIDE_SCREEN_ONLY,
    DateColumn,
    ListTable,
    SearchFilterSet,
    list_page,
)


class DeliveryTable(ListTable):
    document = tables.TemplateColumn(template_name="delivery/_document.html", orderable=False)
    name = tables.TemplateColumn(template_name="delivery/_who.html", verbose_name="Who")
    what = tables.TemplateColumn(
        template_name="delivery/_what.html", orderable=False, attrs=WIDE_SCREEN_ONLY
    )
    at = DateColumn(MOMENT, verbose_name="When", attrs=WIDE_SCREEN_ONLY)
    project = tables.Column("Project", "project__code", attrs=WIDE_SCREEN_ONLY)


class DeliverySearch(SearchFilterSet):
    searched = ("certificate__number", "report__number", "name", "email", "note", "project__code")
    project = ProjectFilter()
    job = django_filters.CharFilter(label="Job number", method="of_job", max_length=20)

    def of_job(self, rows: QuerySet[Delivery], name: str, number: str) -> QuerySet[Delivery]:
        job = Job.objects.filter(number=number.upper()).first()
        return rows.filter(queries.about_job(job) if job else Q(pk=0))


def delivery_list(request: LabRequest) -> HttpResponse:
    rows = queries.log().select_related("project")
    empty = "Nothing has been sent yet. Open a report or a certificate, and press Send."
    also = ("Messages", "messages")
    return list_page(
        request, "Sent to clients", rows, DeliveryTable, DeliverySearch, empty=empty, also=also
    )


class MessageTable(ListTable):
    subject = tables.Column(linkify=True)
    state = tables.TemplateColumn(template_name="delivery/_state.html")
    by = tables.Column("By", order_by="by__name", attrs=WIDE_SCREEN_ONLY)
    created_at = DateColumn(MOMENT, verbose_name="Written", attrs=WIDE_SCREEN_ONLY)


class MessageSearch(SearchFilterSet):
    searched = ("subject", "body")
    state = django_filters.ChoiceFilter(
        label="State", choices=MessageState.choices, empty_label="All"
    )


def message_list(request: LabRequest) -> HttpResponse:
    rows = Message.objects.select_related("by").order_by("-pk")
    empty = "There are no messages yet. Open a report or a certificate, and press Send."
    also = ("Sent to clients", "deliveries")
    return list_page(request, "Messages", rows, MessageTable, MessageSearch, empty=empty, also=also)


def reports_to_send(request: LabRequest) -> HttpResponse:
    reports = for_listing(queries.reports_to_send()).select_related("client")
    page = Paginator(reports.order_by("pk"), PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "delivery/reports_to_send.html", {"page": page})


def people_to_tell(request: LabRequest) -> HttpResponse:
    news = queries.by_document(queries.open_notices())
    page = Paginator(news, PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "delivery/people_to_tell.html", {"page": page})
