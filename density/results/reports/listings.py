"""What other pages say about reports."""

from collections.abc import Iterable

from django.db.models import QuerySet

from density.lab.models import User
from density.results.certificates.queries import current_certificates
from density.results.models import Certificate, CertificateIndex, Lot, Report, ReportItem, Standing
from density.samples.models import Job, Project, Sample

from . import queries

MAX_LISTED = 10


def _listed(report_ids: Iterable[int]) -> dict[str, object]:
    """Their standing is slow even to ask for, so it is not asked where there is no report."""
    newest = sorted(set(report_ids))[-MAX_LISTED:]
    if not newest:
        return {"reports": []}
    return {"reports": list(queries.for_listing(Report.objects.filter(pk__in=newest)))}


def _holding(items: QuerySet[ReportItem]) -> dict[str, object]:
    return _listed(items.order_by().values_list("report", flat=True).distinct())


def of_certificate(certificate: Certificate) -> dict[str, object]:
    return _holding(ReportItem.objects.filter(certificate=certificate))


def with_earlier_version(certificate: Certificate) -> dict[str, object]:
    """The current reports that still have a certificate which this one replaces."""
    if not certificate.revision or certificate.standing != Standing.CURRENT:
        return {"out_of_date": []}
    earlier = ReportItem.objects.filter(certificate__run=certificate.run_id)
    holding = earlier.exclude(certificate=certificate).values("report")
    return {"out_of_date": queries.current_reports().filter(pk__in=holding).defer("snapshot")}


def of_lot(lot: Lot) -> dict[str, object]:
    return _listed(lot.reported.values_list("report", flat=True))


def of_project(project: Project) -> dict[str, object]:
    newest = Report.objects.filter(project=project).order_by("-pk")[:MAX_LISTED]
    return {**_listed(newest.values_list("pk", flat=True)), "all_of": project}


def of_job(job: Job) -> dict[str, object]:
    """Its own reports, and any other that has one of its tests."""
    return _holding(ReportItem.objects.filter(certificate__index__sample__job=job))


def of_sample(sample: Sample) -> dict[str, object]:
    signed = CertificateIndex.objects.filter(sample=sample)
    held = list(signed.values_list("pk", "certificate__report_items__report"))
    ids = {certificate_id for certificate_id, _ in held}
    has_several = len(ids) > 1 and current_certificates().filter(index__sample=sample)[1:].exists()
    reports = _listed(report_id for _, report_id in held if report_id)
    return {**reports, "to_report": sample if has_several else None}


def job_button(job: Job) -> dict[str, object]:
    certificates = current_certificates().filter(index__sample__job=job)
    unreported = queries.unreported(certificates)
    return {"has_certificates": certificates.exists, "has_unreported": unreported.exists}


def counts(user: User) -> dict[str, object]:
    if not user.can_approve:
        return {"to_amend": 0, "reports_in_doubt": 0, "to_report": 0}
    troubled = queries.count_troubled()
    return {
        "to_amend": troubled["out_of_date"],
        "reports_in_doubt": troubled["in_doubt"],
        "to_report": queries.jobs_to_report().count(),
    }
