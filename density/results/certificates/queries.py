"""Queries for current certificates: those that are neither superseded nor withdrawn."""

from django.db.models import Exists, OuterRef, QuerySet

from density.results.models import Certificate, Withdrawal
from density.samples.models import Project

# Not `successor=None`: PostgreSQL takes that to match almost nothing, and plans to read every row.
SUPERSEDED = Exists(Certificate.objects.filter(replaces=OuterRef("pk")))
WITHDRAWN = Exists(Withdrawal.objects.filter(certificate=OuterRef("pk")))


def current_certificates() -> QuerySet[Certificate]:
    """Certificates neither superseded nor withdrawn, including any that is being amended."""
    return Certificate.objects.filter(~SUPERSEDED, ~WITHDRAWN)


def project_certificates(project: Project) -> QuerySet[Certificate]:
    """The current certificates signed for a project, wherever their samples have since moved."""
    return current_certificates().filter(index__project=project)


def latest_certificates(project: Project, most: int) -> QuerySet[Certificate]:
    """A project's newest current certificates, read in the order of the database's index."""
    certificates = project_certificates(project).select_related("index", "run")
    return certificates.order_by("-index__certificate_id")[:most]
