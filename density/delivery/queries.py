"""Reading the log, and what is still to be sent or told."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet

from density.results.certificates.queries import SUPERSEDED, WITHDRAWN
from density.results.models import Certificate, CertificateIndex, Report, ReportItem
from density.results.reports.queries import current_reports, out_of_date_reports
from density.samples.models import Job

from .models import Delivery, Document, Enclosure, Message, Notice, Way


def log() -> QuerySet[Delivery]:
    """The whole log, newest first, with what its pages show of each document."""
    kinds = ("certificate", "report")
    ends = [f"{kind}__{end}" for kind in kinds for end in ("successor", "withdrawal")]
    snapshots = [f"{kind}{of}__snapshot" for kind in kinds for of in ("", "__successor")]
    return Delivery.objects.select_related("by", *ends).defer(*snapshots).order_by("-pk")


def copies() -> QuerySet[Delivery]:
    """The entries in which someone got a document itself."""
    return Delivery.objects.filter(is_notice=False).exclude(way=Way.WAIVED)


def about_documents(documents: Sequence[Document]) -> Q:
    """A filter for rows that name these documents, or a report that holds one of them."""
    reports = [each.pk for each in documents if isinstance(each, Report)]
    certificates = [each.pk for each in documents if isinstance(each, Certificate)]
    return Q(report__in=reports) | _about_certificates(certificates)


def about_job(job: Job) -> Q:
    return _about_certificates(CertificateIndex.objects.filter(sample__job=job).values("pk"))


def _about_certificates(ids: Iterable[Any]) -> Q:
    holding = ReportItem.objects.filter(certificate__in=ids).values("report")
    return Q(certificate__in=ids) | Q(report__in=holding)


def open_messages(about: Q) -> QuerySet[Message]:
    enclosures = Enclosure.objects.filter(about, message=OuterRef("pk"))
    return Message.objects.filter(Exists(enclosures), state__in=Message.OPEN).order_by("-pk")


def to_choose_from(certificates: QuerySet[Certificate]) -> QuerySet[Certificate]:
    """The current ones, newest first, each with `has_gone` and `is_doubted`."""
    holding = ReportItem.objects.filter(certificate=OuterRef(OuterRef("pk"))).values("report")
    gone = copies().filter(Q(certificate=OuterRef("pk")) | Q(report__in=holding))
    doubted = Q(index__in_doubt=True) | ~Q(run__amends="")
    current = certificates.filter(~SUPERSEDED, ~WITHDRAWN).order_by("-pk")
    return current.select_related("run").annotate(has_gone=Exists(gone), is_doubted=doubted)


def reports_to_send() -> QuerySet[Report]:
    """Reports that could go out, and are neither in the log nor on their way.

    A partial report need not go once a later one holds all that it does.
    """
    in_a_later = ReportItem.objects.filter(
        Exists(current_reports().filter(pk=OuterRef("report"))),
        certificate=OuterRef("certificate"),
        report__gt=OuterRef("report"),
    )
    has_its_own = Exists(ReportItem.objects.filter(~Exists(in_a_later), report=OuterRef("pk")))
    logged = Delivery.objects.filter(report=OuterRef("pk"))
    under_way = Enclosure.objects.filter(
        report=OuterRef("pk"), message__state__in=Message.UNDER_WAY
    )
    unsent = current_reports().filter(~Exists(logged), ~Exists(under_way))
    unsent = unsent.filter(Q(is_partial=False) | has_its_own)
    return unsent.exclude(pk__in=out_of_date_reports().values("pk"))


def is_to_send(document: Document) -> bool:
    return isinstance(document, Report) and reports_to_send().filter(pk=document.pk).exists()


def open_notices(about: Q | None = None) -> QuerySet[Notice]:
    """The notices that are still owed, oldest first. `about` is a filter for the log."""
    notices = Notice.objects.filter(settled_by=None).order_by("pk")
    if about:
        notices = notices.filter(delivery__in=Delivery.objects.filter(about))
    notices = notices.select_related("delivery__certificate", "delivery__report")
    return notices.defer("delivery__certificate__snapshot", "delivery__report__snapshot")


def notices_about(document: Document) -> QuerySet[Notice]:
    return open_notices(Q(**Delivery.naming(document)))


def holders(notices: Iterable[Notice]) -> list[Delivery]:
    """An entry of the log for each person to whom these notices are owed."""
    return list({notice.delivery.person: notice.delivery for notice in notices}.values())


def by_document(notices: Iterable[Notice]) -> list[tuple[Document, list[Delivery]]]:
    """Each document that these notices are about, with its holders."""
    grouped: defaultdict[Document, list[Notice]] = defaultdict(list)
    for notice in notices:
        grouped[notice.delivery.document].append(notice)
    return [(document, holders(owed)) for document, owed in grouped.items()]


def count_people_to_tell() -> int:
    owed = Notice.objects.filter(settled_by=None)
    people = owed.values_list("delivery__contact", "delivery__name").distinct()
    return len({contact_id or name.casefold() for contact_id, name in people})
