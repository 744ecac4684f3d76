"""Reading a filled template as the runs that it describes. Nothing is saved here."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction

from density.bench.doubts.suitability import REQUIRED_EQUIPMENT
from density.bench.state.slots import WHOLE_RUN, Slot, equipment_field_name
from density.bench.state.steps import equipment_kinds
from density.equipment.models import Instrument, InstrumentKind
from density.exchange.tables import (
    BadFile,
    Cell,
    DateOrder,
    Layout,
    Problem,
    Row,
    Table,
    normalised,
    raise_if_any,
    read_dates,
)
from density.exchange.tables.notes import grouped
from density.exchange.tables.problems import shortened
from density.lab.method_settings import lab_options
from density.lab.models import Lab
from density.methods.declaration import NOTES, Method, Option
from density.methods.entries import Entry, Kind
from density.methods.typed import Unreadable
from density.samples.models import Sample

from . import columns
from .columns import DETERMINATION, KNOWN_AS, METHOD, REPEAT, SAMPLE, either
from .readings_table import read_method_and_layout

# An import is one transaction, and everyone else who saves waits for it. These take a few seconds.
MAX_RUNS, MAX_ROWS = 40, 80

_TICKS = {
    **dict.fromkeys(("y", "x", "true", "1", "✓"), "yes"),
    **dict.fromkeys(("n", "false", "0"), "no"),
}
_DECIMAL_COMMA = re.compile(r"[0-9.' ]+,(?:[0-9]{1,2}|[0-9]{4,})(?![0-9,.])|0,[0-9]")
_GROUPED_BY_POINT = re.compile(r"([1-9][0-9]{0,2})\.([0-9]{3})(?![0-9,.])")
_JOINED = "Merged cells make this a part of the determination above, so it is no further one."
_STRAY = "This has no sample and no readings, so it is passed over."
_SHARED = (
    "Every mass in this row is merged with row {}, so it has no weighing of its own. "
    "Unmerge the cells, and give each row its own readings."
)


@dataclass
class FileRun:
    """One run, as the file's rows describe it."""

    rows: list[Row]
    sample: Sample
    repeat: int
    determinations: int = 1
    options: dict[str, str] = field(default_factory=dict)
    equipment: dict[str, Instrument] = field(default_factory=dict)
    typed: dict[Slot, str] = field(default_factory=dict)
    cells: dict[Slot, Cell] = field(default_factory=dict)  # where each of those was


@dataclass(frozen=True)
class ReadingsFile:
    table: Table
    method: Method
    runs: list[FileRun]
    notes: list[str]  # on what was passed over or inferred


def read(content: bytes | str, order: DateOrder | None = None) -> ReadingsFile:
    method, layout = read_method_and_layout(content)
    return _Reader(layout, method).read(order)


class _Reader:
    """Reads a table's runs. It goes on after a problem, so that all are reported together."""

    def __init__(self, layout: Layout, method: Method) -> None:
        self.layout = layout
        self.table = table = layout.table
        self.method = method
        self.problems = list[Problem]()
        self.joined = list[Problem]()  # notes on rows that merged cells join to the one above
        self.guessed: dict[str, Option] = {}  # those with no default, which the file does not give
        self.entries = [entry for entry in method.entries.values() if entry.key in table.matched]
        self.mass_columns = {table.matched[e.key] for e in self.entries if e.kind is Kind.MASS}
        filled = {
            row.number: self._sample_number(row) for row in table.rows if self._has_readings(row)
        }
        tested = set(filled.values()) - {""}
        # A sample's other rows may still hold its date, or a remark.
        self.rows = [
            row for row in table.rows if row.number in filled or self._sample_number(row) in tested
        ]
        self.filled = len(filled)
        self.instruments = {each.code.casefold(): each for each in Instrument.objects.all()}
        self.lab_options = lab_options(Lab.current(), method)
        self.dates: dict[Cell, str] = {}
        numbers = (c for e in self.entries if e.numeric for c in self._cells(self.rows, e.key))
        self.decimal_commas = any(_DECIMAL_COMMA.match(cell.text) for cell in numbers)

    def read(self, order: DateOrder | None) -> ReadingsFile:
        if not self.rows:
            raise BadFile("No row has any readings. Fill the template in, and save it.")
        if self.filled > MAX_ROWS:
            raise _too_many(f"{self.filled:,} rows with readings", MAX_ROWS)
        for entry in (entry for entry in self.entries if entry.kind is Kind.DATE):
            dates, problems = read_dates(self.table, self._cells(self.rows, entry.key), order)
            self.dates |= {cell: day.isoformat() for cell, day in dates.items()}
            self.problems += problems
        runs = self._runs()
        if len(runs) > MAX_RUNS:
            raise _too_many(f"{len(runs)} runs", MAX_RUNS)
        for run in runs:
            self._fill(run)
        raise_if_any(self.problems)
        return ReadingsFile(self.table, self.method, runs, list(self._notes()))

    def _has_readings(self, row: Row) -> bool:
        """Whether a row has a reading.

        What the template filled in, or a date copied down, is not one.
        """
        return any(self.table.cell(row, e.key).text for e in self.entries if e.numeric)

    def _sample_number(self, row: Row) -> str:
        return self.table.cell(row, SAMPLE.key).text.upper()

    def _cells(self, rows: list[Row], key: str) -> list[Cell]:
        return [cell for row in rows if (cell := self.table.cell(row, key)).text]

    def _add_problem(self, cell: Cell, cause: str) -> None:
        self.problems.append(self.table.problem(cell, cause))

    def _runs(self) -> list[FileRun]:
        numbers = set(map(self._sample_number, self.rows))
        samples = Sample.objects.in_bulk(numbers, field_name="number")
        runs: dict[tuple[Sample, int], FileRun] = {}
        for row in self.rows:
            if sample := self._sample(row, samples):
                repeat = self._whole_number(self.table.cell(row, REPEAT.key), 0, 99) or 0
                runs.setdefault((sample, repeat), FileRun([], sample, repeat)).rows.append(row)
        return [run for run in runs.values() if any(map(self._has_readings, run.rows))]

    def _sample(self, row: Row, samples: dict[str, Sample]) -> Sample | None:
        cell = self.table.cell(row, SAMPLE.key)
        known_as_cell = self.table.cell(row, KNOWN_AS.key)
        if not (sample := samples.get(cell.text.upper())):
            cause = "This is empty."
            if cell.text:
                cause = f"No sample has the number “{shortened(cell.text)}”."
            self._add_problem(cell, f"{cause} Give the lab's number, as on its label.")
        elif normalised(known_as_cell.text) not in normalised(known := columns.known_as(sample)):
            self._add_problem(
                known_as_cell, f"{sample} is “{known}”. Check the number, or clear this cell."
            )
        return sample

    def _whole_number(self, cell: Cell, least: int, most: int) -> int | None:
        whole = re.fullmatch(r"([0-9]{1,9})(?:[.,]0*)?", cell.text)
        if whole and least <= int(whole[1]) <= most:
            return int(whole[1])
        if cell.text:
            wanted = f"a whole number from {least} to {most}" if most > least else least
            self._add_problem(cell, f"“{shortened(cell.text)}” is not {wanted}.")
        return None

    def _fill(self, run: FileRun) -> None:
        method, problems_before = self.method, len(self.problems)
        filled = {entry.key for entry in self.entries if self._cells(run.rows, entry.key)}
        run.options = {o.key: self._choice(run, o, filled) for o in columns.own_options(method)}
        options = run.options | self.lab_options
        if len(self.problems) == problems_before:
            for refusal in method.refusals(options):
                key = next((key for key in refusal.keys if key in self.table.matched), METHOD.key)
                self._add_problem(self.table.cell(run.rows[0], key), refusal.message)
        if len(self.problems) > problems_before:
            return  # which entries it takes is not known
        for kind in equipment_kinds(method):
            if kind in method.equipment(options):
                self._read_equipment(run, kind)
        steps = list(method.steps(options))
        whole_run = {e.key: e for step in steps if step.whole_run for e in step.entries}
        whole_run |= {entry.key: entry for entry in NOTES}
        per_determination = {e.key: e for step in steps if not step.whole_run for e in step.entries}
        used = [
            row for row in run.rows if any(self._cells([row], key) for key in per_determination)
        ]
        rows = self._rows_by_determination(run, self._without_joined(run, used, per_determination))
        run.determinations = max([method.fewest_determinations, *rows])
        for key in (entry.key for entry in self.entries):
            if key in whole_run:
                cells = self._cells(run.rows, key)
                self._read_entry(run, Slot(WHOLE_RUN, key), whole_run[key], cells)
            elif key in per_determination:
                for number, row in rows.items():
                    cells = self._cells([row], key)
                    self._read_entry(run, Slot(number, key), per_determination[key], cells)
            else:
                for cell in self._cells(run.rows, key):
                    cause = "This run's choices do not ask for it. Check them, or clear it."
                    self._add_problem(cell, cause)

    def _without_joined(self, run: FileRun, used: list[Row], keys: Iterable[str]) -> list[Row]:
        """The rows without those whose weighings are all merged with an earlier row's.

        One set of weighings must not count as two determinations, or as two samples' tests.
        """
        kept, own_rows = [], {row.number for row in run.rows}
        for row in used:
            cells = [cell for key in keys for cell in self._cells([row], key)]
            weighings = [cell for cell in cells if cell.column in self.mass_columns]
            if not weighings or not all(cell.merged_from for cell in weighings):
                kept.append(row)
            elif all(cell.merged_from in own_rows for cell in cells):
                self.joined.append(Problem(_JOINED, row.number))
            else:
                self._add_problem(weighings[0], _SHARED.format(weighings[0].merged_from))
        return kept

    def _rows_by_determination(self, run: FileRun, used: list[Row]) -> dict[int, Row]:
        """The rows by determination. One that gives no number is the next determination."""
        rows, most = dict[int, Row](), self.method.most_determinations
        for row in used:
            cell = self.table.cell(row, DETERMINATION.key)
            next_number = min(max([0, *rows]) + 1, most)
            number = self._whole_number(cell, 1, most) if cell.text else next_number
            if number in rows:
                self._add_problem(
                    cell if cell.text else self.table.cell(row, SAMPLE.key),
                    f"Row {rows[number].number} is already {self.method.noun} {number} of "
                    f"{run.sample}. If this row is a further test, give it {run.repeat + 1} "
                    "under Repeat.",
                )
            elif number:
                rows[number] = row
        return rows

    def _first_agreed(self, values: dict[Cell, str]) -> Cell | None:
        """The first of the cells, with a problem for each that differs from it.

        What holds for a whole run may be on any of its rows.
        """
        first = next(iter(values), None)
        for cell, value in values.items():
            if first and value != values[first]:
                cause = f"Row {first.row} has “{shortened(first.text)}”, and a run has only one."
                self._add_problem(cell, cause)
        return first

    def _choice(self, run: FileRun, option: Option, filled: set[str]) -> str:
        """The run's choice for an option.

        With no column for it, the readings decide, as in `calculate`.
        """
        if option.key not in self.table.matched:
            if option.assumed(filled) is None:
                self.guessed[option.key] = option
            implied = (c.value for c in option.choices if filled.intersection(c.implied_by))
            return next(implied, option.choices[0].value)
        names = {_spelling(name): c.value for c in option.choices for name in (c.label, c.value)}
        cells = self._cells(run.rows, option.key)
        wanted = either(c.value for c in option.choices)
        if not cells:
            self._add_problem(
                self.table.cell(run.rows[0], option.key), f"This is empty. Give {wanted}."
            )
        values = {}
        for cell in cells:
            if value := names.get(_spelling(cell.text)):
                values[cell] = value
            else:
                self._add_problem(cell, f"“{shortened(cell.text)}” is not a choice. Give {wanted}.")
        return values[first] if (first := self._first_agreed(values)) else ""

    def _read_equipment(self, run: FileRun, kind: str) -> None:
        key = equipment_field_name(kind)
        cells = self._cells(run.rows, key)
        named = {cell: instrument for cell in cells if (instrument := self._instrument(cell, kind))}
        codes = {cell: instrument.code for cell, instrument in named.items()}
        if first := self._first_agreed(codes):
            run.equipment[kind] = named[first]
        elif kind in REQUIRED_EQUIPMENT and not cells:
            where = "" if key in self.table.matched else f" in a column headed {kind.title()}"
            cause = f"Give the code of the {kind} that was used{where}. {self._in_use(kind)}"
            self._add_problem(self.table.cell(run.rows[0], key), cause)

    def _instrument(self, cell: Cell, kind: str) -> Instrument | None:
        code = cell.text.casefold()  # the CSV template puts ' before a code such as -1
        instrument = self.instruments.get(code) or self.instruments.get(code.removeprefix("'"))
        if instrument and instrument.kind == kind and instrument.in_use:
            return instrument
        what = f"No {InstrumentKind(kind).label.lower()} in use"
        self._add_problem(
            cell, f"{what} has the code “{shortened(cell.text)}”. {self._in_use(kind)}"
        )
        return None

    def _in_use(self, kind: str) -> str:
        codes = [
            each.code for each in self.instruments.values() if each.kind == kind and each.in_use
        ]
        return f"In use: {shortened(', '.join(codes), 80)}." if codes else "Add it under Equipment."

    def _read_entry(self, run: FileRun, slot: Slot, entry: Entry, cells: list[Cell]) -> None:
        texts, values = {}, {}
        for cell in cells:
            try:
                texts[cell] = self._as_typed(entry, cell)
                values[cell] = comparable(entry, texts[cell])
            except Unreadable as error:
                self._add_problem(cell, str(error))
        if first := self._first_agreed(values):
            run.typed[slot], run.cells[slot] = texts[first], first

    def _as_typed(self, entry: Entry, cell: Cell) -> str:
        """A cell's text, as someone would type it in the entry's box."""
        if entry.kind is Kind.DATE:
            return self.dates.get(cell, "")
        if entry.kind is Kind.TICK:
            return _TICKS.get(cell.text.lower(), cell.text)
        if entry.kind is Kind.PYCNOMETER:
            pycnometer = self._instrument(cell, InstrumentKind.PYCNOMETER)
            return pycnometer.code if pycnometer else ""
        if entry.kind in (Kind.COUNT, Kind.LINK):  # a link may be a reference density's number
            return re.sub(r"[.,]0{1,2}$", "", cell.text)
        parts = self.decimal_commas and not cell.numeric and _GROUPED_BY_POINT.match(cell.text)
        if parts and int(thousands := parts[1] + parts[2]) <= entry.plausible:
            raise Unreadable(
                f"“{cell.text}” is ambiguous, since other cells have decimal commas. "
                f"Write it as {thousands} or {parts[1]},{parts[2]}0."
            )
        return cell.text

    def _notes(self) -> Iterator[str]:
        table = self.table
        for option in self.guessed.values():
            yield (
                f"No column gives “{option.label}”, so it is taken as “{option.choices[0].label}”. "
                f"If that is wrong, add a column headed {option.key}."
            )
        if unused := [str(h) for h in table.unused if columns.holds_anything(table, h)]:
            yield f"Columns that are not imported: {shortened(', '.join(unused), 300)}."
        tested = set(map(self._sample_number, self.rows))
        if idle := set(map(self._sample_number, table.rows)) - tested - {""}:
            listed = shortened(", ".join(sorted(idle)), 300)
            yield f"Passed over, as they have no readings: {listed}."
        if others := [name for name in table.other_sheets if name != columns.GUIDE]:
            yield f"Only the sheet “{table.sheet.name}” is read, not {either(others[:10])}."
        yield from self.layout.notes("readings")
        read = {row.number for row in self.rows}
        unnamed = (row for row in table.rows if row.number not in read and self._is_stray(row))
        yield from grouped([*self.joined, *(Problem(_STRAY, row.number) for row in unnamed)])

    def _is_stray(self, row: Row) -> bool:
        """Whether a row names no sample, and holds more than a template's spare rows do."""
        prefilled = set(self.table.matched.values()) - {
            self.table.matched.get(key) for key in (KNOWN_AS.key, *self.method.entries)
        }
        return not self._sample_number(row) and not prefilled.issuperset(row.cells)


def comparable(entry: Entry, text: str) -> str:
    """A reading in a form to compare: the same for 50.10, 50,1 and 50.1 g."""
    value = entry.read(text)
    return str(Fraction(value)) if entry.numeric and value else value


def _spelling(choice: str) -> str:
    """A choice in a form to compare. A spreadsheet saves the choice 2.00 as 2, or as 2,00."""
    if re.fullmatch(r"[0-9]{1,9}(?:[.,][0-9]{1,9})?", choice):
        return str(Fraction(choice.replace(",", ".")))
    return normalised(choice)


def _too_many(what: str, most: int) -> BadFile:
    return BadFile(
        f"The file has {what}, and the most is {most}, since no one else can save during an "
        "import. Split it, and import each part."
    )
