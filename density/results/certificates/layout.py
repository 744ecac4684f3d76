"""Which parts of a snapshot a certificate prints, ready for its template."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil
from typing import TypeVar

from density.bench.models import Status
from density.bench.summary.parts import (
    BlockingDoubt,
    DerivedRow,
    DeterminationSummary,
    EquipmentSummary,
    ReadingRow,
    RunSummary,
)
from density.lab.clock import format_day
from density.methods.conformity import worst
from density.methods.outcome import Result
from density.methods.rounding import places_in

from .snapshot.reader import SampleDetails, Snapshot, unit_and_uncertainty

FIGURES_ACROSS = 4
Item = TypeVar("Item")


@dataclass(frozen=True)
class PrintedResult(Result):
    expanded: str | None  # U, if the certificate prints it
    verdict: str  # the worst of its limits', or blank if it has none

    @property
    def unit_and_uncertainty(self) -> str:
        return unit_and_uncertainty(self.value, self.unit, self.expanded)

    @property
    def _has_u_apart(self) -> bool:
        return bool(self.expanded) and places_in(self.expanded or "") != places_in(self.value)

    @property
    def beside(self) -> str:
        """What follows a large figure: its unit, and U if that can go after ±."""
        return self.unit if self._has_u_apart else self.unit_and_uncertainty

    @property
    def beneath(self) -> str:
        u = f"U = {self.expanded} {self.unit}".strip() if self._has_u_apart else ""
        return " ".join(f"({part})" for part in (u, self.also) if part)


@dataclass(frozen=True)
class PrintedRow:
    """A row of the table of readings, with a value for each determination that counts."""

    key: str
    label: str
    unit: str
    values: list[str]
    numeric: bool
    derived: bool

    @property
    def title(self) -> str:
        return f"{self.label}, calculated" if self.derived else self.label


@dataclass(frozen=True)
class Layout:
    results: list[PrintedResult]
    columns: list[DeterminationSummary]  # those that count
    set_aside: list[tuple[DeterminationSummary, str]]  # each with what it gave
    whole_run_rows: list[ReadingRow]
    rows: list[PrintedRow]
    equipment: list[str]
    departures: list[str]
    concessions: list[BlockingDoubt]
    retest: str  # what it repeats, or blank

    @property
    def with_uncertainty(self) -> bool:
        return any(result.expanded for result in self.results)

    @property
    def goes_beyond_method(self) -> bool:
        return any(result.beyond_method for result in self.results)

    @property
    def further_results(self) -> list[PrintedResult]:
        """Those that are not set large: the supporting ones, unless all fit in one row."""
        if len(self.results) <= FIGURES_ACROSS:
            return []
        return [result for result in self.results if not result.headline]

    @property
    def figures(self) -> list[list[PrintedResult]]:
        """The results that are set large, in rows."""
        large = [result for result in self.results if result not in self.further_results]
        across = FIGURES_ACROSS + 1 if len(large) == FIGURES_ACROSS + 1 else FIGURES_ACROSS
        return [large[start : start + across] for start in range(0, len(large), across)]

    @property
    def has_words_beneath(self) -> bool:
        return any(result.beneath for row in self.figures for result in row)

    @property
    def reading_lines(self) -> list[list[PrintedRow]]:
        """The rows two abreast, if there are few enough columns."""
        return two_abreast(self.rows) if len(self.columns) <= 2 else [[row] for row in self.rows]


def two_abreast(items: list[Item]) -> list[list[Item]]:
    """Lines that read down the left column, and then down the right."""
    half = ceil(len(items) / 2)
    return [items[line::half] for line in range(half)]


def build_layout(snapshot: Snapshot) -> Layout:
    test = snapshot.test
    readings = [r for r in test.readings if not (r.is_task or r.is_statement or r.is_guide)]
    rows = [_printed_row(row, test) for row in readings if not row.whole_run]
    rows += [_printed_row(row, test) for row in test.derived]
    return Layout(
        results=printed_results(snapshot),
        columns=[each for each in test.determinations if not each.set_aside],
        set_aside=[
            (each, test.set_aside_figures.get(str(each.number), ""))
            for column, each in enumerate(test.determinations)
            if each.set_aside and not _is_unused_point(test, column)
        ],
        whole_run_rows=[row for row in readings if row.whole_run and row.values[0]],
        rows=[row for row in rows if any(row.values)],
        equipment=[_describe_equipment(item, test) for item in test.equipment],
        departures=[*test.departures, *(f.message for f in test.findings if f.departure)],
        concessions=[doubt for doubt in test.unfit if doubt.concession],
        retest=_describe_retest(snapshot),
    )


def _is_unused_point(test: RunSummary, column: int) -> bool:
    """A run starts with spare points. One that never had a reading tells the client nothing."""
    has_readings = any(row.values[column] for row in test.readings if not row.whole_run)
    gave_figures = str(test.determinations[column].number) in test.set_aside_figures
    return bool(test.curve) and not has_readings and not gave_figures


def printed_results(snapshot: Snapshot) -> list[PrintedResult]:
    expanded = snapshot.uncertainty.printable if snapshot.prints_uncertainty else {}
    limits = [limit for _, limit in snapshot.conformity.limits]
    return [
        PrintedResult(
            **vars(result),
            expanded=expanded.get(result.key),
            verdict=worst(limit.verdict for limit in limits if limit.key == result.key),
        )
        for result in snapshot.test.results
    ]


def _printed_row(row: ReadingRow | DerivedRow, test: RunSummary) -> PrintedRow:
    columns = zip(row.values, test.determinations, strict=True)
    values = [value for value, determination in columns if not determination.set_aside]
    if isinstance(row, DerivedRow):
        return PrintedRow(row.key, row.label, row.unit, values, numeric=True, derived=True)
    return PrintedRow(row.key, row.label, row.unit, values, row.numeric, derived=False)


def describe_sampling(sample: SampleDetails) -> str:
    day = format_day(sample.sampled_on) if sample.sampled_on else ""
    lab = "this laboratory" if sample.sampled_by_lab else ""
    by = " of ".join(filter(None, [sample.sampled_by, lab]))
    return ", by ".join(filter(None, [day or "Date not given", by]))


def _describe_retest(snapshot: Snapshot) -> str:
    if not (earlier := snapshot.repeats):
        return ""
    text = f"This repeats run {earlier.run}"
    if earlier.sample != snapshot.sample.number:
        text += f" of sample {earlier.sample}"
    if earlier.certificate:
        text += f", certificate {earlier.certificate}"
    if earlier.status == Status.VOIDED:
        text += f", which was {'withdrawn' if earlier.certificate else 'voided'}: {earlier.reason}"
    return text


def _describe_equipment(item: EquipmentSummary, test: RunSummary) -> str:
    """An instrument's name, with its calibration's date only if the run relied on that record.

    That is, if the run took figures from it or was checked by it.
    """
    name, record = f"{item.kind} {item.code}", item.calibration
    if item.code in test.instruments_to_name:
        return f"{name} (for {', '.join(_readings_on(item.code, test))})"
    if not record:
        return name
    day = format_day(record.on)
    if record.densities or (record.volume and not record.weighings):
        return f"{name} (measured {day})" if item.gave_density else name
    return f"{name} (calibrated {day})" if record.weighings else name


def _readings_on(code: str, test: RunSummary) -> Iterator[str]:
    """The names of the readings that an instrument gave."""
    for row in (row for row in test.readings if code in row.read_on):
        name = row.key if row.key[0].isupper() else row.label.lower()
        if {*row.read_on} <= {code, ""}:
            yield name
        else:
            columns = zip(test.determinations, row.read_on, strict=True)
            yield from (f"{name} of {test.noun} {d.number}" for d, on in columns if on == code)
