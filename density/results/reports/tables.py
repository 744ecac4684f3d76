"""A report's tables of results: one for each method, with the marks that its rows carry.

All text here is ready to print, in the lab's decimal mark.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from density.methods.checks import listed
from density.methods.conformity import WORDS, Verdict
from density.methods.outcome import Statement
from density.methods.rounding import with_decimal_mark
from density.results.certificates.snapshot.reader import (
    Conformity,
    JudgedLimit,
    JudgedSpecification,
    MethodDetails,
    unit_and_uncertainty,
)
from density.results.lots.summary import LotSummary
from density.results.templatetags.specifications import NBSP, as_compared

from .snapshot import Note, NoteKind, ReportedReference, ReportedResult, ReportedTest

MAX_COLUMNS = 5  # of results. Any more go in a line under each row
# By their keys: a result, and another that only gives it in a second unit. They share a column.
IN_SECOND_UNIT = {"dry_density": "dry_density_pcf"}
SPECIFICATION, REFERENCE, SOURCE = "Spec.", "Reference", "Source"
_MARKS = {NoteKind.DEPARTURE: "Departure", NoteKind.RETEST: "Retest", NoteKind.OTHER: "Note"}
_ORDER = [SPECIFICATION, SOURCE, *_MARKS.values()]


@dataclass(frozen=True)
class Column:
    key: str
    label: str
    unit: str
    beyond_method: bool
    second_unit: str = field(default="", compare=False)


@dataclass(frozen=True)
class Cell:
    value: str = "–"
    uncertainty: str = ""
    has_failed: bool = False
    in_second_unit: str = ""


@dataclass(frozen=True)
class Row:
    test: ReportedTest
    cells: list[Cell]
    specifications: list[str]  # marks
    marks: list[str]
    details: str  # results that have no column, its own statements, and how it was judged


@dataclass(frozen=True)
class MethodTable:
    method: MethodDetails
    shared: list[str]  # the statements that hold for every row
    columns: list[Column]
    rows: list[Row]
    key: list[tuple[str, str]]  # each mark, and what it means
    has_verdicts: bool
    has_departures: bool

    @property
    def width(self) -> int:
        """Its results' columns, and those for the sample, place, date, verdict and certificate."""
        return len(self.columns) + (5 if self.has_verdicts else 4)


class TableBuilder:
    """It numbers the marks through the whole report, so that each means one thing."""

    def __init__(
        self, tests: Sequence[ReportedTest], decimal_mark: str, lots: Sequence[LotSummary]
    ) -> None:
        self.tests, self.decimal_mark = tests, decimal_mark
        self.used: Counter[str] = Counter()
        self.key: dict[tuple[str, str], str] = {}  # the marks of the table in hand
        self.references: dict[tuple[int, str], str] = {}  # its reference densities, by number
        self.retests: dict[str, list[str]] = defaultdict(list)
        self.issues_used: dict[int, set[str]] = defaultdict(set)  # of each reference density
        for test in tests:
            self.retests[test.repeats].append(test.certificate)
            if reference := test.reference_density:
                self.issues_used[reference.number].add(reference.certificate)
        self.lots: dict[str, list[str]] = defaultdict(list)  # their names, by certificate
        for lot in lots:
            for entry in lot.entries:
                self.lots[entry.certificate].append(lot.name)

    def build(self) -> list[MethodTable]:
        """Results that refer to water at different temperatures never share a column."""
        groups: dict[object, list[ReportedTest]] = defaultdict(list)
        for test in self.tests:
            groups[test.method, *test.basis].append(test)
        return [self._table(tests) for tests in groups.values()]

    def _table(self, tests: list[ReportedTest]) -> MethodTable:
        self.key, self.references = {}, {}
        shared = [s for s in tests[0].statements if all(s in test.statements for test in tests)]
        columns = _columns(tests)
        rows = [self._row(test, columns, shared) for test in tests]
        key = sorted(self.key.items(), key=lambda item: _ORDER.index(item[0][0]))
        references = [(mark, text) for (_, mark), text in sorted(self.references.items())]
        is_beyond = any(result.beyond_method for test in tests for result in test.results)
        beyond = [("†", "Calculated in addition to the method.")] if is_beyond else []
        return MethodTable(
            method=tests[0].method,
            shared=[self._statement(each) for each in shared],
            columns=columns,
            rows=rows,
            key=beyond + references + [(mark, text) for (_, text), mark in key],
            has_verdicts=any(test.conformity.verdict for test in tests),
            has_departures=any(kind == _MARKS[NoteKind.DEPARTURE] for kind, _ in self.key),
        )

    def _row(self, test: ReportedTest, columns: list[Column], shared: list[Statement]) -> Row:
        marks = [self._mark(_MARKS[note.kind], self._note(note)) for note in test.notes]
        for retest in self.retests.get(test.run, ()):
            text = f"This was repeated. The retest is {retest}, also in this report."
            marks.append(self._mark(_MARKS[NoteKind.RETEST], text))
        if test.references:
            marks.insert(0, self._mark(SOURCE, _joined(map(self._statement, test.references))))
        if test.reference_density:
            marks.insert(0, self._mark_reference(test.reference_density))
        if note := self._about_lots(test):
            marks.append(self._mark(_MARKS[NoteKind.OTHER], note))
        further = [_in_words(each) for each in _own_results(test) if _column(each) not in columns]
        own = [self._statement(each) for each in test.statements if each not in shared]
        specifications = test.conformity.specifications
        return Row(
            test,
            self._cells(test, columns),
            [self._mark(SPECIFICATION, self._specification(each)) for each in specifications],
            marks,
            _joined([*map(self._ours, further), *own, *map(self._ours, _comparisons(test))]),
        )

    def _about_lots(self, test: ReportedTest) -> str:
        """The lots that list it. With none, the limits that only a lot could have met."""
        if names := self.lots.get(test.certificate):
            see = " ".join(f"See the lot “{name}”, below." for name in names)
            return f"{see} {self._ours(_beside_its_lot(test.conformity))}".strip()
        limits = [
            f"“{e.specification}”: {self._ours(e.in_words)}" for e in test.conformity.for_lots
        ]
        return " ".join([*limits, "This test is in no lot."]) if limits else ""

    def _cells(self, test: ReportedTest, columns: list[Column]) -> list[Cell]:
        results = {_column(result): result for result in test.results}
        conversions = _conversions(test)
        return [
            self._cell(results[each], conversions.get(each.key)) if each in results else Cell()
            for each in columns
        ]

    def _cell(self, result: ReportedResult, conversion: ReportedResult | None) -> Cell:
        uncertainty = self._ours(unit_and_uncertainty(result.value, "", result.expanded))
        return Cell(
            self._ours(result.value),
            uncertainty,
            result.verdict == Verdict.FAIL,
            self._ours(conversion.value) if conversion else "",
        )

    def _mark(self, kind: str, text: str) -> str:
        if (kind, text) not in self.key:
            self.used[kind] += 1
            self.key[kind, text] = f"{kind}{NBSP}{self.used[kind]}"
        return self.key[kind, text]

    def _mark_reference(self, reference: ReportedReference) -> str:
        """It has the project's own number, and its certificate too if two issues were used."""
        mark = f"{REFERENCE}{NBSP}{reference.number}"
        if len(self.issues_used[reference.number]) > 1:
            mark += f" ({reference.certificate})"
        text = _joined([*map(self._statement, reference.figures), reference.source])
        self.references[reference.number, mark] = text
        return mark

    def _specification(self, specification: JudgedSpecification) -> str:
        limits = "; ".join(f"{each.label}: {_requirement(each)}" for each in specification.limits)
        text = f"“{specification.name}”. {self._ours(limits)}."
        text += f" Decision rule: {specification.rule_text}"
        if specification.partial_u:
            text += " U leaves out the calibration of some equipment, which is not known."
        return text

    def _statement(self, statement: Statement) -> str:
        text = statement.text if statement.typed else self._ours(statement.text)
        return f"{self._ours(statement.label)}: {text}"

    def _note(self, note: Note) -> str:
        return f"{self._ours(note.ours)} {note.typed}".strip()

    def _ours(self, text: str) -> str:
        return with_decimal_mark(text, self.decimal_mark)


def _beside_its_lot(conformity: Conformity) -> str:
    """What a row's verdict does not say."""
    if not conformity.verdict:
        return ""
    if labels := conformity.left_to_the_lot:
        return f"Judged only for the whole lot, and not by this row’s verdict: {listed(labels)}."
    return "This row’s verdict is against the limits on each result, not those for the lot."


def _column(result: ReportedResult) -> Column:
    return Column(result.key, result.label, result.unit, result.beyond_method)


def _conversions(test: ReportedTest) -> dict[str, ReportedResult]:
    """Each by the key of the main result that it converts. One that is judged stands alone."""
    results = {result.key: result for result in test.results}
    pairs = ((results.get(key), results.get(other)) for key, other in IN_SECOND_UNIT.items())
    return {
        main.key: conversion
        for main, conversion in pairs
        if main and main.headline and conversion and not conversion.verdict
    }


def _own_results(test: ReportedTest) -> list[ReportedResult]:
    conversions = _conversions(test).values()
    return [result for result in test.results if result not in conversions]


def _columns(tests: Sequence[ReportedTest]) -> list[Column]:
    """The main results, and the others too if all fit."""
    is_main: dict[Column, bool] = defaultdict(bool)
    for result in (result for test in tests for result in _own_results(test)):
        is_main[_column(result)] |= result.headline
    main = [column for column in is_main if is_main[column]]
    others = [column for column in is_main if not is_main[column]]
    columns = main[:MAX_COLUMNS] if len(is_main) > MAX_COLUMNS else main + others
    units = {key: each.unit for test in tests for key, each in _conversions(test).items()}
    return [replace(column, second_unit=units.get(column.key, "")) for column in columns]


def _in_words(result: ReportedResult) -> str:
    after = unit_and_uncertainty(result.value, result.unit, result.expanded)
    figure = f"{result.value} {after}".strip().replace(" ", NBSP)
    return f"{result.label}{'†' if result.beyond_method else ''}: {figure}"


def _comparisons(test: ReportedTest) -> Iterator[str]:
    """How each limit was judged, unless the printed result plainly meets it."""
    results = {result.key: result for result in test.results}
    for _, limit in test.conformity.limits:
        if not _plainly_meets(results.get(limit.key), limit):
            compared = f", compared as {shown}" if (shown := as_compared(limit)) else ""
            verdict = f"{limit.label}, {_requirement(limit)}: {WORDS[limit.verdict]}{compared}"
            yield f"{verdict}. {limit.note}" if limit.note else verdict


def _plainly_meets(result: ReportedResult | None, limit: JudgedLimit) -> bool:
    """Whether a reader can see from the row why it passed. This decides no verdict."""
    if not result or limit.verdict != Verdict.PASS or limit.note:
        return False
    if limit.expanded not in ("", result.expanded):
        return False
    value, band = Fraction(result.value), Fraction(limit.expanded or 0)
    is_high_enough = not limit.minimum or value - band >= Fraction(limit.minimum)
    return is_high_enough and (not limit.maximum or value + band <= Fraction(limit.maximum))


def _requirement(limit: JudgedLimit) -> str:
    return f"{limit.requirement}{NBSP}{limit.unit}".strip()


def _joined(parts: Iterable[str]) -> str:
    return " · ".join(parts)
