"""An issued report, the certificates and lots in it, its PDF and its withdrawal."""

from functools import cached_property

from django.db import models
from django.urls import reverse

from density.core.base_models import AppendOnly
from density.lab import clock
from density.lab.models import User
from density.results.reports.snapshot import SignedReport, read_report
from density.samples.models import Client, Job, Project

from .certificates import Certificate, Standing
from .lots import Lot


class Report(AppendOnly):
    """An issued report. `snapshot` holds all that it prints, and is large: defer it in lists."""

    number = models.CharField(max_length=24, unique=True)
    code = models.CharField(max_length=14, unique=True)  # for the public check
    project = models.ForeignKey(Project, models.PROTECT, related_name="reports")
    client = models.ForeignKey(Client, models.PROTECT, related_name="+")  # when it was signed
    job = models.ForeignKey(Job, models.PROTECT, null=True, related_name="reports")
    is_partial = models.BooleanField(default=False)
    revision = models.PositiveSmallIntegerField(default=0)
    replaces = models.OneToOneField("self", models.PROTECT, null=True, related_name="successor")
    approved_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    issued_at = models.DateTimeField()
    draft_digest = models.CharField(max_length=64)  # so that one draft is not issued twice
    snapshot = models.JSONField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("report", args=[self.number])

    @cached_property
    def signed(self) -> SignedReport:
        """Its snapshot, typed. Read this, not the JSON."""
        return read_report(self.snapshot)

    @property
    def standing(self) -> Standing:
        """Its own standing. `reports.queries.why_out_of_date` tells of its certificates'."""
        if hasattr(self, "withdrawal"):
            return Standing.WITHDRAWN
        return Standing.SUPERSEDED if hasattr(self, "successor") else Standing.CURRENT

    @property
    def project_now(self) -> Project:
        """The project that an amendment would be for. A job's report follows the job."""
        return self.job.project if self.job else self.project

    @property
    def latest(self) -> "Report":
        """Its last amendment, or itself if it has none."""
        return self.successor.latest if hasattr(self, "successor") else self


class ReportItem(AppendOnly):
    report = models.ForeignKey(Report, models.PROTECT, related_name="items", db_index=False)
    certificate = models.ForeignKey(Certificate, models.PROTECT, related_name="report_items")

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint("report", "certificate", name="once_in_a_report")]

    def __str__(self) -> str:
        return f"{self.certificate} in {self.report}"


class ReportLot(AppendOnly):
    """A lot that a report carries."""

    report = models.ForeignKey(Report, models.PROTECT, related_name="lots")
    lot = models.ForeignKey(Lot, models.PROTECT, related_name="reported")
    # The lot's, at signing. Blank if the report gives no statistics, and so does not rest on it.
    digest = models.CharField(max_length=64, blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.lot} in {self.report}"


class ReportFile(AppendOnly):
    """The sealed PDF, rendered once."""

    report = models.OneToOneField(Report, models.PROTECT, primary_key=True, related_name="file")
    pdf = models.BinaryField()
    sha256 = models.CharField(max_length=64, db_index=True)

    def __str__(self) -> str:
        return f"{self.report}.pdf"


class ReportWithdrawal(AppendOnly):
    report = models.OneToOneField(Report, models.PROTECT, related_name="withdrawal")
    reason = models.TextField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=clock.now)

    def __str__(self) -> str:
        return str(self.report)
