"""Tables as people save them: CSV, XLSX or pasted cells, in pure Python.

    table = read_table(content, [Column("depth", "Depth", ("top",)), ...])
    problems = table.problems()
    for row in table.rows:
        cell = table.cell(row, "depth")
        if cell.text == "deep":
            problems.append(table.problem(cell, "This is not a depth."))
    refuse(problems)

Whatever the bytes, the outcome is a table or a `BadFile`.
"""

from .cells import Cell, Row, Sheet
from .dates import DateOrder, DateQuestion, read_dates
from .encoding import decode
from .headings import Column, Heading, normalised
from .limits import MAX_BYTES, require_small
from .problems import BadFile, Problem, refuse
from .sheets import read_sheets
from .table import Table, find_table, read_table

__all__ = [
    "MAX_BYTES",
    "BadFile",
    "Cell",
    "Column",
    "DateOrder",
    "DateQuestion",
    "Heading",
    "Problem",
    "Row",
    "Sheet",
    "Table",
    "decode",
    "find_table",
    "normalised",
    "read_dates",
    "read_sheets",
    "read_table",
    "refuse",
    "require_small",
]
