"""Queries for lots: which are in doubt, and which hold a sample or a certificate."""

from typing import Any

from django.db.models import Count, Exists, OuterRef, Q, QuerySet

from density.results.doubts.after_issue import about_certificates, is_open
from density.results.models import Certificate, CertificateIndex, Lot, LotIndex, LotMember
from density.samples.models import Sample

from .state import LotState


def flagged_certificates() -> QuerySet[CertificateIndex]:
    """Those that are in doubt or being amended, or may be. It includes some that have ended."""
    return CertificateIndex.objects.filter(Q(in_doubt__in=[True]) | Q(in_doubt=None))


def counted_in_doubt() -> QuerySet[LotIndex]:
    return LotIndex.objects.filter(counts=True, certificate__in=flagged_certificates().values("pk"))


def for_listing(lots: QuerySet[Lot]) -> QuerySet[Lot]:
    """These, newest first, each with `is_in_doubt` and its `sample_count`."""
    return lots.annotate(
        is_in_doubt=Exists(counted_in_doubt().filter(lot=OuterRef("pk"))),
        sample_count=Count("members", filter=Q(members__left_at=None)),
    ).order_by("-pk")


def doubted_certificates(state: LotState) -> list[str]:
    """The numbers of the certificates that count in it, and are in doubt or being amended."""
    certificates = state.counted_certificates
    doubts = about_certificates(certificates) if certificates else {}
    return [each.number for each in certificates if any(map(is_open, doubts[each.pk]))]


def present_members() -> QuerySet[LotMember]:
    return LotMember.objects.filter(left_at=None)


def lot_ids_of_samples(samples: QuerySet[Sample] | list[Sample]) -> QuerySet[Any, int]:
    """The lots that they are in, and those in which they hold a retest."""
    own = present_members().filter(sample__in=samples).order_by().values_list("lot", flat=True)
    return own.union(LotIndex.objects.filter(run__sample__in=samples).values_list("lot"))


def lots_of_samples(samples: QuerySet[Sample] | list[Sample]) -> QuerySet[Lot]:
    return Lot.objects.filter(pk__in=lot_ids_of_samples(samples))


def lots_of_certificate(certificate: Certificate) -> QuerySet[Lot]:
    return Lot.objects.filter(pk__in=LotIndex.objects.filter(run=certificate.run_id).values("lot"))
