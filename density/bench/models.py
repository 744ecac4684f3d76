"""Models for runs and batches, and their determinations, readings, comments and timers."""

from uuid import uuid4

from django.db import models
from django.db.models import Q
from django.urls import reverse

from density.core.base_models import AppendOnly, Undeletable
from density.equipment.models import Calibration, Event, Instrument
from density.lab import clock, old_wording
from density.lab.models import User
from density.methods.balance_lines import read_line
from density.methods.catalogue import methods
from density.methods.declaration import Method
from density.methods.outcome import Result
from density.samples.models import Sample


class Status(models.TextChoices):
    IN_PROGRESS = "in-progress", "In progress"
    RETURNED = "returned", "Returned"
    SUBMITTED = "submitted", "Submitted"
    APPROVED = "approved", "Approved"
    VOIDED = "voided", "Voided"


OPEN = (Status.IN_PROGRESS, Status.RETURNED)


class Batch(Undeletable):
    """Runs that were started together, to be worked a step at a time."""

    number = models.CharField(max_length=20, unique=True)
    method_id = models.CharField(max_length=40)
    once = models.UUIDField(null=True, unique=True)

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("batch", args=[self.number])

    @property
    def method(self) -> Method:
        return methods()[self.method_id]


class Run(Undeletable):
    """One test of one sample by one method."""

    number = models.CharField(max_length=20, unique=True)
    sample = models.ForeignKey(Sample, models.PROTECT, related_name="runs")
    batch = models.ForeignKey(Batch, models.PROTECT, null=True, related_name="runs")
    method_id = models.CharField(max_length=40)
    status = models.CharField(max_length=12, choices=Status, default=Status.IN_PROGRESS)
    status_at = models.DateTimeField(default=clock.now)
    status_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    status_reason = models.TextField(blank=True)  # why it was returned or voided
    started_at = models.DateTimeField(default=clock.now)
    started_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    # The certificate that it was reopened from.
    amends = models.CharField(max_length=24, blank=True)
    amendment_reason = models.TextField(blank=True)
    # With neither of these, it repeats the last test of its sample by this method, if there is one.
    repeats = models.ForeignKey("self", models.PROTECT, null=True, related_name="retests")
    is_separate = models.BooleanField(default=False)  # whoever started it said that it is no retest
    # Copied from the certificate at approval, for lists and for cores of the same sample.
    reported = models.JSONField(default=list)
    particle_density = models.CharField(max_length=12, blank=True)  # g/mL of the solids
    once = models.UUIDField(null=True, unique=True)
    # How a device names it, since a restore could give its number to another. None from 0.1.0.
    random_id = models.UUIDField(null=True, default=uuid4)

    indexed_text = ("number",)

    class Meta:
        indexes = [
            models.Index(fields=["status", "status_at"]),
            models.Index(fields=["status", "id"]),
            models.Index(fields=["started_at"]),
        ]
        constraints = [
            models.CheckConstraint(condition=Q(status__in=Status.values), name="run_has_a_status")
        ]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("run", args=[self.number])

    @property
    def method(self) -> Method:
        return methods()[self.method_id]

    @property
    def is_open(self) -> bool:
        return self.status in OPEN

    @property
    def reported_results(self) -> list[Result]:
        """The headline results on its certificate, while it is approved."""
        return [Result(**result) for result in self.reported]


class Determination(Undeletable):
    """One of a run's replicate measurements."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="determinations")
    number = models.PositiveSmallIntegerField()
    set_aside_reason = models.TextField(blank=True)
    set_aside_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint("run", "number", name="one_determination")]

    def __str__(self) -> str:
        return f"Determination {self.number}"


class Source(models.TextChoices):
    """How a reading was entered."""

    TYPED = "typed"
    BALANCE = "balance"
    TIMER = "timer"
    IMPORT = "import"
    API = "api"
    SET_UP = "set-up"  # a choice, or a piece of equipment, named when the run was started


class Reading(AppendOnly):
    """One entry. A correction is a new one that supersedes it; a blank one withdraws it."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="readings")
    determination = models.ForeignKey(Determination, models.PROTECT, null=True, related_name="+")
    key = models.CharField(max_length=40)
    text = models.TextField(blank=True)  # exactly as it was entered
    value = models.TextField(blank=True)  # as it was understood: text, so that zeros are kept
    supersedes = models.OneToOneField("self", models.PROTECT, null=True, related_name="+")
    reason = models.TextField(blank=True)
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=clock.now)
    received_at = models.DateTimeField(null=True)  # if it waited on a device after `at`
    source = models.CharField(max_length=12, choices=Source, default=Source.TYPED)
    instrument = models.ForeignKey(Instrument, models.PROTECT, null=True, related_name="+")
    calibration = models.ForeignKey(Calibration, models.PROTECT, null=True, related_name="+")
    weighed_again = models.BooleanField(default=False)  # a new weighing, not a correction of one
    # The flask's or liquid's record that was chosen in place of the one in force on the day.
    adopted = models.ForeignKey(Event, models.PROTECT, null=True, related_name="+")
    link = models.JSONField(null=True)  # the approved result that it names, as a `Link`

    class Meta:
        ordering = ["pk"]
        # With `supersedes` being one-to-one, each entry is a single chain with one last link.
        constraints = [
            models.UniqueConstraint(
                "determination", "key", condition=Q(supersedes=None), name="one_first_reading"
            ),
            models.UniqueConstraint(
                "run",
                "key",
                condition=Q(supersedes=None, determination=None),
                name="one_first_reading_of_a_run",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.run}: {self.key} = {self.value[:60]}"

    @property
    def is_captured(self) -> bool:
        """Whether it came from a balance or a timer, and so was taken when it was entered."""
        if self.source == Source.API:
            return bool(read_line(self.text))
        return self.source in (Source.BALANCE, Source.TIMER)

    @property
    def by_name(self) -> str:
        return self.by.name_at(self.at)


class FindingComment(AppendOnly):
    """The technician's comment on a warning. It lapses if the warning's figures change."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="comments")
    identity = models.CharField(max_length=120)
    figures = models.JSONField(null=True)  # None if release 0.1.0 wrote it
    message = models.TextField()  # as it read at the time
    text = models.TextField(blank=True)
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=clock.now)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.text


class Concession(AppendOnly):
    """A supervisor's permission to go on despite one doubt: that code, with those figures."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="concessions")
    key = models.TextField(blank=True)  # the doubt's; blank if release 0.1.0 wrote it
    message = models.TextField()  # as it read at the time
    reason = models.TextField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=clock.now)

    def __str__(self) -> str:
        return f"{self.run}: {self.message}"

    @property
    def doubt_key(self) -> str:
        return self.key or old_wording.concession_key(self.message)


class Timer(Undeletable):
    """A timer for one box of a run, such as a soak."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="timers")
    determination = models.ForeignKey(Determination, models.PROTECT, null=True, related_name="+")
    key = models.CharField(max_length=40)
    beaker = models.PositiveSmallIntegerField(default=0)  # where each has its own
    started_at = models.DateTimeField(default=clock.now)
    started_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    due_at = models.DateTimeField(null=True)
    stopped_at = models.DateTimeField(null=True)

    class Meta:
        indexes = [models.Index(fields=["due_at"], condition=Q(stopped_at=None), name="running")]

    def __str__(self) -> str:
        return f"Timer for {self.key}"

    @property
    def label(self) -> str:
        entry = self.run.method.entries[self.key]
        return f"{entry.times}, beaker {self.beaker}" if self.beaker else entry.label

    @property
    def step_key(self) -> str:
        return self.run.method.step_of[self.key]

    @property
    def stir_every(self) -> int:
        """The seconds between stirrings."""
        return 60 * self.run.method.entries[self.key].every

    @property
    def seconds_run(self) -> int:
        return round((clock.now() - self.started_at).total_seconds())

    @property
    def seconds_left(self) -> int | None:
        return round((self.due_at - clock.now()).total_seconds()) if self.due_at else None

    @property
    def is_due(self) -> bool:
        return self.due_at is not None and self.due_at <= clock.now()
