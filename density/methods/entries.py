"""The things that a technician writes down, and how each is read."""

from dataclasses import dataclass, replace
from datetime import date
from enum import Enum, auto
from functools import cached_property

from .quantities import Quantity
from .typed import Unreadable, read_number


class Kind(Enum):
    MASS = auto()
    TEMPERATURE = auto()
    DURATION = auto()
    NUMBER = auto()
    COUNT = auto()
    TICK = auto()
    TEXT = auto()
    DATE = auto()
    PYCNOMETER = auto()
    LINK = auto()  # names an approved result, whose figures then fill other entries


class Need(Enum):
    REQUIRED = auto()
    AT_BENCH = auto()  # a run needs it; a worksheet given to `calculate` may leave it out
    OPTIONAL = auto()


class Holds(Enum):
    """What is in the pycnometer, where a weighing says something about the pycnometer itself."""

    NOTHING = auto()
    LIQUID = auto()  # filled to the mark
    SOIL_AND_LIQUID = auto()  # likewise


@dataclass(frozen=True)
class Entry:
    key: str
    label: str
    kind: Kind
    unit: str = ""
    need: Need = Need.REQUIRED
    help: str = ""
    decimals: int | None = None  # what the method weighs to; fewer is a `resolution` warning
    plausible: int = 0  # the largest likely value, where that could be written with thousands
    minutes: int | None = None  # when its timer falls due
    every: int = 0  # minutes between stirs, while its timer runs
    net_of: str | None = None  # for a mass dried until constant: its container's key, or ""
    longest: int = 200  # characters of text
    may_differ: bool = False  # asked once for the run, but a determination may give its own
    calibrated_as: str = ""  # the pycnometer must have a calibration as this vessel
    from_sample: bool = False  # offer the particle densities approved for this sample
    times: str = ""  # the wait that it sets. It is read again and again, which is no correction
    read_on: str = ""  # the kind of equipment that it comes from
    holds: Holds | None = None
    at: str = ""  # the temperature that it belongs to: another entry's key, or digits
    carried_over: bool = False  # words that seldom change: a new run is offered the last run's
    takes: Quantity | None = None  # what it is, where another test can give it
    fills: tuple[str, ...] = ()  # a link's entries. A result is on offer if it gives the first
    of_mould: str = ""  # "mass" or "volume": the run's mould gives it, unless it is typed
    in_mould: bool = False  # weighing it is a use of the run's mould
    supplied: bool = False  # a figure from elsewhere: only its last digit enters a budget
    names_vessel: bool = False  # its text, such as a tin's number, heads the later steps too
    weigh_to: str = ""  # the key of a limit, in g, by which a lab can change `decimals`
    next_pour: str = ""  # the key of the reading that takes what its graduate could not hold
    usual_capacity: int = 0  # of that graduate, unless the run names one that has its own

    @cached_property
    def symbol(self) -> str:
        """The method's own letter for it, such as M1, if it has one."""
        return self.key if self.key[0].isupper() and "_" not in self.key else ""

    @cached_property
    def title(self) -> str:
        return f"{self.label} ({self.symbol})" if self.symbol else self.label

    @cached_property
    def numeric(self) -> bool:
        return self.kind not in (Kind.TICK, Kind.TEXT, Kind.DATE, Kind.PYCNOMETER, Kind.LINK)

    def read(self, text: str) -> str:
        """The value in its stored form. Blank stays blank: missing, never zero."""
        as_sent, text = text, text.strip()
        if not text:
            return ""
        if self.kind is Kind.TICK:
            return _read_tick(text)
        if self.kind is Kind.DATE:
            return _read_date(text)
        if not self.numeric:
            if len(text) > self.longest:
                raise Unreadable(f"This has {len(text)} characters; the most is {self.longest}.")
            return text.replace("\r\n", "\n")
        value = read_number(
            as_sent, unit=self.unit, plausible=self.plausible, signed=self.kind is Kind.TEMPERATURE
        )
        if self.kind is Kind.COUNT and (not value.isdigit() or value == "0"):
            raise Unreadable(f"“{text}” is not a count. Type a whole number, 1 or more.")
        return value


def _read_tick(text: str) -> str:
    if text.lower() not in ("yes", "no"):
        raise Unreadable(f"“{text[:40]}” is neither yes nor no.")
    return "yes" if text.lower() == "yes" else ""


def _read_date(text: str) -> str:
    try:
        return date.fromisoformat(text).isoformat()
    except ValueError:
        raise Unreadable(f"“{text[:40]}” is not a date. Write it as 2026-11-17.") from None


def mass(
    key: str,
    label: str,
    decimals: int | None = None,
    *,
    need: Need = Need.REQUIRED,
    plausible: int = 9999,
    help: str = "",
    holds: Holds | None = None,
    at: str = "",
    net_of: str | None = None,
) -> Entry:
    plausible = 0 if decimals == 3 else plausible
    entry = Entry(key, label, Kind.MASS, "g", need, help, decimals, plausible)
    return replace(entry, read_on="balance", holds=holds, at=at, net_of=net_of)


def temperature(key: str, label: str, *, need: Need = Need.REQUIRED, help: str = "") -> Entry:
    return Entry(key, label, Kind.TEMPERATURE, "°C", need, help, read_on="thermometer")


def hours(key: str, label: str, due: int | None = None) -> Entry:
    return Entry(key, label, Kind.DURATION, "h", Need.OPTIONAL, minutes=due and due * 60)


def minutes(key: str, label: str, due: int | None = None) -> Entry:
    return Entry(key, label, Kind.DURATION, "min", Need.OPTIONAL, minutes=due)


def count(key: str, label: str) -> Entry:
    return Entry(key, label, Kind.COUNT, need=Need.OPTIONAL)


def tick(key: str, label: str) -> Entry:
    return Entry(key, label, Kind.TICK, need=Need.OPTIONAL)


def text(key: str, label: str, *, need: Need = Need.OPTIONAL, help: str = "") -> Entry:
    return Entry(key, label, Kind.TEXT, need=need, help=help)


def link(key: str, label: str, *fills: Entry) -> Entry:
    """A box for choosing an approved result in place of typing `fills`. Give it once for a run."""
    keys = tuple(entry.key for entry in fills)
    hint = "When you save, it fills in the figures below."
    return Entry(key, label, Kind.LINK, need=Need.OPTIONAL, help=hint, fills=keys)


def liquid_density(label: str, key: str = "liquid_density", *, at: str) -> Entry:
    hint = "As measured, best to four decimals."
    entry = Entry(key, label, Kind.NUMBER, "g/mL", help=hint, may_differ=True)
    return replace(entry, read_on="liquid", at=at)


def pycnometer(label: str, *, calibrated_as: str = "") -> Entry:
    need = Need.REQUIRED if calibrated_as else Need.AT_BENCH
    return Entry("pycnometer", label, Kind.PYCNOMETER, need=need, calibrated_as=calibrated_as)


T_FILL = temperature(
    "T_fill",
    "Temperature of the liquid-only filling",
    need=Need.OPTIONAL,
    help="Leave blank if it is the same as in the weighing with soil.",
)
LOW_TEMPERATURE_DRYING = tick("low_temperature_drying", "Dried at low temperature, under vacuum")
DRYING_TIME = hours("drying_h", "Time in the oven")
BATH_TIME = minutes("bath_min", "Time in the bath")
