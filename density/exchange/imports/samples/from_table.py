"""Reading a table as a list of samples."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from density.exchange.tables import (
    BadFile,
    Cell,
    DateOrder,
    Problem,
    Row,
    Table,
    raise_if_any,
    read_dates,
)
from density.exchange.tables.problems import shortened
from density.lab.models import Lab
from density.samples import register

from .depths import UNITS, read_depths
from .sample_list import ListedSample, SampleList

_NAMING = {"reference", "location"}
_NOT_GIVEN = {"-", "--", "–", "—", "n/a", "na", "n.a.", "none", "null", "unknown"}
_FOOTER = re.compile(
    r"# |(grand |sub)?totals?\b|notes?:|end of |page \d|\d+ (rows|samples)"
    r"|(printed|exported|generated) |\W{3,}$",
    re.IGNORECASE,
)
_FIGURE = re.compile(r"[\d\W]+")
_ISO = re.compile(r"\d{4}-")
_IN_FIGURES = re.compile(r"\d\d?[-/.]\d\d?[-/.]")
_SWAPPED = (
    "The spreadsheet may have swapped day and month: it holds this as a date, "
    "but every day after the 12th as text. Check it."
)


def samples_in(table: Table, lab: Lab, order: DateOrder | None = None) -> SampleList:
    """Every row as a sample, or a `BadFile` with all that is wrong."""
    _require_identifying_column(table)
    table = _with_units(table)
    footers = [row for row in table.rows if _is_footer(table, row)]
    table = replace(table, rows=[row for row in table.rows if not _is_footer(table, row)])
    if not table.rows:
        raise BadFile(f"There are no samples under the headings in row {table.header.number}.")
    problems = table.problems()
    values, unreadable, notes = _depths_and_dates(table, order)
    problems += unreadable
    faulty = {problem.row for problem in problems}
    samples: dict[int, ListedSample] = {}
    first: dict[ListedSample, int] = {}
    for row in table.rows:
        if row.number in faulty:
            continue
        cells = {key: table.cell(row, key) for key in table.matched}
        texts = {key: values.get(cell, cell.text) for key, cell in cells.items()}
        listed = samples[row.number] = ListedSample(
            **{key: text for key, text in texts.items() if text}
        )
        naming = cells.get("reference") or cells["location"]
        if fault := register.first_invalid_field(listed.details(lab), lab):
            field, cause = fault
            cell = cells.get(field.replace("received_at", "received_on"), naming)
            problems.append(table.problem(cell, cause))
        elif first.setdefault(listed, row.number) != row.number:
            cause = f"This repeats row {first[listed]}. Remove it, or give it its own reference."
            problems.append(table.problem(naming, cause))
    raise_if_any(problems)
    return SampleList(samples, [*_left_out(table, footers), *_grouped(notes)])


def _require_identifying_column(table: Table) -> None:
    if not _NAMING & table.matched.keys():
        found = ", ".join(str(heading) for heading in table.headings[:12])
        cause = f"No column is known to hold a reference or a location. The columns are {found}."
        raise BadFile(Problem(cause, table.header.number))


def _is_footer(table: Table, row: Row) -> bool:
    """Whether a row is a line such as “Total: 5”, which must not be registered as a sample."""
    first, *rest = (cell.text for cell in row.cells.values())
    return bool(_FOOTER.match(first)) and all(map(_FIGURE.fullmatch, rest))


def _with_units(table: Table) -> Table:
    """The table with any row of units under the headings made a part of them."""
    heading, first = table.heading("depth"), table.rows[:1]
    if not (heading and first):
        return table
    unit = first[0].cell(heading.column).text.strip("()[]")
    if unit.lower() not in UNITS or any(table.cell(first[0], key).text for key in _NAMING):
        return table
    named = table.header.cell(heading.column)._replace(text=f"{heading.text} ({unit})")
    header = table.header._replace(cells={**table.header.cells, heading.column: named})
    return replace(table, header=header, rows=table.rows[1:])


def _depths_and_dates(
    table: Table, order: DateOrder | None
) -> tuple[dict[Cell, str], list[Problem], list[Problem]]:
    """Each depth and date in its standard form, then the problems, then the notes."""
    values: dict[Cell, str] = {}

    def cells_with_values(*keys: str) -> list[Cell]:
        rows = (row for row in table.rows if not table.overflows(row))
        cells = [cell for row in rows for key in keys if (cell := table.cell(row, key)).text]
        values.update(dict.fromkeys(cells, ""))
        return [cell for cell in cells if cell.text.lower() not in _NOT_GIVEN]

    dates, problems = read_dates(table, cells_with_values("sampled_on", "received_on"), order)
    swapped = [table.problem(cell, _SWAPPED) for cell in _perhaps_swapped(table, dates)]
    values.update({cell: day.isoformat() for cell, day in dates.items()})
    if not (heading := table.heading("depth")):
        return values, problems, swapped
    depths, unreadable, notes = read_depths(table, heading, cells_with_values("depth"))
    values.update({cell: str(depth) for cell, depth in depths.items()})
    return values, problems + unreadable, notes + swapped


def _perhaps_swapped(table: Table, dates: dict[Cell, date]) -> list[Cell]:
    """The cells whose day and month a spreadsheet may have swapped.

    Excel set to month first turns 03/11 into March, and leaves 17/11 as text.
    """
    converted = [cell for cell in dates if _ISO.match(cell.text)]
    as_text = [cell for cell in dates if _IN_FIGURES.match(cell.text)]
    if table.sheet.delimiter or not as_text:
        return []
    if any(dates[cell].day > 12 for cell in converted) or any(dates[c].day <= 12 for c in as_text):
        return []
    return [cell for cell in converted if dates[cell].day != dates[cell].month]


def _left_out(table: Table, footers: list[Row]) -> Iterator[str]:
    if unused := table.unused:
        yield f"Columns not used: {', '.join(map(str, unused))}."
    if table.other_sheets:
        others = shortened(", ".join(f"“{name}”" for name in table.other_sheets), 300)
        yield f"Only the sheet “{table.sheet.name}” is read, not {others}."
    for row in (*table.above, *footers):
        words = shortened(" ".join(cell.text for cell in row.cells.values()))
        yield f"Row {row.number} is not read as a sample: “{words}”."


def _grouped(notes: list[Problem]) -> Iterator[str]:
    alike: dict[str, list[Problem]] = {}
    for note in notes:
        alike.setdefault(note.cause, []).append(note)
    for first, *rest in alike.values():
        yield str(first) + (f" The same goes for {len(rest):,} more." if rest else "")
