"""Lots: the samples that are accepted together, and the decisions on their results."""

from django.db import models
from django.urls import reverse

from density.bench.models import Run
from density.core.base_models import AppendOnly, Undeletable
from density.lab import clock
from density.lab.models import User
from density.samples.models import Project, Sample

from .certificates import Certificate


class Lot(Undeletable):
    """A stretch of work that is accepted or rejected as a whole."""

    project = models.ForeignKey(Project, models.PROTECT, related_name="lots")
    name = models.CharField(max_length=60)
    layer = models.CharField(max_length=100, blank=True)
    extent = models.CharField(max_length=200, blank=True)
    void_reason = models.TextField(blank=True)
    once = models.UUIDField(null=True, blank=True, unique=True)
    # Copied from its summary by `lots.indexing`, for lists and for reports' standing.
    verdict = models.CharField(max_length=12, blank=True)
    digest = models.CharField(max_length=64, blank=True)

    MAX_SAMPLES = 100

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("lot", args=[self.pk])


class LotMember(Undeletable):
    """A sample's stay in a lot."""

    lot = models.ForeignKey(Lot, models.PROTECT, related_name="members")
    sample = models.ForeignKey(Sample, models.PROTECT, related_name="lot_members")
    left_at = models.DateTimeField(null=True)
    # The results that it had when it was taken out, each as a `lots.summary.LotEntry`.
    left_with = models.JSONField(default=list)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint("sample", condition=models.Q(left_at=None), name="in_one_lot")
        ]

    def __str__(self) -> str:
        return f"{self.sample} in {self.lot}"


class RetestDecision(AppendOnly):
    """A supervisor's decision on whether a retest counts in a lot. The last on a retest holds."""

    lot = models.ForeignKey(Lot, models.PROTECT, related_name="decisions")
    retest = models.ForeignKey(Run, models.PROTECT, related_name="+")
    original = models.ForeignKey(Run, models.PROTECT, related_name="+")  # it holds only for this
    replaces = models.BooleanField()
    reason = models.TextField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=clock.now)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.retest} in {self.lot}"


class LostResult(Undeletable):
    """What an unsigned run gave when a lot lost it, so that no later setting changes the figure."""

    key = models.CharField(max_length=60, unique=True)  # that of a `lots.records.Loss`
    values = models.JSONField()  # by the result's key

    def __str__(self) -> str:
        return self.key


class LossDecision(AppendOnly):
    """A supervisor's decision that a lot is judged without a result that it has lost."""

    lot = models.ForeignKey(Lot, models.PROTECT, related_name="loss_decisions")
    key = models.CharField(max_length=60)  # that of a `lots.records.Loss`
    reason = models.TextField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=clock.now)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.key} in {self.lot}"


class LotIndex(models.Model):
    """A run that bears on a lot. These are working rows, which `lots.indexing` writes afresh."""

    lot = models.ForeignKey(Lot, models.PROTECT, related_name="index")
    run = models.ForeignKey(Run, models.PROTECT, related_name="+")
    certificate = models.ForeignKey(Certificate, models.PROTECT, null=True, related_name="+")
    counts = models.BooleanField()

    def __str__(self) -> str:
        return f"{self.run} in {self.lot}"
