"""Finding reference densities, and the certificates that rest on a source."""

from django.db.models import QuerySet

from density.results.certificates.queries import current_certificates
from density.results.models import Certificate, CertificateLink, ReferenceDensity

MAX_LISTED = 100


def reference_densities(project_id: int) -> QuerySet[ReferenceDensity]:
    return all_reference_densities().filter(project=project_id)


def all_reference_densities() -> QuerySet[ReferenceDensity]:
    """With all that `why_not_on_offer` asks."""
    listed = ReferenceDensity.objects.select_related(
        "project",
        "certificate__run__sample",
        "certificate__withdrawal",
        "certificate__successor",
        "certificate__index",
    )
    return listed.defer("certificate__snapshot", "certificate__successor__snapshot")


def resting_on(source: Certificate | ReferenceDensity) -> QuerySet[Certificate]:
    """The current certificates that took figures from it, or from an earlier issue of it."""
    if isinstance(source, Certificate):
        links = CertificateLink.objects.filter(source__run=source.run_id)
    else:
        links = CertificateLink.objects.filter(reference=source)
    return current_certificates().filter(pk__in=links.values("certificate"))


def list_resting_on(source: Certificate | ReferenceDensity) -> dict[str, object]:
    """The latest of those, for a page."""
    users = resting_on(source)
    latest = users.select_related("run__sample", "index").defer("snapshot").order_by("-pk")
    listed = list(latest[:MAX_LISTED])
    count = users.count() if len(listed) == MAX_LISTED else len(listed)
    return {"resting": listed, "resting_count": count}


def of_certificate(certificate: Certificate) -> dict[str, object]:
    """For a certificate's page: its place among the reference densities, and what rests on it."""
    reference = ReferenceDensity.objects.filter(certificate=certificate).first()
    return {"reference": reference, **list_resting_on(certificate)}
