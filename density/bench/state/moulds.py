"""What a run takes from the log of its compaction mould."""

from typing import TYPE_CHECKING

from density.equipment import standing
from density.equipment.models import Event, InstrumentKind
from density.lab import clock

from .slots import Slot, equipment_slot

if TYPE_CHECKING:
    from .run_state import RunState


def is_all_typed(state: "RunState") -> bool:
    """Whether every box that the log could fill has a figure typed in it."""
    return all(map(state.value, boxes(state)))


def boxes(state: "RunState") -> list[Slot]:
    """Those that the log can fill."""
    return [slot for slot in state.slots() if state.entries[slot.key].of_mould]


def weighings(state: "RunState") -> list[Slot]:
    """The boxes that were weighed in the mould, in the order of weighing."""
    slots = (slot for slot in state.weighed_slots if state.entries[slot.key].in_mould)
    return sorted(slots, key=lambda slot: state.weighing(slot).at)


def record_in_force(state: "RunState") -> Event | None:
    """The record that gives the mould's figures, as its log stood when it was first filled."""
    named = state.reading(equipment_slot(InstrumentKind.MOULD))
    if not state.mould or not named:
        return None
    if named.adopted_id:
        return next(each for each in state.mould.all_events if each.pk == named.adopted_id)
    if not (filled := weighings(state)):
        day = state.stated_day or state.lab.today()
        return standing.record_in_force(state.mould, day, clock.now())
    known_at = max(named.at, state.weighing(filled[0]).at)
    return standing.record_in_force(state.mould, state.day_of(filled[0]), known_at)


def logged_figure(state: "RunState", slot: Slot) -> str:
    """What the log has for this box, whether or not a figure is typed in it."""
    if not (figure := state.entries[slot.key].of_mould):
        return ""
    record = record_in_force(state)
    return str(getattr(record, figure)) if record and not record.void_reason else ""
