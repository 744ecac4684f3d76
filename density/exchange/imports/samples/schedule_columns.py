"""Finding the columns that say which tests are wanted, and when.

They are looked for once the table is found, among the columns that are left. So they never change
which sheet, rows or columns are read as the samples.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace

from density.exchange import asked_tests
from density.exchange.method_names import MethodNames
from density.exchange.tables import Heading, Row, Table
from density.exchange.tables.cells import NOT_GIVEN
from density.exchange.tables.headings import LONGEST, Vocabulary, bare

from .columns import DUE, TESTS

# What a column of tests holds, unless it is ticks for the method with some id.
NAMES, TICKS_WITH_NO_METHOD = "(names)", "(ticks)"

CHECK_MARKS = {"✓", "✔", "✔️", "✅", "☑", "☑️", "🗸", "√", "ü"}  # ü is a tick in Wingdings
CROSSES = {"x", "×"}
TICKS = CHECK_MARKS | CROSSES | {"☒", "•", "●", "yes", "y", "true", "1", "1.0", "req", "required"}
NOT_TICKED = NOT_GIVEN | {"", "no", "n", "false", "0", "0.0", "☐", "not required"}

_KEY = re.compile(r"tests (\d+) (.+)")
_NUMBERED = re.compile(r"\W*\d+\W*$")
_NOT_A_REQUEST = re.compile(
    r"result|value|done|complete|tested|reported|assumed|pass(?:ed)?\b", re.I
)
_VOCABULARY = Vocabulary((TESTS, DUE))


def key_for(column: int, holds: str) -> str:
    """The key, in `Table.matched`, of a column of tests other than the first of names."""
    return f"tests {column} {holds}"


def schedule_keys(table: Table) -> tuple[str, ...]:
    return tuple(key for key in table.matched if key in (TESTS.key, DUE.key) or _KEY.fullmatch(key))


def columns_of_tests(table: Table) -> dict[int, str]:
    """What each holds."""
    found = {table.matched[TESTS.key]: NAMES} if TESTS.key in table.matched else {}
    keys = filter(None, map(_KEY.fullmatch, table.matched))
    return dict(sorted((found | {int(key[1]): key[2] for key in keys}).items()))


def with_schedule(table: Table, hidden: Collection[str] = ()) -> Table:
    """The table with its columns of tests and its column of due dates matched too."""
    names = MethodNames(hidden)
    table = _with_names_under_heading(table, names)
    if due := _VOCABULARY.match(table.unused).get(DUE.key):
        table = table.with_column(DUE.key, due[0])
    for heading in table.unused:
        if holds := _ticked_for(table, heading, names):
            table = table.with_column(key_for(heading.column, holds), heading.column)
        elif _is_for_names(heading):
            if bare(heading.text) == "method" and not _names_a_method(table, heading, names):
                continue  # it may say how the sample was taken
            key = key_for(heading.column, NAMES) if TESTS.key in table.matched else TESTS.key
            table = table.with_column(key, heading.column)
    return table


def unused_with_ticks(table: Table) -> Iterator[Heading]:
    for heading in table.unused:
        ticks, others = _count_ticks(table, heading)
        if ticks > others:
            yield heading


def _with_names_under_heading(table: Table, names: MethodNames) -> Table:
    """Take the first row as more headings, if it only names the tests under “Tests required”."""
    first = table.rows[0] if table.rows else Row(0, {})
    if not first.cells or not first.cells.keys().isdisjoint(table.matched.values()):
        return table
    groups = [each.column for each in table.unused if _is_for_names(each)]
    under = (cell.text for cell in first.cells.values() if groups and cell.column >= groups[0])
    if not any(names.within(t).method_ids or asked_tests.is_density_test(t) for t in under):
        return table
    parts, cells = dict(table.parts), dict(table.header.cells)
    for column, cell in first.cells.items():
        parts[column] = (*(() if column in groups else parts.get(column, ())), cell.text)
        cells[column] = cell._replace(row=table.header.number, text=" ".join(parts[column]))
    header = Row(table.header.number, cells, max(table.header.width, first.width))
    rows = [*table.header_rows, first]
    return replace(table, header=header, header_rows=rows, parts=parts, rows=table.rows[1:])


def _is_for_names(heading: Heading) -> bool:
    """Whether it is such as “Tests required” or “Test 2”."""
    unnumbered = Heading(heading.column, _NUMBERED.sub("", heading.text[:LONGEST]))
    return TESTS.key in _VOCABULARY.match([heading, unnumbered])


def _names_a_method(table: Table, heading: Heading, names: MethodNames) -> bool:
    texts = {row.cell(heading.column).text for row in table.rows}
    return any(names.within(text).method_ids for text in texts)


def _ticked_for(table: Table, heading: Heading, names: MethodNames) -> str:
    """What a column's ticks ask for. A column of results under a method's name has none."""
    text = heading.text[:LONGEST]
    if _NOT_A_REQUEST.search(text) or asked_tests.has_a_denial(text):
        return ""
    spellings = [text] if asked_tests.is_compaction(text) else [text, *heading.parts[-1:]]
    named = (names.within(each) for each in spellings)
    ids = next((each.method_ids for each in named if not each.has_other_words), ())
    if not (ids or asked_tests.is_density_test(text)):
        return _ticked_for_a_usual_name(table, heading, spellings, names)
    ticks, others = _count_ticks(table, heading)
    if len(ids) == 1:
        return ids[0] if ticks or not others else ""
    return TICKS_WITH_NO_METHOD if ticks > others else ""


def _ticked_for_a_usual_name(
    table: Table, heading: Heading, spellings: list[str], names: MethodNames
) -> str:
    """“MC” and “MDD” more often head figures, so nothing but plain ticks requests them.

    A 1 may be a figure, and a yes under “Moisture” may say that the sample is moist.
    """
    ids = (names.usually(each) for each in spellings if bare(each) != "moisture")
    if not (method_id := next(filter(None, ids), "")):
        return ""
    marks = {row.cell(heading.column).text.casefold() for row in table.rows} - NOT_TICKED
    return method_id if marks and marks <= TICKS - {"1", "1.0"} else ""


def _count_ticks(table: Table, heading: Heading) -> tuple[int, int]:
    """How many of a column's cells are ticks, and how many are neither a tick nor a no."""
    texts = [row.cell(heading.column).text.casefold() for row in table.rows]
    ticks = sum(text in TICKS for text in texts)
    return ticks, sum(text not in NOT_TICKED for text in texts) - ticks
