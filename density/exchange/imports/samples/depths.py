"""Reading a column of depths as metres, in whatever unit it was written."""

import re
from collections.abc import Iterator
from contextlib import suppress
from decimal import ROUND_HALF_EVEN, Decimal

from density.exchange.tables import BadFile, Cell, Heading, Layout, Problem
from density.exchange.tables.problems import shortened
from density.exchange.tables.units import METRES
from density.methods.typed import Unreadable, read_number

from .depth_units import CHOICES, IMPERIAL, IN_WORDS, UNIT_COLUMN, depth_unit, length_named
from .lengths import Length, top_and_base

STEP = Decimal("0.01")
NOISE = Decimal("0.000001")  # a program's 0.30000000000000004 is 0.3
TOO_DEEP = 10_000
UNLIKELY = 100  # with no unit, this is more likely to be millimetres
_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")
_MADE_A_DATE = (
    "The spreadsheet has made a date of this, so it is not a depth. "
    "Format the column as text, and type it again."
)


def read_depths(
    layout: Layout, heading: Heading, cells: list[Cell]
) -> tuple[dict[Cell, Decimal], list[Problem], list[Problem]]:
    """The depth in each cell, the problems, and what a person should know about the rest."""
    try:
        reader = _Reader(layout, heading, cells)
    except BadFile as refusal:
        return {}, refusal.problems, []
    depths, problems, notes = {}, [], [*reader.stated.notes]
    for cell in cells:
        try:
            depths[cell], causes = reader.depth(cell)
        except Unreadable as error:
            problems.append(layout.table.problem(cell, str(error)))
        else:
            notes += (layout.table.problem(cell, cause) for cause in causes)
    return depths, problems, notes


class _Reader:
    def __init__(self, layout: Layout, heading: Heading, cells: list[Cell]) -> None:
        table = layout.table
        self.stated = depth_unit(layout, heading)
        self.unit_heading = table.heading(UNIT_COLUMN)
        self.unit_cells = {cell.row: cell.text for cell in table.column(UNIT_COLUMN) if cell.text}
        self.commas = any("," in _THOUSANDS.sub("", cell.text) for cell in cells)  # a row has 0,5
        self.doubt = ""
        if not self.stated.symbol:
            self.doubt = self.stated.doubt or next(self._other_units(cells), "")

    def _other_units(self, cells: list[Cell]) -> Iterator[str]:
        for cell in cells:
            with suppress(Unreadable):
                top, base = top_and_base(cell.text)
                unit = top.unit or (base and base.unit) or self._in_column(cell)
                if unit not in ("", "m"):
                    yield f"row {cell.row} is not in metres"

    def depth(self, cell: Cell) -> tuple[Decimal, list[str]]:
        """A cell's depth, and the notes on it."""
        if cell.is_date:
            raise Unreadable(_MADE_A_DATE)
        top, base = top_and_base(cell.text)
        if base and not top.unit:
            top = top._replace(unit="ft" if base.is_feet_and_inches else base.unit)
        unit, notes = self._unit(cell, top)
        metres = self._metres(top.number, unit)
        if metres >= TOO_DEEP:
            raise Unreadable(f"“{cell.text}” is too deep. Check the unit in the heading.")
        if base and self._metres(base.number, base.unit or _unit_after(top, unit)) < metres:
            raise Unreadable(f"“{cell.text}” is not a range from top to base. Give the top alone.")
        depth = metres.quantize(STEP, ROUND_HALF_EVEN)
        if unit in IMPERIAL:
            was = "feet and inches" if top.is_feet_and_inches else IN_WORDS[unit]
            notes.append(f"This is in {was}. It is converted to metres, and rounded to 0.01 m.")
        elif abs(depth - metres) > NOISE:
            raise Unreadable(
                f"“{cell.text}” is {metres.normalize():f} m. Give the depth to 0.01 m."
            )
        if base:
            notes.append("It is a range. Only its top is kept.")
        if not unit and depth:
            check = f": {UNLIKELY} m or more. Check it" if depth >= UNLIKELY else ""
            notes.append(f"It has no unit, so it is taken as metres{check}.")
        return depth, notes

    def _in_column(self, cell: Cell) -> str:
        text = self.unit_cells.get(cell.row, "")
        if text.strip("-–—") and not length_named(text):
            where = f"column {self.unit_heading}"
            raise Unreadable(f"Its unit in {where} is “{shortened(text)}”. Give {CHOICES}.")
        return length_named(text)

    def _unit(self, cell: Cell, top: Length) -> tuple[str, list[str]]:
        """The unit of a depth, or "" if nothing gives one, and any note on where it was found."""
        stated, given_by = self.stated.symbol, self.stated.given_by
        if in_column := self._in_column(cell):
            column = f"column {self.unit_heading}"
            if stated not in ("", in_column):
                raise _conflict(f"{given_by} has {stated}", f"{column} has {in_column}")
            if top.unit not in ("", in_column) and not _agree(top, in_column):
                raise _conflict(f"the cell has {top.unit}", f"{column} has {in_column}")
            return top.unit or in_column, []
        if not top.unit:
            if self.doubt and top.number.strip("0.,"):
                raise Unreadable(
                    f"“{cell.text}” has no unit, and {self.doubt}. "
                    "Put the unit in the heading, as in Depth (m), or in each cell."
                )
            return stated, []
        if top.unit == (stated or "m") or _agree(top, stated):
            return top.unit, []
        if cell.numeric and stated:
            raise _conflict(f"{given_by} has {stated}", f"the cell's format shows {top.unit}")
        if cell.numeric:
            return top.unit, [f"The unit {top.unit} is read from the cell's number format."]
        own = f"The cell's own unit is used, though {given_by} has {stated}."
        return top.unit, [own] if stated else []

    def _metres(self, number: str, unit: str) -> Decimal:
        size = Decimal(METRES[unit or "m"])
        if unit == "mm" and _THOUSANDS.fullmatch(number):  # no depth is given to a micrometre
            number = number.replace(",", "")
        plausible = 0 if self.commas else int(TOO_DEEP / size)
        return Decimal(read_number(number, plausible=plausible)) * size


def _agree(top: Length, unit: str) -> bool:
    return top.is_feet_and_inches and unit in IMPERIAL


def _unit_after(top: Length, unit: str) -> str:
    return "ft" if top.is_feet_and_inches else unit


def _conflict(one: str, other: str) -> Unreadable:
    return Unreadable(f"The unit is not clear: {one}, but {other}. Correct one of them.")
