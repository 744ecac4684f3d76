"""Whether a run names its equipment, and whether that is what the method calls for."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from django.urls import reverse

from density.bench.state.run_state import RunState
from density.bench.state.slots import Slot
from density.equipment import standing
from density.equipment.models import Instrument, InstrumentKind
from density.lab.doubts import Doubt, Level, Remedy, doubts_about
from density.methods.checks import cited, listed
from density.methods.declaration import Apparatus
from density.methods.entries import Kind
from density.methods.rounding import places_in

from .instrument_uses import upcoming_uses, uses

# A pycnometer is not here, since it is an entry of its step.
REQUIRED_EQUIPMENT = (InstrumentKind.BALANCE, InstrumentKind.THERMOMETER)


@dataclass(frozen=True)
class Suitability:
    state: RunState


@doubts_about.register
def _doubts_about_suitability(suitability: Suitability) -> Iterator[Doubt]:
    state = suitability.state
    for doubt in (*_unnamed(state), *_unsuitable(state)):
        remedy = Remedy("Change the set-up", reverse("run-set-up", args=[state.run.number]))
        yield replace(doubt, remedy=remedy)
    yield from _untraced(state)


def _unnamed(state: RunState) -> Iterator[Doubt]:
    for slot in state.weighed_slots:
        kind = state.entries[slot.key].read_on
        if kind in REQUIRED_EQUIPMENT and not state.readings_by_slot[slot][-1].instrument:
            message = f"No {kind} is recorded for some readings. Change the set-up to name it."
            yield Doubt("unnamed", (kind,), Level.STOP, message)


def _unsuitable(state: RunState) -> Iterator[Doubt]:
    upcoming = [(None, use) for use in upcoming_uses(state)]
    for slot, use in (*uses(state), *upcoming):
        item = use.instrument
        if (rule := state.apparatus.get(item.kind)) and not (slot and _only_sieved(state, slot)):
            yield from unsuitable_for(item, rule)
        if slot and state.entries[slot.key].read_on and item.capacity:
            value, unit = state.value(slot), item.unit
            if Fraction(value) > item.capacity:
                message = (
                    f"{state.box_label(slot)} is {value} {unit}, more than the capacity of "
                    f"{item.title}, {item.capacity} {unit}."
                )
                figures = (item.code, value, str(item.capacity))
                yield Doubt("overloaded", figures, Level.CONCEDE, message)


def _only_sieved(state: RunState, slot: Slot) -> bool:
    """Whether this is a mass for which the method sets no precision, though it does for others."""
    entry = state.entries[slot.key]
    sets_any = any(e.decimals for e in state.entries.values())
    return entry.kind is Kind.MASS and sets_any and not entry.decimals


def unsuitable_for(item: Instrument, rule: Apparatus) -> Iterator[Doubt]:
    """Doubts about an instrument that is too coarse, or of the wrong size, for the method."""
    unit = item.unit
    size = item.capacity
    reads = item.readability
    whose = "this lab" if rule.reads_to_limit or rule.least_limit else "the method"
    if rule.reads_to and reads and Fraction(reads) > Fraction(rule.reads_to):
        message = (
            f"{item.title} reads to {reads} {unit}; {whose} needs {rule.reads_to} {unit} or "
            f"finer{cited(rule.clause)}."
        )
        yield Doubt("too-coarse", (item.code, reads), Level.CONCEDE, message)
    if size and not rule.least <= size <= (rule.most or size):
        needs = f"{whose} needs {wanted_size(rule)} {unit}{cited(rule.clause)}"
        message = f"{item.title} takes {size} {unit}; {needs}."
        yield Doubt("wrong-size", (item.code, str(size)), Level.CONCEDE, message)


def wanted_size(rule: Apparatus) -> str:
    """The capacity that a method calls for, in words and with no unit."""
    if rule.least == rule.most:
        return str(rule.least)
    return f"{rule.least} to {rule.most}" if rule.most else f"at least {rule.least}"


def _untraced(state: RunState) -> Iterator[Doubt]:
    """Doubt instruments with no calibration, and readings finer than theirs can show."""
    uncalibrated: dict[str, str] = {}
    for slot in state.weighed_slots:
        if not (item := state.readings_by_slot[slot][-1].instrument):
            continue
        if not standing.last_calibration(item, state.day_of(slot)):
            uncalibrated[item.code] = item.title
        decimals = places_in(state.value(slot).rstrip("0"))
        if item.readability and decimals > places_in(item.readability):
            message = f"Some readings have more decimals than {item.title} can show."
            yield Doubt("too-fine", (item.code,), Level.ACCEPT, message)
    if uncalibrated:
        message = f"No calibration is recorded for {listed(list(uncalibrated.values()))}."
        yield Doubt("uncalibrated", tuple(uncalibrated), Level.ACCEPT, message)
