"""The forms for equipment and its log."""

from fractions import Fraction
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator

from density.attachments.forms import AttachmentField
from density.attachments.uploads import MAX_MB
from density.core.refusals import Refused
from density.core.transactions import write_transaction
from density.lab.models import Lab, User
from density.methods.balance_lines import MAKES, read_line
from density.methods.outcome import Fillings
from density.methods.pycnometer import CALIBRATION, VESSEL
from density.ui.fields import DateInput, NumberField, NumberInput, option_field, reason_field
from density.ui.forms import model_values

from .models import EventKind, Instrument, InstrumentKind
from .queries import usable
from .serial_links import SERIAL_SETTINGS, SIMULATED
from .services import inventory, logbook
from .services.logbook import LogEntry

HAVE_CAPACITY = (InstrumentKind.BALANCE, InstrumentKind.PYCNOMETER, InstrumentKind.GRADUATE)
INTERVALS = {
    "calibration_months": "Blank means never. A due date that is already set does not move.",
    "check_months": "Blank means never. It counts from the last check or calibration.",
}
HAVE_A_SCALE = (InstrumentKind.BALANCE, InstrumentKind.THERMOMETER, InstrumentKind.GRADUATE)
# The kinds whose calibration gives a result its figures, and what the uncertainty is of.
MEASURED_HERE: dict[str, str] = {
    InstrumentKind.PYCNOMETER: "Of one filling to the mark.",
    InstrumentKind.MOULD: "Of the volume.",
    InstrumentKind.LIQUID: "Of the densities.",
}


def instrument_field(kind: str, *, required: bool = False) -> "forms.ModelChoiceField[Instrument]":
    """A choice among the instruments of this kind that are in use."""
    name = InstrumentKind(kind).label
    return forms.ModelChoiceField(
        usable(kind),
        label=name,
        required=required,
        empty_label="Choose…" if required else "Not recorded",
        error_messages={"required": f"Choose the {name.lower()}, or add one."},
    )


def _above_zero(text: str) -> None:
    if not Fraction(text):
        raise forms.ValidationError("This must be more than zero.")


def _uncertainty_field(instrument: Instrument) -> NumberField:
    return NumberField(
        label="Uncertainty, U (k = 2)",
        unit=instrument.unit,
        required=False,
        validators=[_above_zero],
        help_text=MEASURED_HERE.get(instrument.kind, "From its certificate."),
    )


class PairsForm(forms.Form):
    """A form with rows of two numbers, of which each row needs both or neither."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._pairs: list[tuple[str, ...]] = []

    def add_pair(self, fields: dict[str, forms.Field]) -> None:
        self.fields.update(fields)
        self._pairs.append(tuple(fields))

    def rows(self) -> list[list[forms.BoundField]]:
        return [[self[name] for name in pair] for pair in self._pairs]

    def clean(self) -> None:
        for pair in self._pairs:
            blank = [name for name in pair if self.cleaned_data.get(name) == ""]
            if len(blank) == 1:
                self.add_error(blank[0], "This row needs both of its figures.")

    def pairs(self) -> list[tuple[str, str]]:
        cleaned = self.cleaned_data
        return [
            (cleaned[first], cleaned[second]) for first, second in self._pairs if cleaned[first]
        ]


class InstrumentForm(forms.ModelForm):  # type: ignore[type-arg]
    class Meta:
        model = Instrument
        fields = ["description", "capacity", "readability", "calibration_months", "check_months"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        kind, unit = self.instance.kind, self.instance.unit
        self.fields["capacity"] = forms.IntegerField(
            min_value=1, max_value=1_000_000, widget=NumberInput(unit)
        )
        self.fields["readability"] = NumberField(
            unit=unit, validators=[_above_zero], help_text="The smallest step that it shows."
        )
        for name, kinds in (("capacity", HAVE_CAPACITY), ("readability", HAVE_A_SCALE)):
            if kind not in kinds:
                del self.fields[name]
        for name in self.fields.keys() & {"calibration_months", "check_months"}:
            self.fields[name].widget = NumberInput("months")
            self.fields[name].validators += [MinValueValidator(1), MaxValueValidator(240)]
            self.fields[name].help_text = INTERVALS[name]
        if self.instance.is_liquid:
            self.fields["description"].required = True
            self.fields["description"].help_text = "What it is, and its supplier or lot."


class EditInstrumentForm(InstrumentForm):
    reason = reason_field("Reason, if a figure or an interval changes", required=False)


class NewInstrumentForm(InstrumentForm):
    """An instrument, with its last calibration unless that has a page of its own."""

    class Meta(InstrumentForm.Meta):
        fields = ["code", "description", "capacity", "readability"]

    def __init__(self, data: Any, kind: str, **kwargs: Any) -> None:
        super().__init__(data, instance=Instrument(kind=kind), **kwargs)
        self.calibration_fields = {} if kind in MEASURED_HERE else self._calibration_fields()
        self.fields.update(self.calibration_fields)

    def _calibration_fields(self) -> dict[str, forms.Field]:
        months = self.instance.calibration_months
        return {
            "done_on": forms.DateField(label="Calibrated on", widget=DateInput, required=False),
            "done_by": forms.CharField(label="Calibrated by", max_length=200, required=False),
            "reference": forms.CharField(
                label="Certificate reference", max_length=100, required=False
            ),
            "uncertainty": _uncertainty_field(self.instance),
            "due_on": forms.DateField(
                label="Next due",
                widget=DateInput,
                required=False,
                help_text=f"Blank means after {months} months.",
            ),
        }

    def clean(self) -> None:
        super().clean()
        cleaned = self.cleaned_data
        if not any(cleaned.get(name) for name in self.calibration_fields):
            return
        for name, what in (("done_on", "its date"), ("done_by", "who did it")):
            if not cleaned.get(name) and not self.has_error(name):
                self.add_error(name, f"To record the calibration, give {what}.")
        if done_on := cleaned.get("done_on"):
            try:
                logbook.require_possible_dates(done_on, cleaned.get("due_on"))
            except Refused as refusal:
                self.add_error("done_on", str(refusal))

    @write_transaction()
    def add(self, by: User) -> Instrument:
        added = inventory.add(by=by, details={"kind": self.instance.kind, **model_values(self)})
        if self.cleaned_data.get("done_on"):
            details = {name: self.cleaned_data[name] for name in self.calibration_fields}
            logbook.record(
                by=by, instrument=added, entry=LogEntry(EventKind.CALIBRATION, **details)
            )
        return added


class EventForm(PairsForm):
    """A calibration or a routine check, for an instrument's log."""

    kind = forms.ChoiceField(
        label="What was done",
        choices=[(kind.value, kind.label) for kind in (EventKind.CALIBRATION, EventKind.CHECK)],
        widget=forms.RadioSelect,
    )
    outcome = forms.ChoiceField(
        choices=[("passed", "Passed"), ("failed", "Failed")], widget=forms.RadioSelect
    )
    done_on = forms.DateField(label="Date", widget=DateInput)
    due_on = forms.DateField(
        label="Next due", widget=DateInput, required=False, help_text="Blank uses its interval."
    )
    done_by = forms.CharField(label="Person or provider", max_length=200)
    reference = forms.CharField(label="Certificate reference", max_length=100, required=False)
    file = AttachmentField(
        label="Copy of the certificate",
        help_text=f"Optional: a PDF or a photo, up to {MAX_MB} MB. You can add it later.",
    )
    comment = reason_field("Comment", required=False)

    def __init__(
        self, data: Any, files: Any, instrument: Instrument, initial: dict[str, Any]
    ) -> None:
        initial = {"kind": "calibration", "outcome": "passed", **initial}
        super().__init__(data, files, initial=initial)
        self.fields["uncertainty"] = _uncertainty_field(instrument)
        if instrument.kind == InstrumentKind.THERMOMETER:
            self.fields["ice_point"] = NumberField(
                label="Reading in melting ice",
                unit="°C",
                signed=True,
                required=False,
                help_text="It passes within half a degree of zero.",
            )
        if instrument.is_liquid:
            for n in range(1, 5):
                temperature = NumberField(label=f"Temperature {n}", unit="°C", required=False)
                density = NumberField(label=f"Density {n}", unit="g/mL", required=False)
                self.add_pair({f"t{n}": temperature, f"density{n}": density})
        if instrument.is_mould:
            mass = NumberField(label="Mass, empty", unit="g", plausible=30000, required=False)
            volume = NumberField(label="Measured volume", unit="mL", plausible=9999, required=False)
            self.add_pair({"mass": mass, "volume": volume})

    def log_entry(self) -> LogEntry:
        cleaned = self.cleaned_data
        names = ("done_on", "due_on", "done_by", "reference", "uncertainty", "comment")
        return LogEntry(
            kind=EventKind(cleaned["kind"]),
            failed=cleaned["outcome"] == "failed",
            ice_point=cleaned.get("ice_point", ""),
            densities=[] if "mass" in cleaned else self.pairs(),
            mass=cleaned.get("mass", ""),
            volume=cleaned.get("volume", ""),
            **{name: cleaned[name] for name in names},
        )


class CalibrationForm(PairsForm):
    """The weighings that calibrate a pycnometer."""

    on = forms.DateField(label="Date", widget=DateInput)
    comment = reason_field("Comment", required=False)

    def __init__(self, data: Any, lab: Lab, initial: dict[str, Any]) -> None:
        super().__init__(data, initial={"on": lab.today(), **initial})
        for kind in (InstrumentKind.BALANCE, InstrumentKind.THERMOMETER):
            self.fields[kind.value] = instrument_field(kind, required=usable(kind).exists())
        self.fields["vessel"] = option_field(VESSEL, lab.decimal_mark)
        self.fields["Wf"] = NumberField(label="Empty, clean and dry (Wf)", unit="g")
        row = (("Wi", "full of water", "g"), ("Ti", "temperature", "°C"))
        for n in range(1, CALIBRATION.most_determinations + 1):
            self.add_pair(
                {
                    f"{key}{n}": NumberField(
                        label=f"Filling {n}: {what} ({key})", unit=unit, required=n == 1
                    )
                    for key, what, unit in row
                }
            )
        for name in self.masses():
            self.fields[name].widget.attrs["data-mass"] = "0"

    def masses(self) -> list[str]:
        """The names of the fields that take a mass."""
        return [name for name in self.fields if name.startswith("W")]

    def captured(self) -> list[str]:
        """The lines that a balance sent, where the masses were not typed."""
        sent = (str(self.data.get(name, "")) for name in self.masses())
        return [line for line in sent if read_line(line)]

    def fillings(self) -> Fillings:
        return Fillings(self.cleaned_data["Wf"], self.pairs())


class ConnectionForm(forms.Form):
    """The make and serial settings of a balance that is read by cable."""

    make = forms.ChoiceField(required=False)
    serial_settings = forms.CharField(
        required=False,
        max_length=20,
        help_text="As its menu has them, such as 9600 8N1. Blank means the usual ones.",
    )

    def __init__(self, data: Any, balance: Instrument, lab: Lab) -> None:
        super().__init__(data, initial={name: getattr(balance, name) for name in self.base_fields})
        makes = [(key, f"{make.label}: usually {make.settings}") for key, make in MAKES.items()]
        demo = [(SIMULATED, "Simulated: made-up weighings")] if lab.is_demo else []
        self.fields["make"] = forms.ChoiceField(
            choices=[("", "Not connected"), *makes, *demo], required=False
        )

    def clean_serial_settings(self) -> str:
        text = " ".join(self.cleaned_data["serial_settings"].upper().split())
        if text and not SERIAL_SETTINGS.fullmatch(text):
            raise forms.ValidationError(
                "Give the baud rate, a space, then data bits, parity (N, E or O) and stop bits, "
                "such as 2400 7E1."
            )
        return text
