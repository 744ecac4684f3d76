"""Reading a table as a list of samples."""

import re
from collections.abc import Iterator
from dataclasses import replace

from density.exchange.tables import (
    BadFile,
    Cell,
    DateOrder,
    Layout,
    Problem,
    Table,
    raise_if_any,
    read_layout,
)
from density.exchange.tables.asides import shape_of
from density.exchange.tables.cells import NOT_GIVEN
from density.exchange.tables.notes import grouped
from density.exchange.tables.problems import shortened
from density.lab.models import Lab
from density.samples import register

from .columns import DUE, LABELS, ROLES
from .continuations import blank_locations, one_row_each
from .dates import dates_in
from .depth_units import with_unit_column
from .depths import read_depths
from .sample_list import ListedSample, SampleList
from .schedule import Schedule
from .schedule_columns import schedule_keys

_LIKE_A_TITLE = "The row has only this, and is read as a sample. Delete it if it is a title."
_JOINED = "This repeats an earlier sample with other tests, which are added to that sample's."


def samples_in(
    table: Table, lab: Lab, order: DateOrder | None = None, *, asks_about_due: bool = True
) -> SampleList:
    """Every row as a sample, or a `BadFile` with all that is wrong."""
    layout = read_layout(with_unit_column(table), replace(ROLES, extras=schedule_keys(table)))
    _require_identifying_column(layout.table)
    if not layout.table.rows:
        raise BadFile(f"There are no samples under the headings in row {table.header.number}.")
    problems, schedule = layout.table.problems(), Schedule(layout.table, lab.hidden_methods)
    table, conflicts, joined = one_row_each(layout.table)
    kept = {row.number for row in table.rows}
    layout = replace(layout, table=table, inferred=[n for n in layout.inferred if n.row in kept])
    needs_due = asks_about_due and schedule.has_tests
    values, unreadable, notes = _depths_and_dates(layout, schedule, order, needs_due)
    samples = _samples(table, values, lab, schedule, [*problems, *conflicts, *unreadable])
    joined += [Problem(_JOINED, row) for row in kept - samples.keys()]
    tests, due = schedule.by_sample(values)
    notes = [*joined, *notes, *_like_titles(table), *blank_locations(table, samples)]
    notes += schedule.due_too_early(samples, due)
    all_notes = [*_left_out(table), *layout.notes("a sample"), *grouped(notes), *schedule.notes()]
    return SampleList(samples, all_notes, tests=tests, due=due)


def _samples(
    table: Table, values: dict[Cell, str], lab: Lab, schedule: Schedule, problems: list[Problem]
) -> dict[int, ListedSample]:
    """The sample in each row. It raises the problems so far, with any that it finds."""
    faulty = {problem.row for problem in problems}
    samples: dict[int, ListedSample] = {}
    first: dict[ListedSample, int] = {}
    for row in table.rows:
        if row.number in faulty:
            continue
        cells = {key: table.cell(row, key) for key in table.matched if key in LABELS}
        texts = {key: values.get(cell, cell.text) for key, cell in cells.items()}
        listed = ListedSample(**{key: text for key, text in texts.items() if text})
        if schedule.joins_an_earlier_row(row.number, listed):
            continue
        samples[row.number] = listed
        naming = cells.get("reference") or cells["location"]
        if fault := register.first_invalid_field(listed.details(lab), lab):
            field, cause = fault
            cell = cells.get(field.replace("received_at", "received_on"), naming)
            problems.append(table.problem(cell, cause))
        elif first.setdefault(listed, row.number) != row.number:
            cause = f"This repeats row {first[listed]}. Remove it, or give it its own reference."
            problems.append(table.problem(naming, cause))
    raise_if_any(problems)
    return samples


def _require_identifying_column(table: Table) -> None:
    if table.matched.keys().isdisjoint(ROLES.names):
        found = ", ".join(str(heading) for heading in table.headings[:12])
        cause = f"No column is known to hold a reference or a location. The columns are {found}."
        raise BadFile(Problem(cause, table.header.number))


def _depths_and_dates(
    layout: Layout, schedule: Schedule, order: DateOrder | None, needs_due: bool
) -> tuple[dict[Cell, str], list[Problem], list[Problem]]:
    """Each depth and date in its standard form, then the problems, then the notes."""
    table, values = layout.table, dict[Cell, str]()

    def cells_with_values(table: Table, *keys: str) -> list[Cell]:
        rows = (row for row in table.rows if not table.overflows(row))
        cells = [cell for row in rows for key in keys if (cell := table.cell(row, key)).text]
        values.update(dict.fromkeys(cells, ""))
        return [cell for cell in cells if cell.text.lower() not in NOT_GIVEN]

    past = cells_with_values(table, "sampled_on", "received_on")
    due = cells_with_values(schedule.table, DUE.key)
    dates = dates_in(table, past, due, order, needs_due=needs_due)
    values.update({cell: day.isoformat() for cell, day in dates.days.items()})
    if not (heading := table.heading("depth")):
        return values, dates.problems, dates.notes
    depths, unreadable, notes = read_depths(layout, heading, cells_with_values(table, "depth"))
    values.update({cell: str(depth) for cell, depth in depths.items()})
    return values, dates.problems + unreadable, notes + dates.notes


def _left_out(table: Table) -> Iterator[str]:
    if unused := table.unused:
        yield f"Columns not used: {', '.join(map(str, unused))}."
    if table.other_sheets:
        others = shortened(", ".join(f"“{name}”" for name in table.other_sheets), 300)
        yield f"Only the sheet “{table.sheet.name}” is read, not {others}."


def _like_titles(table: Table) -> Iterator[Problem]:
    """Notes on rows with only a name that is unlike the others', where it may be a title.

    That is a reference of several words, or any of several such names that begin a list's parts.
    """
    alone = [cell for row in table.rows if len(row.cells) == 1 for cell in row.cells.values()]
    fuller = [row for row in table.rows if len(row.cells) > 1]
    columns = {cell.column for cell in alone}
    usual = {(at, shape_of(row.cell(at).text)) for at in columns for row in fuller}
    unusual = [cell for cell in alone if fuller and (cell.column, shape_of(cell.text)) not in usual]
    begin_parts = len(unusual) > 1 and unusual[0].row < fuller[0].number < unusual[1].row
    for cell in unusual:
        is_words = len(cell.text.split()) > (2 if re.search(r"\d", cell.text) else 1)
        if begin_parts or (is_words and cell.column == table.matched.get("reference")):
            yield table.problem(cell, _LIKE_A_TITLE)
