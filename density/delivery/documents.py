"""What sending needs to know of a document, be it a certificate or a report."""

from collections.abc import Sequence
from typing import NamedTuple

from django.db.models import Q, QuerySet

from density.results.certificates.queries import SUPERSEDED, WITHDRAWN
from density.results.models import Certificate, Report, ReportItem, Standing
from density.results.reports.queries import changed_lots

from .models import Document


class Owner(NamedTuple):
    project: int
    client: int


def reloaded(documents: Sequence[Document]) -> list[Document]:
    """The documents as they stand now, oldest first."""
    ids = [each.pk for each in documents if isinstance(each, Certificate)]
    related = ("replaces", "successor", "withdrawal")
    certificates = Certificate.objects.filter(pk__in=ids).select_related("index", *related)
    ids = [each.pk for each in documents if isinstance(each, Report)]
    return [*Report.objects.filter(pk__in=ids).select_related(*related), *certificates]


def owner_ids(document: Document) -> Owner:
    """Whom it was signed for."""
    signed_for = document.index if isinstance(document, Certificate) else document
    return Owner(signed_for.project_id, signed_for.client_id)


def signed_project(document: Document) -> str:
    project = document.signed.project
    return f"{project.code}: {project.name}"


def certificates_in(document: Document) -> list[Certificate]:
    return [document] if isinstance(document, Certificate) else list(_held_by(document))


def ended_certificates(document: Document) -> list[Certificate]:
    """The certificates in a report that have since been replaced or withdrawn."""
    if isinstance(document, Certificate):
        return []
    return list(_held_by(document).filter(Q(SUPERSEDED) | Q(WITHDRAWN)))


def _held_by(report: Report) -> QuerySet[Certificate]:
    items = ReportItem.objects.filter(report=report)
    return Certificate.objects.filter(pk__in=items.values("certificate"))


def why_not_current(document: Document) -> str:
    """Why it cannot go out, or blank if it can."""
    if document.standing == Standing.WITHDRAWN:
        return f"{document} has been withdrawn, so it cannot be sent."
    if document.standing == Standing.SUPERSEDED:
        return f"{document} has been replaced by {document.successor}, so it cannot be sent."
    if ended := ended_certificates(document):
        return (
            f"{document} is out of date, since {ended[0]} in it has been {ended[0].standing}. "
            "Amend the report, and send that."
        )
    if isinstance(document, Report) and (lots := list(changed_lots(document).values())):
        return (
            f"{document} is out of date, since the lot “{lots[0]}” has changed. Amend the report, "
            "and send that."
        )
    return ""


def newest_version(document: Document) -> Document:
    while hasattr(document, "successor"):
        document = document.successor
    return document


def versions_up_to(document: Document) -> list[Document]:
    """It, and each version before it."""
    return [document, *versions_up_to(document.replaces)] if document.replaces else [document]


def replacements(earlier: Document) -> list[Document]:
    """What can be sent in place of a document, or of the certificates in it that have ended.

    An amendment may have given a result to another client, and then it is not this one's to see.
    """
    latest, owner = newest_version(earlier), owner_ids(earlier)
    newest = [] if latest == earlier else [latest]
    if latest.standing == Standing.CURRENT and (ended := ended_certificates(latest)):
        # Several must be of one project, to go in one message.
        newest = [each for each in map(newest_version, ended) if owner_ids(each) == owner]
    return [
        each
        for each in newest
        if owner_ids(each).client == owner.client and not why_not_current(each)
    ]
