"""What a calculation takes and what it gives."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

# Raise this when the same readings could give another result. Certificates record it.
CALCULATION_VERSION = 2


@dataclass(frozen=True)
class Fillings:
    """A pycnometer's calibration: its empty mass, and each (Wi, Ti) with water."""

    empty: str
    weighings: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Column:
    """One determination as it was entered."""

    number: int
    readings: Mapping[str, str]
    calibration: Fillings | None = None
    drying: Sequence[str] = ()  # successive weighings of the dry mass, with its container if any


@dataclass(frozen=True)
class Finding:
    level: Literal["stop", "warn"]
    code: str
    readings: tuple[str, ...]
    message: str
    determination: int | None = None
    departure: bool = False
    subject: str = ""  # tells apart two findings of one code on one determination
    # A warning's values and limits, each as "name=digits". They do not depend on its wording.
    figures: tuple[str, ...] = ()
    remedy: str = ""  # said at the bench, and not printed for the client
    to_do: bool = False  # a stop that more work will clear, though no box is empty

    @property
    def is_next_work(self) -> bool:
        """Whether it only says what is still to do. At the bench, that is no error."""
        return self.to_do or self.code == "missing"

    @property
    def identity(self) -> str:
        """Stays the same while the finding stands, so that a comment can be tied to it."""
        return f"{self.code}.{self.determination or 0}.{self.subject}"


@dataclass(frozen=True)
class Working:
    """One line of arithmetic: the formula, the formula with its numbers, and the value."""

    determination: int | None
    label: str
    symbol: str
    formula: str
    numbers: str
    value: str
    unit: str
    clause: str


@dataclass(frozen=True)
class Result:
    key: str
    label: str
    value: str
    unit: str
    headline: bool
    beyond_method: bool
    also: str  # the same value in another unit


@dataclass(frozen=True)
class Statement:
    """Something that the method says to report beside the results."""

    label: str
    text: str
    typed: bool = False  # a user's own words, to be printed untouched


@dataclass(frozen=True)
class Advice:
    """Guidance that follows from an entry. It is not a finding."""

    key: str
    determination: int | None
    message: str
    seconds: int | None = None  # a wait that can be timed


@dataclass(frozen=True)
class Point:
    number: int  # of its determination
    x: Fraction
    y: Fraction


@dataclass(frozen=True)
class Trace:
    """A line to draw. It is worked out only where it is drawn."""

    label: str
    at: Callable[[Fraction], Fraction] = field(compare=False)


@dataclass(frozen=True)
class Mark:
    label: str
    x: Fraction
    y: Fraction


@dataclass(frozen=True)
class Curve:
    """A series as far as it has got. It is given even beside a stop."""

    points: Sequence[Point]  # the sound ones, by x
    fit: Trace | None = None
    bound: Trace | None = None  # a line that no point should pass
    marks: Sequence[Mark] = ()  # its peaks. The first gives the result, and the last is the fit's


@dataclass
class Outcome:
    results: list[Result] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    working: list[Working] = field(default_factory=list)
    statements: list[Statement] = field(default_factory=list)
    departures: list[str] = field(default_factory=list)  # by choice, besides those found
    advice: list[Advice] = field(default_factory=list)
    exact: dict[str, Fraction] = field(default_factory=dict)  # each result before its rounding
    particle_density: Fraction | None = None  # g/mL of the solids, to offer to a core
    # The exact value of each line of working, by determination (None for the run) and key.
    # A key that is worked out twice holds the later value.
    worked: dict[tuple[int | None, str], Fraction] = field(default_factory=dict)
    # For each result that is a mean: its sound determinations by number, even beside a stop.
    each: dict[str, dict[int, Fraction]] = field(default_factory=dict)
    basis: tuple[str, ...] = ()  # the °C that a relative density refers to, as "20" or "25/25"
    curve: Curve | None = None
    by_hand: bool = False  # a person read the results from the curve, so they have no budget

    @property
    def stops(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.level == "stop"]

    @property
    def faults(self) -> list[Finding]:
        """The stops that are more than work still to do."""
        return [finding for finding in self.stops if not finding.is_next_work]

    @property
    def warnings(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.level == "warn"]

    @property
    def reportable(self) -> bool:
        return not self.stops
