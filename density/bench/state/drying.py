"""Drying to constant mass: weigh, dry some more, and weigh again until it stops changing."""

from datetime import datetime
from fractions import Fraction

from density.bench.models import Reading
from density.methods.checks import CONSTANT_MASS, drying_change
from density.methods.entries import Entry
from density.methods.rounding import digits_beside

from .run_state import RunState
from .slots import DRYING, Slot


def _dry_mass_entry(state: RunState) -> Entry | None:
    return next((entry for entry in state.entries.values() if entry.net_of is not None), None)


def _container_mass(state: RunState, number: int, target: Entry) -> str:
    if not target.net_of:
        return "0"
    calibration = None if target.net_of in state.entries else state.calibration(number)
    return calibration.empty if calibration else state.value(Slot(number, target.net_of))


def judge_constant_mass(state: RunState, number: int, latest: str = "") -> tuple[bool, str]:
    """Whether the last two weighings show constant mass, and a sentence that says so."""
    weighings = state.drying_masses(number)
    if latest:
        weighings.append(latest)
    if not weighings or not (target := _dry_mass_entry(state)):
        return False, ""
    so_far = f"Weighed {' g, then '.join(weighings[-4:])} g."
    if len(weighings) == 1:
        return False, f"{so_far} Dry it for longer, and weigh it again."
    if not (container := _container_mass(state, number, target)):
        return False, f"{so_far} Enter the empty container's mass, to judge the change."
    before, now = map(Fraction, weighings[-2:])
    if (change := drying_change(before, now, Fraction(container))) is None:
        return False, f"{so_far} That is no more than the empty container: check both."
    limit = state.lab.limits.get(CONSTANT_MASS.key, CONSTANT_MASS.default)
    percent = digits_beside(change, 2, Fraction(limit))
    opening = f"{so_far} The last change is {percent} % of the soil"
    if change < Fraction(limit):
        return True, f"{opening}, under {limit} %: it is at constant mass."
    return False, f"{opening}, not under {limit} %. Dry it for longer, and weigh it again."


def readings_at_constant_mass(
    state: RunState, readings: dict[Slot, Reading], at: datetime
) -> dict[Slot, Reading]:
    """The dry mass and tick that follow from a weighing at constant mass, to save typing them.

    It takes the place of an earlier weighing of the series, but never of a mass that was typed.
    """
    implied, target = {}, _dry_mass_entry(state)
    for slot, last in readings.items():
        if not target or slot.key != DRYING:
            continue
        is_constant, _ = judge_constant_mass(state, slot.number, last.value)
        if not is_constant:
            continue
        if any(each.at > at for each in state.drying_readings(slot.number)):
            continue  # it waited on a device, and a later weighing got here first
        dry = Slot(slot.number, target.key)
        tick = Slot(slot.number, "constant_mass")
        current = state.value(dry)
        if current != last.value and current in ("", *state.drying_masses(slot.number)):
            implied[dry] = Reading(
                text=last.text,
                value=last.value,
                source=last.source,
                instrument=last.instrument,
                weighed_again=dry in state.readings_by_slot and not state.stated_day,
                reason="Dried further, to constant mass",
            )
        if tick.key in state.entries and not state.value(tick):
            implied[tick] = Reading(text="yes", value="yes")
    return {slot: reading for slot, reading in implied.items() if slot not in readings}
