"""Finding a file's method, and its table of readings as a person sees it."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from decimal import Decimal

from density.bench.doubts.suitability import REQUIRED_EQUIPMENT
from density.exchange.tables import (
    BadFile,
    Cell,
    Column,
    Layout,
    Roles,
    Table,
    normalised,
    raise_if_any,
    read_layout,
    read_table,
)
from density.exchange.tables.cells import NOT_APPLICABLE, NOT_GIVEN
from density.exchange.tables.number_formats import without_noise
from density.exchange.tables.problems import shortened
from density.methods.catalogue import methods
from density.methods.declaration import Method
from density.methods.entries import Entry, Kind

from . import columns, units
from .columns import KNOWN_AS, METHOD, SAMPLE, either

_LONG_DECIMAL = re.compile(r"-?[0-9]{1,9}([.,])[0-9]{10,25}")


def read_method_and_layout(content: bytes | str) -> tuple[Method, Layout]:
    entries = [entry for method in methods().values() for entry in method.entries.values()]
    equipment = map(columns.equipment_column, REQUIRED_EQUIPMENT)
    table = read_table(content, [*columns.FIXED, *equipment, *map(_column, entries)])
    # The columns depend on the method, which only the rows of data may name.
    provisional = read_layout(table, _roles(entries)).table
    method = _method(provisional)
    provisional = columns.match_columns(provisional, method)
    matched = {**provisional.matched, **units.unit_columns(provisional)}
    layout = read_layout(table.rematched(matched), _roles(list(method.entries.values())))
    layout = replace(layout, table=_tidied(layout.table, method))
    raise_if_any([*layout.table.problems(), *units.unit_problems(layout, method)])
    return method, layout


def _column(entry: Entry) -> Column:
    """An entry's column, which helps to find the headings before the method is known."""
    return Column(entry.key, columns.entry_heading(entry), (entry.label,), bool(entry.unit))


def _roles(entries: list[Entry]) -> Roles:
    texts = [each.key for each in entries if each.kind in (Kind.TEXT, Kind.PYCNOMETER, Kind.LINK)]
    return Roles(
        names=(SAMPLE.key,),
        numbers=tuple({entry.key: None for entry in entries if entry.numeric}),
        texts=(SAMPLE.key, KNOWN_AS.key, *texts),
    )


def _method(table: Table) -> Method:
    if absent := [each.label for each in (SAMPLE, METHOD) if not table.heading(each.key)]:
        raise BadFile(
            f"No column is headed {either(absent)}. Start from a method's template, which the "
            "Import readings page gives."
        )
    known = {normalised(n): m for m in methods().values() for n in (m.id, m.name, m.designation)}
    named = [cell for cell in table.column(METHOD.key) if cell.text]
    choices = f"Give {either(methods())}."
    if not named:
        header = table.header.cell(table.matched[METHOD.key])
        raise BadFile(table.problem(header, f"No row under this names the method. {choices}"))
    method, problems = known.get(normalised(named[0].text)), []
    for cell in named:
        if not (cell_method := known.get(normalised(cell.text))):
            cause = f"“{shortened(cell.text)}” is not a method. {choices}"
            problems.append(table.problem(cell, cause))
        elif method and cell_method is not method:
            cause = f"Row {named[0].row} has {method.name}, and a file takes only one method."
            problems.append(table.problem(cell, cause))
    if problems or not method:
        raise BadFile(*problems)
    return method


def _tidied(table: Table, method: Method) -> Table:
    """The table with n/a and its like made blank, and binary noise taken off its numbers."""
    options = {option.key for option in method.options}  # one may have a choice such as "none"
    keys = {column: key for key, column in table.matched.items() if key not in options}
    numbers = {key for key, entry in method.entries.items() if entry.numeric}

    def tidy(cells: Iterable[Cell]) -> Iterator[Cell]:
        for cell in cells:
            key = keys.get(cell.column)
            if key in numbers:
                if cell.text.lower() not in NOT_GIVEN:
                    yield cell._replace(text=_without_noise(cell.text))
            elif not key or cell.text.lower() not in NOT_APPLICABLE:
                yield cell

    rows = (
        row._replace(cells={cell.column: cell for cell in tidy(row.cells.values())})
        for row in table.rows
    )
    return replace(table, rows=[row for row in rows if row.cells])


def _without_noise(text: str) -> str:
    if not (long := _LONG_DECIMAL.fullmatch(text)):
        return text
    return f"{without_noise(Decimal(text.replace(',', '.'))):f}".replace(".", long[1])
