"""Finding what a sheet says about the unit of its depths, outside the depths' own cells."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from density.exchange.tables import BadFile, Heading, Layout, Problem, Table, normalised
from density.exchange.tables.asides import Aside, Kind
from density.exchange.tables.dittos import is_ditto
from density.exchange.tables.problems import shortened
from density.exchange.tables.units import (
    METRES,
    UNITS,
    heads_units,
    unit_named,
    units_declared,
    units_in,
)

UNIT_COLUMN = "depth_unit"
IMPERIAL = {"ft", "in"}
IN_WORDS = {"ft": "feet", "in": "inches", "yd": "yards"}
CHOICES = "m, cm, mm, ft or in"

_WORD = re.compile(r"[^\W\d_]+")
_BASE = {"to", "base", "bottom", "end"}
_NOT_UNITS = {
    "bgl",
    "bgs",
    "below",
    "ground",
    "level",
    "surface",
    "top",
    "from",
    "optional",
    *_BASE,
}
_ABOUT_DEPTHS = re.compile(r"\b(depths?|units?|uom|measurements|dimensions)\b", re.IGNORECASE)


@dataclass(frozen=True)
class DepthUnit:
    symbol: str = ""  # "" if neither the heading nor a title gives one
    given_by: str = ""
    doubt: str = ""  # why a bare number may not be in metres
    notes: list[Problem] = field(default_factory=list)


def length_named(text: str) -> str:
    """The symbol of the unit that the text is, if a depth may be in it."""
    unit = unit_named(text)
    return unit.symbol if unit and unit.symbol in METRES else ""


def _in_words(symbols: set[str]) -> str:
    return " and ".join(IN_WORDS.get(symbol, symbol) for symbol in sorted(symbols))


def with_unit_column(table: Table) -> Table:
    """The table with the column that gives each depth's unit matched, if it has one."""
    if not (depth := table.heading("depth")):
        return table
    candidates = [each for each in table.unused if _gives_depth_units(table, each, depth)]
    if not candidates:
        return table
    best = min(candidates, key=lambda each: (not _is_about_depth(each), each.column))
    return table.with_column(UNIT_COLUMN, best.column)


def _is_about_depth(heading: Heading) -> bool:
    return "depth" in heading.text.lower() or bool(_BASE & set(_WORD.findall(heading.text.lower())))


def _gives_depth_units(table: Table, heading: Heading, depth: Heading) -> bool:
    """A column headed “Unit” may also hold geological units, or those of some other column."""
    if heads_units(heading.text) and _is_about_depth(heading):
        return True
    texts = {row.cell(heading.column).text for row in table.rows} - {""}
    lengths = {text for text in texts if (unit := unit_named(text)) and unit.quantity == "length"}
    between = [each for each in table.unused if depth.column < each.column < heading.column]
    if not lengths or not all(map(_is_about_depth, between)):
        return False
    if normalised(heading.text) in ("unit", "units", "uom", "unitofmeasure", "unitofmeasurement"):
        return True
    is_beside = depth.column + len(between) + 1 == heading.column
    others = [text for text in texts - lengths if not is_ditto(text)]
    return is_beside and not others and not lengths <= {"M", '"'}  # M may be for moist


def depth_unit(layout: Layout, heading: Heading) -> DepthUnit:
    table = layout.table
    symbol = _in_heading(table, heading)
    found = DepthUnit(symbol, "the heading") if symbol else DepthUnit()
    first, last = table.rows[0].number, table.rows[-1].number
    for (row, kind, _), declared in _declarations(layout):
        is_whole_list = not first < row.number < last and kind is not Kind.SECTION
        if found.symbol and found.symbol not in declared:
            cause = (
                f"This gives depths in {_in_words(declared)}, but {found.given_by} "
                f"has {found.symbol}. Correct one of them."
            )
            raise BadFile(Problem(cause, row.number, str(Heading(next(iter(row.cells)), ""))))
        if not found.symbol and is_whole_list and len(declared) == 1 and declared <= METRES.keys():
            note = Problem(f"This gives the unit of the depths: {_in_words(declared)}.", row.number)
            found = DepthUnit(min(declared), f"row {row.number}", notes=[note])
    if found.symbol == "ft":
        _require_no_column_of_inches(table, heading)
    return found if found.symbol else DepthUnit(doubt=next(_doubts(layout, heading), ""))


def _in_heading(table: Table, heading: Heading) -> str:
    named = units_in(heading.text, "length")
    bracketed = set(_WORD.findall(heading.bracketed.lower()))
    cause = ""
    if bracketed & _BASE and not bracketed & {"from", "top"}:
        cause = "This heading gives the base of a sample. Its depth is that of its top."
    elif _is_feet_and_inches(heading):
        return ""
    elif len(named) > 1 or named - METRES.keys() or (bracketed - _NOT_UNITS and not named):
        cause = "The unit of this heading is not clear. Use (m), (cm), (mm), (ft) or (in)."
    if cause:
        raise BadFile(table.problem(table.header.cell(heading.column), cause))
    if named:
        return named.pop()
    run_on = re.fullmatch(r".*(?:depth|top|from)(?:in(?=..))?(.+)", normalised(heading.text))
    return length_named(run_on[1]) if run_on and run_on[1] in UNITS else ""  # DepthMm


def _require_no_column_of_inches(table: Table, feet: Heading) -> None:
    """Refuse depths such as 2 and 6 under “ft” and “in”, which would lose their inches."""
    for other in table.unused:
        words = set(_WORD.findall(other.text.lower())) - set(_WORD.findall(feet.text.lower()))
        is_inches = bool(words) and all(length_named(word) == "in" for word in words)
        if other.column == feet.column + 1 and is_inches:
            cause = f"Column {feet} has the feet. Put feet and inches in one column, as 2'-6\"."
            raise BadFile(table.problem(table.header.cell(other.column), cause))


def _is_feet_and_inches(heading: Heading) -> bool:
    return bool(re.search(r"(?:ft|feet)\.?(?:[-/,&' ]|and)+in(?:ch|\b)", heading.text.lower()))


def _declarations(layout: Layout) -> Iterator[tuple[Aside, set[str]]]:
    """The titles and footnotes that say such as “Depths in feet”."""
    for aside in layout.asides:
        if about := _ABOUT_DEPTHS.search(aside.row.words):
            clause = re.split(r"[;,]|\. ", aside.row.words[about.start() :])[0]
            if not re.search(r"\d", clause) and (declared := units_declared(clause, "length")):
                yield aside, declared


def _doubts(layout: Layout, heading: Heading) -> Iterator[str]:
    """Signs that depths with no unit are not in metres."""
    table = layout.table
    if _is_feet_and_inches(heading):
        yield "the heading has both feet and inches"
    for other in table.unused:
        named = units_in(other.text.removesuffix(" in").removesuffix(" In"), "length")  # Booked in
        if heads_units(other.text):
            named |= {length_named(row.cell(other.column).text) for row in table.rows}
        if named := named - {"", "m"} if _is_about_depth(other) else named & IMPERIAL:
            yield f"column {other} is in {_in_words(named)}"
    for row, *_ in layout.asides:
        named = units_declared(row.words, "length")
        if re.search(r"\b(?:ft|feet|imperial)\b", row.words, re.IGNORECASE):
            named.add("ft")
        if named := named - {"m"} if _ABOUT_DEPTHS.search(row.words) else named & IMPERIAL:
            yield f"row {row.number} (“{shortened(row.words, 40)}”) mentions {_in_words(named)}"
