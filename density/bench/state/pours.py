"""A volume that is measured in several pours, because it is more than the graduate holds."""

from fractions import Fraction
from math import ceil

from density.methods.entries import Entry

from .run_state import RunState, once_per_state
from .slots import Slot

NEARLY_FULL = Fraction(95, 100)  # nobody fills a graduate exactly to its top mark


def full_between(state: RunState, entry: Entry) -> tuple[int, int]:
    """The least and the most that this entry reads when the run's graduate is full."""
    graduate = state.equipment.get(entry.read_on)
    capacity = (graduate and graduate.capacity) or entry.usual_capacity
    return ceil(capacity * NEARLY_FULL), capacity


@once_per_state
def awaited(state: RunState) -> list[Slot]:
    """The empty box after each pour that filled the graduate."""
    found = []
    for slot in state.slots():
        entry = state.entries[slot.key]
        if entry.next_pour and (value := state.value(slot)):
            least, most = full_between(state, entry)
            following = Slot(slot.number, entry.next_pour)
            if least <= Fraction(value) <= most and not state.value(following):
                found.append(following)
    return found


def newly_awaited(before: RunState, after: RunState) -> list[Slot]:
    return [slot for slot in awaited(after) if slot not in awaited(before)]
