"""The parts of a run's summary.

They are stored in every certificate's snapshot, under these names, so no field can be renamed or
change its meaning. A field with a default is one that the snapshots of release 0.1.0 lack.
Numbers are text with a decimal point, and times are the lab's own, in ISO 8601.
"""

from dataclasses import dataclass, field

from density.lab.doubts import Change
from density.methods.outcome import Result, Statement, Working


@dataclass(frozen=True)
class DeterminationSummary:
    number: int
    set_aside: str  # the reason, or blank if it counts
    by: str  # who set it aside


@dataclass(frozen=True)
class ReadingRow:
    """One entry of the method. Each list has an item for each determination, or one for the run."""

    key: str
    label: str
    unit: str
    numeric: bool
    needed: bool
    is_task: bool  # a tick of the checklist
    is_statement: bool  # words, which the method reports in its own way
    is_guide: bool  # no result rests on it
    whole_run: bool
    values: list[str]
    lines: list[str]  # as a balance sent them
    sources: list[str]
    read_on: list[str] = field(default_factory=list)  # the instruments' codes


@dataclass(frozen=True)
class DerivedRow:
    """A value that was worked out, and that a reader needs beside the readings."""

    key: str
    label: str
    unit: str
    values: list[str]


@dataclass(frozen=True)
class AxisSummary:
    label: str
    unit: str
    places: int  # to which its values are printed


@dataclass(frozen=True)
class PointSummary:
    """`x` and `y` have three more decimals than are printed."""

    number: int
    x: str
    y: str


@dataclass(frozen=True)
class TraceSummary:
    label: str
    through: list[list[str]]  # each [x, y], close enough to be joined by straight lines


@dataclass(frozen=True)
class MarkSummary:
    label: str
    x: str  # as printed
    y: str


@dataclass(frozen=True)
class CurveSummary:
    """All that is drawn of a series, so that a certificate never fits its curve again."""

    x: AxisSummary
    y: AxisSummary
    points: list[PointSummary]  # those that count, by x
    fit: TraceSummary | None
    bound: TraceSummary | None
    marks: list[MarkSummary]  # the first gives the result


@dataclass(frozen=True)
class FindingSummary:
    token: str
    level: str
    code: str
    message: str
    departure: bool
    comment: str
    comment_by: str
    identity: str = ""


@dataclass(frozen=True, kw_only=True)
class DoubtSummary:
    token: str
    message: str
    code: str = ""
    figures: list[str] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)


@dataclass(frozen=True)
class ConcessionSummary:
    by: str
    at: str
    reason: str


@dataclass(frozen=True, kw_only=True)
class BlockingDoubt(DoubtSummary):
    """A doubt that stops a run or needs a concession. On a certificate, each has its concession."""

    can_be_conceded: bool
    concession: ConcessionSummary | None


@dataclass(frozen=True)
class ChosenOption:
    key: str
    label: str
    value: str
    text: str


@dataclass(frozen=True)
class CalibrationSummary:
    id: int
    on: str
    by: str
    reference: str
    uncertainty: str
    due: str
    densities: list[list[str]]  # of a liquid: [°C, g/mL]
    comment: str
    # Only a pycnometer that was weighed has these, in any release. A mould has a volume.
    empty: str | None = None
    weighings: list[list[str]] | None = None
    volume: str | None = None
    warnings: list[str] | None = None


@dataclass(frozen=True)
class EquipmentSummary:
    id: int
    kind: str
    code: str
    description: str
    calibration: CalibrationSummary | None  # the one in force when it was used
    checked_on: str
    gave_density: bool = True  # of a liquid or a mould: the run took figures from that record


@dataclass(frozen=True)
class Correction:
    what: str
    old: str
    new: str
    numeric: bool
    first_by: str
    by: str
    at: str
    reason: str
    weighed_again: bool = False


@dataclass(frozen=True)
class LinkSummary:
    """An approved result, or a reference density, from which the run took figures."""

    key: str  # this and the label are those of its box
    label: str
    fills: list[str]  # the keys of the readings that came from it
    source: str  # as it prints. It has users' words in it
    certificate: str  # blank for figures from the client
    reference_number: int | None  # in the project's list of reference densities

    @property
    def statement(self) -> Statement:
        number = f" {self.reference_number}" if self.reference_number else ""
        return Statement(f"{self.label}{number}", self.source, typed=True)


@dataclass(frozen=True)
class Person:
    name: str
    role: str


@dataclass(frozen=True, kw_only=True)
class SummarySoFar:
    """The part of a run's summary that is shown beside a step."""

    determinations: list[DeterminationSummary]
    readings: list[ReadingRow]
    results: list[Result]
    findings: list[FindingSummary]
    departures: list[str]
    curve: CurveSummary | None = None  # only where the determinations are a series of points

    @property
    def noun(self) -> str:
        return "point" if self.curve else "determination"

    @property
    def has_checklist(self) -> bool:
        return any(row.is_task for row in self.readings)

    @property
    def has_imported_readings(self) -> bool:
        return any("import" in row.sources for row in self.readings)

    @property
    def instruments_to_name(self) -> set[str]:
        """The codes of the instruments, such as two balances, that a reader must tell apart."""
        by_unit: dict[str, set[str]] = {}
        for row in self.readings:
            by_unit.setdefault(row.unit, set()).update(filter(None, row.read_on))
        return {code for codes in by_unit.values() if len(codes) > 1 for code in codes}


@dataclass(frozen=True, kw_only=True)
class RunSummary(SummarySoFar):
    unfit: list[BlockingDoubt]
    options: list[ChosenOption]
    derived: list[DerivedRow]
    equipment: list[EquipmentSummary]
    corrections: list[Correction]
    working: list[Working]
    statements: list[Statement]
    tested_by: list[Person]
    tested_on: list[str]  # the first day, and the last if that is another
    tested_at: str  # the place
    remarks: str
    # What each determination that was set aside gave, by its number.
    set_aside_figures: dict[str, str] = field(default_factory=dict)
    basis: list[str] = field(default_factory=list)  # the °C that a relative density refers to
    links: list[LinkSummary] = field(default_factory=list)  # each is among the statements too

    @property
    def option_values(self) -> dict[str, str]:
        return {option.key: option.value for option in self.options}

    @property
    def headline_results(self) -> list[Result]:
        return [result for result in self.results if result.headline]
