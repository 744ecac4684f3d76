"""Whether a determination's weighings were taken in an order that the method allows."""

from collections.abc import Iterator
from dataclasses import dataclass

from density.bench.state.run_state import RunState
from density.bench.state.slots import Slot
from density.lab.doubts import Doubt, Level, doubts_about
from density.methods.entries import Holds, Kind

from .durations import TIME_TOLERANCE


@dataclass(frozen=True)
class Order:
    state: RunState
    number: int  # of the determination


@doubts_about.register
def _doubts_about_order(order: Order) -> Iterator[Doubt]:
    state, masses = order.state, order.state.soil_masses(order.number)
    for slot in masses:
        yield from _weighed_again_too_late(state, slot)
        if state.entries[slot.key].holds is Holds.SOIL_AND_LIQUID:
            yield from _apart_from_its_temperature(state, slot)
            for dry in (each for each in masses if state.entries[each.key].net_of is not None):
                yield from _in_the_other_order(state, slot, dry)


def _weighing_ids(state: RunState, *slots: Slot) -> tuple[str, ...]:
    return tuple(str(state.weighing(slot).pk) for slot in slots)


def _weighed_again_too_late(state: RunState, slot: Slot) -> Iterator[Doubt]:
    """Doubt a mass weighed again after the soil went on to a later step. A dry mass is exempt."""
    again, first = state.weighing(slot), state.readings_by_slot[slot][0]
    if not again.weighed_again or state.entries[slot.key].net_of is not None:
        return
    for later in (each for each in state.weighed_slots if each.number == slot.number):
        meanwhile = any(first.pk < each.pk < again.pk for each in state.readings_by_slot[later])
        if meanwhile and state.step_index(later) > state.step_index(slot):
            message = (
                f"{state.box_label(slot)} was weighed again after {state.box_label(later)}, when "
                "the soil had gone on to a later step."
            )
            yield Doubt("weighed-again-late", _weighing_ids(state, slot), Level.ACCEPT, message)
            return


def _apart_from_its_temperature(state: RunState, full: Slot) -> Iterator[Doubt]:
    entries = state.steps[state.step_index(full)].entries
    beside = (Slot(full.number, e.key) for e in entries if e.kind is Kind.TEMPERATURE)
    for slot in filter(state.value, beside):
        mass, temperature = state.weighing(full), state.weighing(slot)
        only_temperature = temperature.weighed_again and not mass.weighed_again
        apart = mass.weighed_again and abs(mass.at - temperature.at) > TIME_TOLERANCE
        if only_temperature or apart:
            message = (
                f"{state.box_label(full)} and its temperature were not taken together: one was "
                "taken again without the other. Take both again."
            )
            yield Doubt("taken-apart", _weighing_ids(state, full, slot), Level.ACCEPT, message)


def _in_the_other_order(state: RunState, full: Slot, dry: Slot) -> Iterator[Doubt]:
    first, second = sorted((full, dry), key=state.step_index)
    one, other = state.weighing(first), state.weighing(second)
    both_captured = one.is_captured and other.is_captured
    if both_captured and not one.weighed_again and one.at > other.at + TIME_TOLERANCE:
        message = (
            f"The balance sent {state.box_label(second)} before {state.box_label(first)}, but the "
            "set-up has them the other way round. Change the set-up to the order that was followed."
        )
        yield Doubt("other-order", _weighing_ids(state, first, second), Level.WARN, message)
