"""Asking for a typed mass again, where nothing else would catch a slip of the finger."""

from collections.abc import Mapping

from density.bench.models import Reading, Source
from density.methods.entries import Holds, Kind
from density.methods.typed import Unreadable

from .run_state import RunState
from .slots import WHOLE_RUN, Slot

AGAIN = "Type it again, from the balance."
DIFFER = "The two entries differ. Read the balance, and type it once more."


def is_typed_twice(state: RunState, slot: Slot, *, calibrated: bool) -> bool:
    """Whether a mass typed here is asked for twice: no duplicate or calibration checks it."""
    entry, method = state.entries[slot.key], state.method
    compares = method.fewest_determinations > 1 or method.precision(state.options)
    by_duplicate = compares and len(state.active_determinations) > 1 and slot.number != WHOLE_RUN
    in_water = state.options.get("liquid", "water") == "water"
    known = entry.holds is Holds.NOTHING or (entry.holds is Holds.LIQUID and in_water)
    checked = by_duplicate or (calibrated and known)
    return state.lab.type_twice and entry.kind is Kind.MASS and not checked


def boxes_to_retype(
    state: RunState, readings: Mapping[Slot, Reading], first: Mapping[Slot, str]
) -> dict[Slot, str]:
    """The boxes to ask for again, and why. `first` is what was typed the time before."""
    flasks = {
        s.number: r for s, r in readings.items() if state.entries[s.key].kind is Kind.PYCNOMETER
    }
    to_retype = {}
    for slot, reading in readings.items():
        flask = flasks.get(slot.number)
        calibrated = bool(flask.calibration if flask else state.calibration(slot.number))
        if reading.source != Source.TYPED:
            continue
        if slot in first:
            if _read_or_none(state, slot, first[slot]) != reading.value:
                to_retype[slot] = DIFFER if reading.value else AGAIN
        elif reading.value and is_typed_twice(state, slot, calibrated=calibrated):
            to_retype[slot] = AGAIN
    # Typed once, and then left empty: it must not be dropped without a word.
    return to_retype | {s: AGAIN for s in first if s not in readings and not state.value(s)}


def _read_or_none(state: RunState, slot: Slot, text: str) -> str | None:
    try:
        return state.entries[slot.key].read(text)
    except Unreadable:
        return None
