"""The boxes of a worksheet: how each is named, and what kind of entry it takes."""

import re
from typing import NamedTuple

from density.equipment.models import InstrumentKind
from density.methods.entries import Entry, Kind, Need


def equipment_field_name(kind: str) -> str:
    return equipment_slot(kind).key


WHOLE_RUN = 0
DRYING = "drying"  # a box that is written in again and again: each reading is another weighing
_BOX = re.compile(r"d(?P<number>[0-9]{1,4})-(?P<key>\w+)")


class Slot(NamedTuple):
    """A box on the worksheet."""

    number: int  # of the determination, or WHOLE_RUN
    key: str


SAMPLE = Slot(WHOLE_RUN, "sample")  # it has readings only once the run has been moved
TESTED_ON = Slot(WHOLE_RUN, "tested_on")


def box_name(slot: Slot) -> str:
    return f"d{slot.number}-{slot.key}"


def slot_from_box_name(name: str) -> Slot | None:
    match = _BOX.fullmatch(name)
    return Slot(int(match["number"]), match["key"]) if match else None


def equipment_slot(kind: str) -> Slot:
    """The box for the run's balance, oven and so on. That choice is a reading, so has a history."""
    return Slot(WHOLE_RUN, f"uses_{kind}")


def comes_from_instrument(entry: Entry) -> bool:
    """Whether an entry is read off an instrument. A liquid's density is looked up, or typed."""
    return entry.read_on not in ("", InstrumentKind.LIQUID)


def is_needed(entry: Entry) -> bool:
    return entry.need is not Need.OPTIONAL


def needs_reason(entry: Entry) -> bool:
    """Whether changing a saved value is a correction. Ticks, tallies and remarks just move on."""
    moves_on = entry.kind in (Kind.TICK, Kind.COUNT) or entry.times
    return not moves_on and entry.key not in ("remarks", DRYING)
