"""The tests that each row of a table asks for, with notes on what was left out."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from datetime import date

from density.exchange.ags.notes import list_some
from density.exchange.asked_tests import LONGEST_WORDS, AskedTest
from density.exchange.method_names import MethodNames
from density.exchange.tables import Cell, Problem, Table
from density.exchange.tables.notes import grouped, rows_in_words
from density.exchange.tables.problems import shortened

from . import schedule_columns as columns
from .columns import DUE
from .continuations import begins_in, identity, is_same_sample
from .listed_tests import CellOfTests, read_cell
from .sample_list import ListedSample

Written = tuple[tuple[int, str], ...]  # a row's cells about tests, by column

_NOT_A_TICK = "This is not read as a tick, so no test is requested. Write x or yes to request it."
_CROSS = "A cross is read as a tick, though the list has ✓ too. Clear it if it means no."
_TOO_EARLY = "This is due before the sample was taken or received. Check the date."


class Schedule:
    """Give it the table while that still has every row of a sample that takes several."""

    def __init__(self, table: Table, hidden: Collection[str] = ()) -> None:
        self.table, self._names = table, MethodNames(hidden)
        self._columns = columns.columns_of_tests(table)
        self._read: dict[str, CellOfTests] = {}  # a long list says the same few things
        self._left_out: dict[str, list[int]] = defaultdict(list)
        self._partly_read: dict[str, list[int]] = defaultdict(list)
        self._not_ticks: list[Cell] = []
        self._ticks: list[Cell] = []
        self._tests: dict[int, list[AskedTest]] = {}  # by row
        self._written: dict[int, Written] = {}
        self._first_rows: dict[int, int] = {}  # of the sample that a row is a part of
        self._samples: dict[object, tuple[int, ListedSample, set[Written]]] = {}
        for row in table.rows if columns.schedule_keys(table) else ():
            cells = [cell for column in self._columns if (cell := row.cell(column)).text]
            self._written[row.number] = tuple((c.column, c.text.casefold()) for c in cells)
            self._tests[row.number] = [test for cell in cells for test in self._tests_in(cell)]
            if (first := begins_in(table, row)) in self._tests:
                self._first_rows[row.number] = first
        self.has_tests = any(self._tests.values())

    def joins_an_earlier_row(self, row: int, sample: ListedSample) -> bool:
        """Whether a row only gives a sample more tests. Ask it of each row, from the top down."""
        if not self.has_tests or not (written := self._written[row]):
            return False
        first_row, first, seen = self._samples.setdefault(identity(sample), (row, sample, set()))
        is_more = row != first_row and written not in seen and is_same_sample(first, sample)
        seen.add(written)
        if is_more:
            self._first_rows[row] = first_row
        return is_more

    def by_sample(
        self, values: Mapping[Cell, str]
    ) -> tuple[dict[int, list[AskedTest]], dict[int, date]]:
        """Each sample's tests, and its soonest due date, by its first row.

        `values` has the dates in ISO form. One that is given once holds for all the sample's rows.
        """
        rows: dict[int, list[Cell]] = defaultdict(list)  # the due cell of each of a sample's rows
        for row in self.table.rows if self._tests else ():
            first = row.number
            while first in self._first_rows:
                first = self._first_rows[first]
            rows[first].append(self.table.cell(row, DUE.key))
        tests, due = {}, {}
        for first, cells in rows.items():
            days = {cell: date.fromisoformat(values[cell]) for cell in cells if values.get(cell)}
            if days:
                due[first] = min(days.values())
            usual = due[first] if len(set(days.values())) == 1 else None
            unique: dict[str, AskedTest] = {}
            for cell in cells:
                for test in self._tests[cell.row]:
                    dated = test._replace(due_on=days.get(cell) if cell.text else usual)
                    unique.setdefault(test.method_id or test.asked_as.casefold(), dated)
            if unique:
                tests[first] = list(unique.values())
        return tests, due

    def due_too_early(
        self, samples: Mapping[int, ListedSample], due: Mapping[int, date]
    ) -> Iterator[Problem]:
        for row, day in due.items():
            if day.isoformat() < (samples[row].received_on or samples[row].sampled_on or ""):
                yield Problem(_TOO_EARLY, row, str(self.table.heading(DUE.key)))

    def _tests_in(self, cell: Cell) -> list[AskedTest]:
        holds = self._columns[cell.column]
        if holds == columns.NAMES:
            return self._named_in(cell)
        if cell.text.casefold() not in columns.TICKS:
            if cell.text.casefold() not in columns.NOT_TICKED:
                self._not_ticks.append(cell)
            return []
        self._ticks.append(cell)
        heading = self.table.parts.get(cell.column) or (f"Column {cell.letter}",)
        method_id = "" if holds == columns.TICKS_WITH_NO_METHOD else holds
        return [AskedTest(method_id, shortened(" ".join(heading), LONGEST_WORDS))]

    def _named_in(self, cell: Cell) -> list[AskedTest]:
        text = "\n".join(cell.lines) or cell.text
        if text not in self._read:
            self._read[text] = read_cell(text, self._names)
        found = self._read[text]
        for words in found.left_out:
            self._left_out[words].append(cell.row)
        for words in found.partly_read:
            self._partly_read[words].append(cell.row)
        return found.tests

    def notes(self) -> Iterator[str]:
        if self._left_out:
            yield (
                "These tests are left out. This lab does not do them, or they are not understood: "
                f"{_with_rows(self._left_out)}."
            )
        if self._partly_read:
            yield f"Only the method is understood in these: {_with_rows(self._partly_read)}."
        unnamed = defaultdict(list)
        for row, tests in self._tests.items():
            for test in (test for test in tests if not test.method_id):
                unnamed[test.asked_as].append(row)
        if unnamed:
            yield f"These tests name no method, so one must be chosen: {_with_rows(unnamed)}."
        yield from grouped(self._about_ticks())

    def _about_ticks(self) -> Iterator[Problem]:
        yield from (self.table.problem(cell, _NOT_A_TICK) for cell in self._not_ticks)
        if any(cell.text in columns.CHECK_MARKS for cell in self._ticks):
            crosses = (cell for cell in self._ticks if cell.text.casefold() in columns.CROSSES)
            yield from (self.table.problem(cell, _CROSS) for cell in crosses)


def _with_rows(rows: dict[str, list[int]]) -> str:
    return list_some([f"“{shortened(words)}” ({rows_in_words(at)})" for words, at in rows.items()])
