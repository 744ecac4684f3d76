"""Queries for reports: which are current, out of date or in doubt, and which jobs await one."""

from dataclasses import dataclass
from datetime import timedelta

from django.db.models import Count, Exists, F, OuterRef, Q, QuerySet

from density.lab import clock
from density.results.certificates.queries import current_certificates
from density.results.doubts.after_issue import about_certificates, is_open
from density.results.lots.queries import counted_in_doubt, flagged_certificates
from density.results.models import (
    Certificate,
    LotIndex,
    Report,
    ReportItem,
    ReportLot,
    ReportWithdrawal,
    Withdrawal,
)
from density.samples.job_progress import outstanding_tests
from density.samples.models import Job

SUPERSEDED = Exists(Report.objects.filter(replaces=OuterRef("pk")))
WITHDRAWN = Exists(ReportWithdrawal.objects.filter(report=OuterRef("pk")))
# A finished job awaits a report for this long. A lab may have sent its certificates instead.
AWAITED_FOR = timedelta(days=14)
NEWEST_CERTIFICATES = 1000  # no older one is looked at, so that Today stays quick


def current_reports() -> QuerySet[Report]:
    """Reports neither superseded nor withdrawn, including any that is out of date."""
    return Report.objects.filter(~SUPERSEDED, ~WITHDRAWN)


def _lapsed_items() -> QuerySet[ReportItem]:
    """The items whose certificates are superseded or withdrawn, found from those few."""
    superseded = Certificate.objects.filter(replaces__gt=0).order_by().values("replaces")
    withdrawn = Withdrawal.objects.values("certificate")
    return ReportItem.objects.filter(certificate__in=superseded.union(withdrawn))


def _lots_relied_on() -> QuerySet[ReportLot]:
    """The lots whose statistics reports give."""
    return ReportLot.objects.exclude(digest="")


def _changed_lots() -> QuerySet[ReportLot]:
    return _lots_relied_on().exclude(digest=F("lot__digest"))


def _ids(items: QuerySet[ReportItem], lots: QuerySet[ReportLot]) -> Q:
    """A filter for the reports that have any of these."""
    return Q(pk__in=items.order_by().values("report").union(lots.order_by().values("report")))


def _is_out_of_date() -> Q:
    return _ids(_lapsed_items(), _changed_lots())


def _is_in_doubt() -> Q:
    doubted = current_certificates().filter(pk__in=flagged_certificates().values("pk"))
    lots = _lots_relied_on().filter(lot__in=counted_in_doubt().values("lot"))
    return _ids(ReportItem.objects.filter(certificate__in=doubted.values("pk")), lots)


def out_of_date_reports() -> QuerySet[Report]:
    """Current reports that hold a certificate which is no longer current, or a changed lot."""
    return current_reports().filter(_is_out_of_date())


def reports_in_doubt() -> QuerySet[Report]:
    """Current reports that rest on a certificate which is in doubt or being amended."""
    return current_reports().filter(_is_in_doubt())


def count_troubled() -> dict[str, int]:
    """How many reports are `out_of_date` and how many `in_doubt`, in one query."""
    return (
        current_reports()
        .filter(_is_out_of_date() | _is_in_doubt())
        .aggregate(
            out_of_date=Count("pk", filter=_is_out_of_date()),
            in_doubt=Count("pk", filter=_is_in_doubt()),
        )
    )


# Built once, since that takes longer than the database does to answer them.
_OUT_OF_DATE = Exists(out_of_date_reports().filter(pk=OuterRef("pk")))
_IN_DOUBT = Exists(reports_in_doubt().filter(pk=OuterRef("pk")))


def for_listing(reports: QuerySet[Report]) -> QuerySet[Report]:
    """These, newest first, with their standing, `is_out_of_date` and `is_in_doubt`."""
    light = reports.select_related("successor", "withdrawal", "job", "project")
    light = light.defer("snapshot", "successor__snapshot")
    return light.annotate(is_out_of_date=_OUT_OF_DATE, is_in_doubt=_IN_DOUBT).order_by("-pk")


@dataclass(frozen=True)
class Lapse:
    """What has become of a certificate that is no longer current."""

    certificate: str
    latest: str  # its last amendment, or itself
    is_withdrawn: bool  # that one is

    def __str__(self) -> str:
        if self.latest == self.certificate:
            return f"{self.certificate} has been withdrawn."
        since = ", which has been withdrawn" if self.is_withdrawn else ""
        return f"{self.certificate} has been replaced by {self.latest}{since}."


def lapses(report: Report) -> list[Lapse]:
    lapsed = _lapsed_items().filter(report=report)
    runs = dict(lapsed.values_list("certificate__run", "certificate__number"))
    chains = Certificate.objects.filter(run__in=runs).order_by("pk")
    latest = {
        run: Lapse(runs[run], number, bool(withdrawal))
        for run, number, withdrawal in chains.values_list("run", "number", "withdrawal")
    }
    return list(latest.values())


def changed_lots(report: Report) -> dict[int, str]:
    """By id, the present name of each lot that is no longer as the report gives it."""
    return dict(_changed_lots().filter(report=report).values_list("lot", "lot__name"))


def why_out_of_date(report: Report) -> list[str]:
    """A sentence for each certificate in it that has ended since, and each lot that has changed."""
    lots = [f"The lot “{name}” has changed." for name in changed_lots(report).values()]
    return [*map(str, lapses(report)), *lots]


def behind_its_lots(report: Report) -> QuerySet[Certificate]:
    """The certificates that count in the lots whose statistics it gives, in it or not."""
    lots = _lots_relied_on().filter(report=report).values("lot")
    counted = LotIndex.objects.filter(lot__in=lots, counts=True)
    return Certificate.objects.filter(pk__in=counted.values("certificate"))


def corrections_since(report: Report) -> list[str]:
    """A sentence for each detail of its jobs that is no longer as it prints it.

    Its results still stand, so these do not make it out of date.
    """
    printed = {job.number: job.order_number for job in report.signed.jobs}
    found = []
    for job in Job.objects.filter(number__in=printed).select_related("project").order_by("pk"):
        if job.order_number != printed[job.number]:
            now, was = (f"“{n}”" if n else "none" for n in (job.order_number, printed[job.number]))
            found.append(f"The order number of {job} is now {now}, and the report gives {was}.")
        if job.project_id != report.project_id:
            found.append(f"{job} has moved to the project {job.project.code}.")
    return found


def under_review(report: Report) -> list[str]:
    """The numbers of the current certificates behind it that are being amended, or in doubt."""
    items = ReportItem.objects.filter(report=report).order_by().values("certificate")
    ids = items.union(behind_its_lots(report).order_by().values("pk"))
    return [each.number for each in _unsettled(current_certificates().filter(pk__in=ids))]


def to_settle_first(report: Report) -> list[Certificate]:
    """What its amendment could not yet use. Unlike `under_review`, it follows amendments."""
    items = ReportItem.objects.filter(report=report).order_by().values("certificate__run")
    runs = items.union(behind_its_lots(report).order_by().values("run"))
    return _unsettled(current_certificates().filter(run__in=runs).order_by("run_id"))


def _unsettled(certificates: QuerySet[Certificate]) -> list[Certificate]:
    flagged = list(certificates.filter(~Q(run__amends="") | ~Q(index__in_doubt=False)))
    doubts = about_certificates(flagged) if flagged else {}
    return [each for each in flagged if any(map(is_open, doubts[each.pk]))]


def unreported(certificates: QuerySet[Certificate]) -> QuerySet[Certificate]:
    """Those whose test is in no current report."""
    reported = ReportItem.objects.filter(
        Exists(current_reports().filter(pk=OuterRef("report"))), certificate__run=OuterRef("run")
    )
    return certificates.filter(~Exists(reported))


def jobs_to_report() -> QuerySet[Job]:
    """Finished jobs with a recent certificate whose test is in no current report."""
    newest = Certificate.objects.order_by("-pk").values("pk")[:NEWEST_CERTIFICATES]
    recent = current_certificates().filter(pk__in=newest, issued_at__gt=clock.now() - AWAITED_FOR)
    outstanding = outstanding_tests().filter(sample__job=OuterRef("pk"))
    return Job.objects.filter(
        ~Exists(outstanding), pk__in=unreported(recent).values("index__sample__job")
    )
