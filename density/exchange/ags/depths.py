"""The depths of an AGS file's samples, in metres."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from density.exchange.tables import BadFile
from density.exchange.tables.problems import shortened
from density.exchange.tables.units import METRES, unit_named

from .editions import AGS3, Edition
from .groups import Group
from .notes import Notes, at_line

DEEPEST = Decimal("9999.99")
METRE = Decimal(1)
_ACCEPTED = ("m", "cm", "mm", "ft")
_OTHER_DEPTHS = ("SAMP_TOP", "SAMP_BASE", "HOLE_FDEP", "LOCA_FDEP")


@dataclass(frozen=True)
class DepthUnit:
    name: str
    size: Decimal  # in metres


def unit_of_top(
    samples: Group, groups: Sequence[Group], edition: Edition, notes: Notes
) -> DepthUnit:
    """The unit of SAMP_TOP. AGS4's must be metres, since its keys go back as they came."""
    unit, line = samples.units.text("SAMP_TOP"), samples.units.line or samples.line
    if not unit:
        _require_no_other_unit(groups, line)
        if any(row.text("SAMP_TOP") for row in samples.rows):
            assumed = f"The file gives no unit. Depths are read as metres, as {edition.name} has"
            notes.add("unit", line, "SAMP_TOP", f"{assumed} them. Check that they are.")
        return DepthUnit("m", METRE)
    size = _size(unit)
    if size is None or (size != METRE and edition is not AGS3):
        cause = f"Depths are in “{shortened(unit)}”. Ask for the file with depths in m."
        raise BadFile(at_line(line, "SAMP_TOP", cause))
    if size != METRE:
        converted = f"Depths are in “{unit}”. They are converted to metres, and rounded to 0.01 m."
        notes.add("unit", line, "SAMP_TOP", f"{converted} An export gives them in metres.")
    return DepthUnit(unit, size)


def _size(unit: str) -> Decimal | None:
    named = unit_named("".join(filter(str.isalnum, unit)))
    return Decimal(METRES[named.symbol]) if named and named.symbol in _ACCEPTED else None


def _require_no_other_unit(groups: Sequence[Group], line: int) -> None:
    for group in groups:
        for heading in _OTHER_DEPTHS:
            if (unit := group.units.text(heading)) and _size(unit) != METRE:
                other = f"line {group.units.line} gives {heading} in “{shortened(unit)}”"
                cause = f"It has no unit, and {other}. Ask for the file with a unit for SAMP_TOP."
                raise BadFile(at_line(line, "SAMP_TOP", cause))
