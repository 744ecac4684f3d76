"""What other pages say about reports."""

from django.db.models import QuerySet

from density.lab.models import User
from density.results.certificates.queries import current_certificates
from density.results.models import Certificate, Lot, Report, ReportItem
from density.samples.models import Job, Project, Sample

from . import queries

MAX_LISTED = 10


def _listed(reports: QuerySet[Report]) -> dict[str, object]:
    return {"reports": list(queries.for_listing(reports)[:MAX_LISTED])}


def _holding(items: QuerySet[ReportItem]) -> dict[str, object]:
    return _listed(Report.objects.filter(pk__in=items.values("report")))


def of_certificate(certificate: Certificate) -> dict[str, object]:
    return _holding(ReportItem.objects.filter(certificate=certificate))


def of_lot(lot: Lot) -> dict[str, object]:
    return _listed(Report.objects.filter(pk__in=lot.reported.values("report")))


def of_project(project: Project) -> dict[str, object]:
    return {**_listed(Report.objects.filter(project=project)), "all_of": project}


def of_job(job: Job) -> dict[str, object]:
    """Its own reports, and any other that has one of its tests."""
    return _holding(ReportItem.objects.filter(certificate__index__sample__job=job))


def of_sample(sample: Sample) -> dict[str, object]:
    has_several = current_certificates().filter(index__sample=sample)[1:].exists()
    items = ReportItem.objects.filter(certificate__index__sample=sample)
    return {**_holding(items), "to_report": sample if has_several else None}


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
