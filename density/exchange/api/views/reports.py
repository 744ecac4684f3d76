"""The endpoints for reports. The results in one are those of its certificates."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django.db.models import F, Q, QuerySet
from django.http import HttpResponse
from django.urls import reverse
from drf_spectacular.types import OpenApiTypes
from rest_framework import serializers

from density.exchange.api.fields import (
    BlankAsNullField,
    JobNumberField,
    LocalDateTimeField,
    ProjectCodeField,
    ResponseSerializer,
    require_found,
)
from density.exchange.api.paging import FilterSerializer
from density.results.models import Report, ReportItem, Standing
from density.results.reports import printing, queries

from .certificates import sealed_pdf_response
from .endpoint import Endpoint, detail_view, list_view, plain_view


class ReportListSerializer(serializers.ListSerializer):  # type: ignore[type-arg]
    """It asks for the certificates of a whole page of reports at once."""

    def to_representation(self, data: Any) -> list[Any]:
        return super().to_representation(_described(data))


class ReportSummarySerializer(ResponseSerializer):
    number = serializers.CharField()
    issued_at = LocalDateTimeField()
    project = serializers.CharField(source="project.code")
    job = serializers.CharField(allow_null=True, help_text="Null unless it is of one job.")
    standing = serializers.ChoiceField(Standing.values)
    partial = serializers.BooleanField(  # type: ignore[assignment]
        source="is_partial", help_text="It says that it leaves some tests out."
    )
    out_of_date = serializers.BooleanField(
        source="is_out_of_date",
        help_text="It is current, but a certificate in it has ended, or a lot has changed.",
    )
    in_doubt = serializers.BooleanField(
        source="is_in_doubt",
        help_text="A certificate in it, or in one of its lots, is in doubt or being amended.",
    )
    certificates = serializers.ListField(child=serializers.CharField(), help_text="Their numbers.")
    supersedes = BlankAsNullField()
    superseded_by = BlankAsNullField()
    withdrawal_reason = BlankAsNullField()
    pdf = serializers.CharField(help_text="Its path.")
    sha256 = BlankAsNullField(help_text="Of the PDF. Null until that has first been made.")

    class Meta:
        list_serializer_class = ReportListSerializer


class ReportSerializer(ReportSummarySerializer):
    why_out_of_date = serializers.ListField(
        child=serializers.CharField(), help_text="For a person to read."
    )


class ReportFilters(FilterSerializer):
    project = ProjectCodeField(required=False)
    job = JobNumberField(required=False)
    standing = serializers.ChoiceField(Standing.values, required=False)
    out_of_date = serializers.BooleanField(source="is_out_of_date", required=False)
    in_doubt = serializers.BooleanField(source="is_in_doubt", required=False)

    def filter_queryset(self, rows: QuerySet[Any], values: dict[str, Any]) -> QuerySet[Any]:
        by_standing = {
            None: Q(),
            Standing.CURRENT: Q(~queries.SUPERSEDED, ~queries.WITHDRAWN),
            Standing.SUPERSEDED: Q(queries.SUPERSEDED, ~queries.WITHDRAWN),
            Standing.WITHDRAWN: Q(queries.WITHDRAWN),
        }
        return rows.filter(by_standing[values.pop("standing", None)]).filter(**values)


def _reports() -> QuerySet[Report]:
    return queries.for_listing(Report.objects.all()).annotate(
        supersedes=F("replaces__number"),
        superseded_by=F("successor__number"),
        withdrawal_reason=F("withdrawal__reason"),
        sha256=F("file__sha256"),
    )


def _get_report(number: str) -> Report:
    return require_found(_reports().filter(number=number.upper()).first(), f"report {number[:60]}")


def _described(reports: Sequence[Report]) -> list[dict[str, Any]]:
    items = ReportItem.objects.filter(report__in=[report.pk for report in reports])
    certificates = defaultdict(list)
    for report_id, number in items.values_list("report", "certificate__number"):
        certificates[report_id].append(number)
    return [
        {
            **vars(report),
            "project": report.project,
            "job": report.job,
            "standing": report.standing,
            "certificates": certificates[report.pk],
            "pdf": reverse("api:report-pdf", args=[report.number]),
        }
        for report in reports
    ]


class ReportListView(Endpoint):
    @list_view("list_reports", ReportSummarySerializer, ReportFilters)
    def get(self) -> QuerySet[Report]:
        """Every report that was issued, superseded and withdrawn ones included."""
        return _reports()


class ReportDetailView(Endpoint):
    @detail_view("get_report", ReportSerializer)
    def get(self, number: str) -> dict[str, Any]:
        """One report, and whether it still stands."""
        report = _get_report(number)
        [described] = _described([report])
        why = queries.why_out_of_date(report) if described["is_out_of_date"] else []
        return {**described, "why_out_of_date": why}


class ReportPdfView(Endpoint):
    @plain_view("download_report", {(200, "application/pdf"): OpenApiTypes.BINARY})
    def get(self, number: str) -> HttpResponse:
        """The sealed PDF, as it was issued. Its file name says if it no longer stands."""
        report = _get_report(number)
        caution = "out-of-date" if vars(report)["is_out_of_date"] else report.standing
        name = report.number if caution == Standing.CURRENT else f"{report}-{caution}"
        return sealed_pdf_response(name, lambda: printing.stored_file(report).pdf)
