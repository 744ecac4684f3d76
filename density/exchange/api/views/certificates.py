"""The endpoints for certificates and their results, all from the snapshots that were signed."""

from collections.abc import Callable
from typing import Any, cast

from django.db.models import F, Q, QuerySet
from django.http import HttpResponse
from django.urls import reverse
from drf_spectacular.types import OpenApiTypes
from rest_framework import serializers

from density.exchange.api.errors import ApiError
from density.exchange.api.fields import (
    BlankAsNullField,
    LocalDateTimeField,
    MethodIdField,
    ProjectCodeField,
    ResponseSerializer,
    SampleNumberField,
    require_found,
)
from density.exchange.api.paging import FilterSerializer
from density.exchange.curve_points import printed_points
from density.methods.conformity import Verdict
from density.results import models
from density.results.certificates import printing, queries
from density.results.certificates.layout import build_layout
from density.results.certificates.queries import current_certificates
from density.results.doubts.after_issue import about_certificate, about_certificates, is_open
from density.results.models import Rule
from density.results.paper import pdf
from density.results.paper.views.responses import pdf_response

from .endpoint import Endpoint, detail_view, list_view, plain_view
from .lookups import LabelledSerializer
from .run_serializers import DoubtSerializer, LinkSerializer, PointSerializer, ValueSerializer

_VERDICTS = [verdict.value for verdict in Verdict]


class SignedSampleSerializer(ResponseSerializer):
    """As it was described when the certificate was signed."""

    number = serializers.CharField()
    reference = serializers.CharField()
    location = serializers.CharField()
    depth = BlankAsNullField()


class ResultSerializer(ValueSerializer):
    headline = serializers.BooleanField()
    beyond_method = serializers.BooleanField(help_text="The method does not itself report it.")
    uncertainty = BlankAsNullField(
        source="expanded", help_text="U at k = 2, if the certificate prints it."
    )


class StatementSerializer(LabelledSerializer):
    text = serializers.CharField()


class LimitSerializer(LabelledSerializer):
    key = serializers.CharField(help_text="The result's.")
    unit = serializers.CharField()
    minimum = BlankAsNullField()
    maximum = BlankAsNullField()
    guard_band = BlankAsNullField(source="expanded", help_text="The U that it had to be inside by.")
    verdict = serializers.ChoiceField(_VERDICTS)
    note = BlankAsNullField()


class SpecificationSerializer(ResponseSerializer):
    name = serializers.CharField()
    rule = serializers.ChoiceField(Rule.values)
    verdict = serializers.ChoiceField(_VERDICTS)
    limits = LimitSerializer(many=True)


class ConformitySerializer(ResponseSerializer):
    verdict = serializers.ChoiceField(_VERDICTS, help_text="The worst of them all.")
    left_to_the_lot = serializers.ListField(
        child=serializers.CharField(),
        help_text="The results that are judged only by its lot, and not by this verdict.",
    )
    specifications = SpecificationSerializer(many=True)


class ChangeSerializer(ResponseSerializer):
    what = serializers.CharField()
    signed = BlankAsNullField(source="old")
    now = BlankAsNullField(source="new")


class SignedListSerializer(serializers.ListSerializer):  # type: ignore[type-arg]
    """It asks for the doubts about a whole page of certificates at once."""

    def to_representation(self, data: Any) -> list[Any]:
        certificates = list(data)
        cast(SignedSerializer, self.child).doubts_by_id = about_certificates(certificates)
        return super().to_representation(certificates)


class SignedSerializer(ResponseSerializer):
    issued_at = LocalDateTimeField()
    project = serializers.CharField(source="project.code")
    sample = SignedSampleSerializer()
    run = serializers.CharField()
    method = serializers.CharField(source="method.id")
    designation = serializers.CharField(source="method.designation")
    results = ResultSerializer(many=True)
    points = PointSerializer(many=True, help_text="Those of a series that count, by x.")
    links = LinkSerializer(many=True, source="test.links")
    statements = StatementSerializer(
        many=True, help_text="What the method says to report beside them."
    )
    departures = serializers.ListField(child=serializers.CharField())
    conformity = ConformitySerializer(
        allow_null=True, help_text="Null if no specification applied."
    )
    retest_of = BlankAsNullField(
        help_text="The certificate that it repeats, or the run if that has none."
    )
    doubts = DoubtSerializer(
        many=True, help_text="Those that arose after signing, and await a decision."
    )
    changed_since_signing = ChangeSerializer(
        many=True, help_text="How the lab's record now differs."
    )

    doubts_by_id: dict[int, list[Any]] = {}

    class Meta:
        list_serializer_class = SignedListSerializer

    def to_representation(self, instance: models.Certificate) -> dict[str, Any]:
        return super().to_representation(self.source_data(instance))

    def source_data(self, certificate: models.Certificate) -> dict[str, Any]:
        snapshot = certificate.signed
        printed = build_layout(snapshot)
        doubts = self.doubts_by_id.get(certificate.pk)
        if doubts is None:
            doubts = about_certificate(certificate)
        return {
            **vars(snapshot),
            "retest_of": snapshot.retest_of,
            "doubts": [each for each in doubts if is_open(each)],
            "changed_since_signing": [change for each in doubts for change in each.changes],
            "issued_at": certificate.issued_at,
            "results": printed.results,
            "points": printed_points(snapshot.test),
            "conformity": snapshot.conformity if snapshot.conformity.verdict else None,
            "statements": snapshot.test.statements,
            "departures": [*printed.departures, *(c.message for c in printed.concessions)],
        }


class ApprovedResultsSerializer(SignedSerializer):
    certificate = serializers.CharField(source="number")


class CertificateSerializer(SignedSerializer):
    number = serializers.CharField()
    standing = serializers.ChoiceField(models.Standing.values)
    approved_by = serializers.CharField(source="approval.name")
    supersedes = BlankAsNullField()
    superseded_by = BlankAsNullField()
    withdrawal_reason = BlankAsNullField()
    pdf = serializers.CharField(help_text="Its path.")
    sha256 = BlankAsNullField(help_text="Of the PDF. Null until that has first been made.")

    def source_data(self, certificate: models.Certificate) -> dict[str, Any]:
        later_events = {name: getattr(certificate, name) for name in _LATER_EVENTS}
        if later_events["withdrawal_reason"]:
            standing = models.Standing.WITHDRAWN
        elif later_events["superseded_by"]:
            standing = models.Standing.SUPERSEDED
        else:
            standing = models.Standing.CURRENT
        return {
            **super().source_data(certificate),
            **later_events,
            "standing": standing,
            "pdf": reverse("api:certificate-pdf", args=[certificate.number]),
        }


_LATER_EVENTS = {
    "supersedes": F("replaces__number"),
    "superseded_by": F("successor__number"),
    "withdrawal_reason": F("withdrawal__reason"),
    "sha256": F("file__sha256"),
}


def _certificates() -> QuerySet[models.Certificate]:
    return models.Certificate.objects.annotate(**_LATER_EVENTS)


def _get_certificate(number: str) -> models.Certificate:
    certificate = _certificates().filter(number=number.upper()).first()
    return require_found(certificate, f"certificate {number[:60]}")


class ResultFilters(FilterSerializer):
    project = ProjectCodeField(source="index__project", required=False)
    sample = SampleNumberField(source="index__sample", required=False)
    method = MethodIdField(source="run__method_id", required=False)
    in_doubt = serializers.BooleanField(source="index__in_doubt", required=False)


class CertificateFilters(ResultFilters):
    standing = serializers.ChoiceField(models.Standing.values, required=False)

    def filter_queryset(self, rows: QuerySet[Any], values: dict[str, Any]) -> QuerySet[Any]:
        by_standing = {
            None: Q(),
            models.Standing.CURRENT: Q(~queries.SUPERSEDED, ~queries.WITHDRAWN),
            models.Standing.SUPERSEDED: Q(~queries.WITHDRAWN, successor__isnull=False),
            models.Standing.WITHDRAWN: Q(withdrawal__isnull=False),
        }
        return rows.filter(by_standing[values.pop("standing", None)]).filter(**values)


class ResultListView(Endpoint):
    @list_view("list_results", ApprovedResultsSerializer, ResultFilters)
    def get(self) -> QuerySet[models.Certificate]:
        """The results that stand: one item for each current certificate."""
        return current_certificates()


class CertificateListView(Endpoint):
    @list_view("list_certificates", CertificateSerializer, CertificateFilters)
    def get(self) -> QuerySet[models.Certificate]:
        """Every certificate that was issued, superseded and withdrawn ones included."""
        return _certificates()


class CertificateDetailView(Endpoint):
    @detail_view("get_certificate", CertificateSerializer)
    def get(self, number: str) -> models.Certificate:
        """One certificate, and whether it still stands."""
        return _get_certificate(number)


class CertificatePdfView(Endpoint):
    @plain_view("download_certificate", {(200, "application/pdf"): OpenApiTypes.BINARY})
    def get(self, number: str) -> HttpResponse:
        """The sealed PDF, as it was issued. Its file name says if it no longer stands."""
        certificate = _get_certificate(number)
        standing = certificate.standing
        name = certificate if standing == models.Standing.CURRENT else f"{certificate}-{standing}"
        return sealed_pdf_response(str(name), lambda: printing.stored_file(certificate).pdf)


def sealed_pdf_response(name: str, fetch: Callable[[], bytes | memoryview]) -> HttpResponse:
    try:
        content = bytes(fetch())
    except pdf.CannotPrint as problem:
        raise ApiError("unavailable", str(problem)) from None
    return pdf_response(content, f'attachment; filename="{name}.pdf"')
