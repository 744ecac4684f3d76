"""Reading the dates under one AGS4 heading.

The rules ask for ISO 8601, but a spreadsheet respells them.
"""

import re
from datetime import date

from density.exchange import tables
from density.exchange.tables import Cell, DateOrder, DateQuestion, read_dates

from .groups import Group

DECLARED: dict[str, DateOrder] = {"dm": "dmy", "md": "mdy"}
# `read_dates` words its problems for a table. They are not used here, so any table will do.
_NO_TABLE = tables.Table(tables.Sheet("", []), tables.Row(0, {}), [], [], {}, {}, [])


def days_under(group: Group, heading: str) -> dict[int, date]:
    """The dates by line. One that cannot be read, or could be either of two days, is left out."""
    cells = [Cell(row.line, -1, row.text(heading)) for row in group.rows]
    unit = "".join(re.findall(r"([ymd])\1+", group.units.text(heading).lower())[:2])
    try:
        days = read_dates(_NO_TABLE, cells, DECLARED.get(unit))[0]
    except DateQuestion:
        day_first = read_dates(_NO_TABLE, cells, "dmy")[0]
        month_first = read_dates(_NO_TABLE, cells, "mdy")[0]
        days = {cell: day for cell, day in day_first.items() if month_first.get(cell) == day}
    return {cell.row: day for cell, day in days.items() if day.year >= 1900}
