"""Reading a column of depths as metres, in whatever unit it was written."""

import re
from decimal import ROUND_HALF_EVEN, Decimal

from density.exchange.tables import Cell, Heading, Problem, Table, normalised
from density.exchange.tables.problems import shortened
from density.methods.typed import Unreadable, read_number

STEP = Decimal("0.01")
NOISE = Decimal("0.000001")  # a program's 0.30000000000000004 is 0.3
TOO_DEEP = 10_000
UNLIKELY = 100  # with no unit, this is more likely to be millimetres
METRE, MILLIMETRE, CENTIMETRE, FOOT, INCH = map(Decimal, ("1", ".001", ".01", ".3048", ".0254"))
UNITS = {
    name: size
    for size, names in {
        METRE: "m metre metres meter meters mbgl mbgs mbeg",
        MILLIMETRE: "mm millimetres millimeters",
        CENTIMETRE: "cm centimetres centimeters",
        FOOT: "ft feet foot ftbgs ' ′",
        INCH: 'in inch inches " ″',
    }.items()
    for name in names.split()
}
_NOT_UNITS = {"bgl", "bgs", "below", "ground", "level", "top", "from", "to", "in", "optional"}
_WORD = re.compile(r"[^\W\d_]+|['\"′″]")
_DEPTH = r"([-−]?[\d.,]+(?: \d{3})*) ?([a-z ]*?|['\"′″])\.?"
_DEPTH_OR_RANGE = re.compile(rf"{_DEPTH}(?: ?(?:[-–—]|to) ?{_DEPTH})?")
_SCIENTIFIC = re.compile(r"[0-9](?:[.,][0-9]+)?e[-+]?0?[0-9]")
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")


def read_depths(
    table: Table, heading: Heading, cells: list[Cell]
) -> tuple[dict[Cell, Decimal], list[Problem], list[Problem]]:
    """The depth in each cell, the problems, and what a person should know about the rest."""
    try:
        stated = _unit_in(heading)
    except Unreadable as error:
        return {}, [table.problem(table.header.cell(heading.column), str(error))], []
    commas = any("," in _THOUSANDS.sub("", cell.text) for cell in cells)  # some row has 0,5
    depths = {}
    problems = []
    notes = []
    for cell in cells:
        try:
            depths[cell], note = _depth(cell.text, stated, commas)
        except Unreadable as error:
            problems.append(table.problem(cell, str(error)))
        else:
            if note:
                notes.append(table.problem(cell, note))
    return depths, problems, notes


def _unit_in(heading: Heading) -> Decimal | None:
    words = _WORD.findall(heading.text.lower())
    named = {UNITS[word] for word in words if word in UNITS and word != "in"}
    bracketed = set(_WORD.findall(heading.bracketed.lower()))
    if bracketed & {"to", "base", "bottom", "end"} and not bracketed & {"from", "top"}:
        raise Unreadable("This heading gives the base of a sample. Its depth is that of its top.")
    strange = bracketed - UNITS.keys() - _NOT_UNITS
    if len(named) > 1 or (strange and not named):
        raise Unreadable(
            "The unit of this heading is not clear. Use (m), (cm), (mm), (ft) or (in)."
        )
    if named or words[-1:] == ["in"]:
        return named.pop() if named else INCH
    run_on = re.fullmatch(r".*(?:depth|top|from)(?:in(?=..))?(.+)", normalised(heading.text))
    return UNITS.get(run_on[1]) if run_on else None  # DepthMm


def _depth(text: str, stated: Decimal | None, commas: bool) -> tuple[Decimal, str]:
    match = _DEPTH_OR_RANGE.fullmatch(_plain(text)) if len(text) < 60 else None
    if not match:
        raise Unreadable(f"“{shortened(text)}” is not a depth. Give a number, such as 1.25.")
    top, top_unit, base, base_unit = match.groups()
    unit = _unit(text, top_unit or base_unit) or stated
    metres = _metres(top, unit or METRE, commas)
    if metres >= TOO_DEEP:
        raise Unreadable(f"“{text}” is too deep. Check the unit in the heading.")
    if base and _metres(base, _unit(text, base_unit) or unit or METRE, commas) < metres:
        raise Unreadable(f"“{text}” is not a range from top to base. Give the top alone.")
    depth = metres.quantize(STEP, ROUND_HALF_EVEN)
    if unit in (FOOT, INCH) and not base:
        return depth, "It is converted to metres, and rounded to 0.01 m."
    if unit not in (FOOT, INCH) and abs(depth - metres) > NOISE:
        raise Unreadable(f"“{text}” is {metres.normalize():f} m. Give the depth to 0.01 m.")
    if base:
        return depth, "It is a range. Only its top is kept, in metres."
    if not unit and depth >= UNLIKELY:
        return depth, f"It has no unit, so it is taken as metres: {UNLIKELY} m or more. Check it."
    return depth, ""


def _plain(text: str) -> str:
    text = text.lower().translate(_FULL_WIDTH)
    return f"{Decimal(text.replace(',', '.')):f}" if _SCIENTIFIC.fullmatch(text) else text


def _unit(text: str, written: str | None) -> Decimal | None:
    name = (written or "").replace(" ", "")
    if name and name not in UNITS:
        raise Unreadable(f"“{text}” is not a depth in m, cm, mm, ft or in.")
    return UNITS.get(name)


def _metres(number: str, unit: Decimal, commas: bool) -> Decimal:
    if unit == MILLIMETRE and _THOUSANDS.fullmatch(number):  # no depth is given to a micrometre
        number = number.replace(",", "")
    return Decimal(read_number(number, plausible=0 if commas else int(TOO_DEEP / unit))) * unit
