"""A reading as text: for its box, for the audit trail, and for a list of corrections."""

from density.bench.models import Reading
from density.lab import clock
from density.methods.rounding import with_decimal_mark

from . import moulds
from .run_state import RunState
from .slots import DRYING, Slot, comes_from_instrument


def box_text(state: RunState, slot: Slot, *, as_of: int | None = None) -> str:
    """What a page puts in the box."""
    value = "" if slot.key == DRYING else state.value(slot, as_of=as_of)
    numeric = state.entries[slot.key].numeric
    return with_decimal_mark(value, state.lab.decimal_mark) if numeric else value


def mould_advice(state: RunState, slot: Slot) -> list[str]:
    """What goes under an empty box that the mould's log fills."""
    if state.value(slot) or not (figure := moulds.logged_figure(state, slot)):
        return []
    return [f"The mould's log gives {figure} {state.entries[slot.key].unit}."]


def describe_change(state: RunState, old: Reading, new: Reading) -> tuple[str, str]:
    """The two values, with their equipment where that has changed, or is all that differs."""
    was, now = describe_value(state, old), describe_value(state, new)
    if was != now and (old.instrument == new.instrument or not _is_weighing(state, new)):
        return was, now
    return f"{was} ({_describe_equipment(old)})", f"{now} ({_describe_equipment(new)})"


def _is_weighing(state: RunState, reading: Reading) -> bool:
    entry = state.entries.get(reading.key)
    return bool(reading.value and entry and comes_from_instrument(entry))


def describe_value(state: RunState, reading: Reading) -> str:
    if option := next((o for o in state.method.options if o.key == reading.key), None):
        return option.label_of(reading.value)
    entry = state.entries.get(reading.key) or state.method.entries.get(reading.key)
    if reading.value and entry and entry.unit:
        return f"{reading.value} {entry.unit}"
    return reading.value


def _describe_equipment(reading: Reading) -> str:
    if reading.adopted:
        return f"the newer {reading.adopted.what}"
    if reading.calibration:
        return f"calibrated {clock.format_day(reading.calibration.event.done_on)}"
    return f"on {reading.instrument}" if reading.instrument else "equipment not recorded"
