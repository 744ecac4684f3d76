"""Models for instruments, the records in their logs, and pycnometer calibrations."""

from datetime import datetime

from django.db import models
from django.db.models.functions import Lower
from django.urls import reverse

from density.core.base_models import AppendOnly, Undeletable
from density.lab import clock
from density.lab.models import User
from density.methods.outcome import Fillings


class InstrumentKind(models.TextChoices):
    BALANCE = "balance", "Balance"
    THERMOMETER = "thermometer", "Thermometer"
    PYCNOMETER = "pycnometer", "Pycnometer"
    GRADUATE = "graduate", "Graduate"
    OVEN = "oven", "Oven"
    BATH = "bath", "Bath"
    VACUUM = "vacuum", "Vacuum system"
    CONE = "cone", "Cone and tamper"
    LIQUID = "liquid", "Batch of liquid"
    MOULD = "mould", "Mould"


_KINDS = dict(InstrumentKind.choices)
# The unit of each kind's capacity, readability and uncertainty.
UNITS = {
    "balance": "g", "thermometer": "°C", "pycnometer": "mL", "graduate": "mL", "oven": "°C",
    "bath": "°C", "vacuum": "kPa", "cone": "mm", "liquid": "g/mL", "mould": "mL",
}  # fmt: skip


class Instrument(Undeletable):
    kind = models.CharField(max_length=20, choices=InstrumentKind)
    code = models.CharField(
        max_length=30, help_text="As marked on it, such as B1 or P12. It cannot be changed later."
    )
    description = models.CharField(
        max_length=200, blank=True, help_text="Such as the make, model and serial number."
    )
    capacity = models.PositiveIntegerField(null=True, blank=True)
    readability = models.CharField(max_length=40, blank=True)
    calibration_months = models.PositiveSmallIntegerField(
        "months between calibrations", null=True, blank=True, default=12
    )
    check_months = models.PositiveSmallIntegerField(
        "months between routine checks", null=True, blank=True
    )
    make = models.CharField(max_length=20, blank=True)  # of a balance that can be read by cable
    serial_settings = models.CharField(max_length=20, blank=True)
    added_on = models.DateField(editable=False)
    in_use = models.BooleanField(default=True, editable=False)  # follows its last withdrawal

    fetched_events: list["Event"] | None = None  # where they were fetched with it

    class Meta:
        ordering = ["kind", "code"]
        constraints = [
            models.UniqueConstraint(
                Lower("code"),
                name="one_instrument_code",
                violation_error_message="Another piece of equipment already has this code.",
            )
        ]

    def __str__(self) -> str:
        return self.code

    def get_absolute_url(self) -> str:
        return reverse("instrument", args=[self.pk])

    @property
    def title(self) -> str:
        return f"{_KINDS[self.kind]} {self.code}"

    @property
    def unit(self) -> str:
        return UNITS[self.kind]

    @property
    def is_pycnometer(self) -> bool:
        return self.kind == InstrumentKind.PYCNOMETER

    @property
    def is_liquid(self) -> bool:
        return self.kind == InstrumentKind.LIQUID

    @property
    def is_mould(self) -> bool:
        return self.kind == InstrumentKind.MOULD

    @property
    def all_events(self) -> list["Event"]:
        """Its events, void ones too, oldest first."""
        return list(self.events.all()) if self.fetched_events is None else self.fetched_events

    @property
    def log(self) -> list["Event"]:
        """Its events that are not void, oldest first."""
        return [event for event in self.all_events if not event.void_reason]

    @property
    def calibration(self) -> "Calibration | None":
        """The weighings that new readings of a pycnometer use."""
        for event in reversed(self.log):
            if calibration := event.pycnometer_calibration:
                return calibration
        return None


class EventKind(models.TextChoices):
    CALIBRATION = "calibration", "Calibration"
    CHECK = "check", "Routine check"
    WITHDRAWAL = "withdrawal", "Withdrawn"
    RETURN = "return", "Returned to use"


class Event(AppendOnly):
    """A line in an instrument's log. A wrong one is voided, never edited."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="events")
    kind = models.CharField(max_length=12, choices=EventKind)
    done_on = models.DateField()
    done_by = models.CharField(max_length=200)  # a person or a provider
    reference = models.CharField(max_length=100, blank=True)  # of the provider's certificate
    uncertainty = models.CharField(max_length=40, blank=True)  # U at k = 2, in the kind's unit
    failed = models.BooleanField(default=False)
    due_on = models.DateField(null=True)
    ice_point = models.CharField(max_length=40, blank=True)  # °C
    densities = models.JSONField(default=list)  # of a liquid: [°C, g/mL], coolest first
    mass = models.CharField(max_length=40, blank=True)  # of an empty mould, in g
    volume = models.CharField(max_length=40, blank=True)  # of a mould, in mL
    comment = models.TextField(blank=True)
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=clock.now)

    class Meta:
        ordering = ["done_on", "pk"]
        verbose_name = "equipment record"

    def __str__(self) -> str:
        kind = self.get_kind_display().lower()
        return f"{self.instrument}: {kind}, {clock.format_day(self.done_on)}"

    def get_absolute_url(self) -> str:
        return reverse("event", args=[self.pk])

    @property
    def is_calibration_or_check(self) -> bool:
        """Whether it is a calibration or a routine check."""
        return self.kind in (EventKind.CALIBRATION, EventKind.CHECK)

    @property
    def void_reason(self) -> str:
        return self.voiding.reason if hasattr(self, "voiding") else ""

    @property
    def pycnometer_calibration(self) -> "Calibration | None":
        return getattr(self, "calibration", None)

    @property
    def gives_figures(self) -> bool:
        """Whether a result can take a figure from it, such as a flask's Wa or a mould's volume."""
        return (
            bool(self.densities or self.volume or self.pycnometer_calibration) and not self.failed
        )

    @property
    def what(self) -> str:
        """How a sentence refers to it."""
        kind = "measurement" if self.densities else self.get_kind_display().lower()
        return f"{kind} of {clock.format_day(self.done_on)}"

    def was_void_at(self, moment: datetime) -> bool:
        return hasattr(self, "voiding") and self.voiding.at <= moment


class Voiding(AppendOnly):
    """The record that an event in a log is wrong, and no longer counts."""

    event = models.OneToOneField(Event, models.PROTECT, related_name="voiding")
    reason = models.TextField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=clock.now)

    def __str__(self) -> str:
        return str(self.event)


class Calibration(AppendOnly):
    """A pycnometer weighed empty and full of water."""

    event = models.OneToOneField(Event, models.PROTECT, related_name="calibration")
    vessel = models.CharField(max_length=10)
    empty = models.CharField(max_length=40)  # Wf in g, with the decimals that were typed
    weighings = models.JSONField()  # [Wi in g, Ti in °C] for each filling, likewise
    volume = models.CharField(max_length=40)  # mL
    balance = models.ForeignKey(Instrument, models.PROTECT, null=True, related_name="+")
    thermometer = models.ForeignKey(Instrument, models.PROTECT, null=True, related_name="+")
    warnings = models.JSONField(default=list)  # the signer of each run that uses it accepts these
    notes = models.JSONField(default=list)  # queries that were answered, and need no acceptance
    lines = models.JSONField(default=list)  # as the balance sent them, where it did

    def __str__(self) -> str:
        return str(self.event)

    @property
    def fillings(self) -> Fillings:
        return Fillings(self.empty, [(full, t) for full, t in self.weighings])


class Conclusion(AppendOnly):
    """A supervisor's finding on what a failure, or a wrong record, did to past results."""

    event = models.OneToOneField(Event, models.PROTECT, related_name="conclusion")
    text = models.TextField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=clock.now)

    def __str__(self) -> str:
        return str(self.event)
