"""The records behind doubts: checkpoints, what certificates rest on, and decisions."""

from django.db import models

from density.bench.models import Run
from density.core.base_models import AppendOnly, Undeletable
from density.equipment.models import Event, Instrument
from density.lab import clock
from density.lab.models import User
from density.samples.models import Client, Project, Sample

from .certificates import Certificate


class Checkpoint(Undeletable):
    """What a run would have printed when it was submitted, or when it began or ceased to fail."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="checkpoints")
    at = models.DateTimeField(default=clock.now)
    is_submission = models.BooleanField(default=False)
    facts = models.JSONField()  # as `changes.facts_for_review` gives them
    verdict = models.CharField(max_length=12, blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Checkpoint of {self.run}"


class CertificateIndex(Undeletable):
    """Whom a certificate was signed for, whatever its sample's record has since become."""

    certificate = models.OneToOneField(
        Certificate, models.PROTECT, primary_key=True, related_name="index"
    )
    sample = models.ForeignKey(Sample, models.PROTECT, related_name="+")
    project = models.ForeignKey(Project, models.PROTECT, related_name="+")
    client = models.ForeignKey(Client, models.PROTECT, related_name="+")
    # The certificate whose particle density it took.
    lender = models.ForeignKey(Certificate, models.PROTECT, null=True, related_name="+")
    left_open = models.JSONField(default=list)  # records whose recall was closed without it
    accepted = models.JSONField(default=list)  # the keys of the doubts that its signer knew of
    # Whether a doubt awaits a decision, so that Today need not ask of each. None is not yet known.
    in_doubt = models.BooleanField(null=True, default=False, db_index=True)

    class Meta:
        indexes = [models.Index(fields=["project", "certificate"])]

    def __str__(self) -> str:
        return str(self.certificate)


class CertificateUse(Undeletable):
    """One `equipment.doubts.Use` that a certificate rests on."""

    certificate = models.ForeignKey(Certificate, models.PROTECT, related_name="uses")
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+", db_index=False)
    day = models.DateField()
    entered_at = models.DateTimeField()
    from_paper = models.BooleanField(default=False)
    record = models.ForeignKey(Event, models.PROTECT, null=True, related_name="+")
    through = models.ForeignKey(Event, models.PROTECT, null=True, related_name="+", db_index=False)

    class Meta:
        indexes = [models.Index(fields=["instrument", "day"])]

    def __str__(self) -> str:
        return f"{self.certificate}: {self.instrument}"


class Decision(AppendOnly):
    """A supervisor's finding that a certificate stands, in spite of these doubts."""

    certificate = models.ForeignKey(Certificate, models.PROTECT, related_name="decisions")
    keys = models.JSONField()
    reason = models.TextField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=clock.now)

    def __str__(self) -> str:
        return f"{self.certificate} stands"
