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
from density.methods.checks import listed
from density.methods.declaration import Apparatus
from density.methods.entries import Kind
from density.methods.rounding import places_in

from .equipment import upcoming_uses, uses

REQUIRED_EQUIPMENT = (
    InstrumentKind.BALANCE,
    InstrumentKind.THERMOMETER,
)  # a pycnometer is an entry


@dataclass(frozen=True)
class Suitability:
    state: RunState


@doubts_about.register
def _doubts_about_suitability(thing: Suitability) -> Iterator[Doubt]:
    state = thing.state
    for doubt in (*_unnamed(state), *_unsuitable(state)):
        change = Remedy("Change the set-up", reverse("run-set-up", args=[state.run.number]))
        yield replace(doubt, remedy=change)
    yield from _untraced(state)


def _unnamed(state: RunState) -> Iterator[Doubt]:
    for slot in state.weighed_slots:
        kind = state.entries[slot.key].read_on
        if kind in REQUIRED_EQUIPMENT and not state.readings_by_slot[slot][-1].instrument:
            message = f"No {kind} is recorded for some readings. Change the set-up to name it."
            yield Doubt("unnamed", (kind,), Level.STOP, message)


def _unsuitable(state: RunState) -> Iterator[Doubt]:
    for slot, use in (*uses(state), *((None, use) for use in upcoming_uses(state))):
        item = use.instrument
        if (rule := state.apparatus.get(item.kind)) and not (slot and _only_sieved(state, slot)):
            yield from unsuitable_for(item, rule)
        if slot and state.entries[slot.key].read_on and item.capacity:
            value, unit = state.value(slot), item.unit
            if Fraction(value) > item.capacity:
                message = (
                    f"{state.name(slot)} is {value} {unit}, more than the capacity of "
                    f"{item.title}, {item.capacity} {unit}."
                )
                figures = (item.code, value, str(item.capacity))
                yield Doubt("overloaded", figures, Level.CONCEDE, message)


def _only_sieved(state: RunState, slot: Slot) -> bool:
    """A mass to which the method sets no precision, where it sets one for others."""
    entry = state.entries[slot.key]
    sets_any = any(e.decimals for e in state.entries.values())
    return entry.kind is Kind.MASS and sets_any and not entry.decimals


def unsuitable_for(item: Instrument, rule: Apparatus) -> Iterator[Doubt]:
    unit = item.unit
    size = item.capacity
    reads = item.readability
    if rule.reads_to and reads and Fraction(reads) > Fraction(rule.reads_to):
        message = (
            f"{item.title} reads to {reads} {unit}; the method needs {rule.reads_to} {unit} or "
            f"finer ({rule.clause})."
        )
        yield Doubt("too-coarse", (item.code, reads), Level.CONCEDE, message)
    if size and not rule.least <= size <= (rule.most or size):
        wanted = f"{rule.least} to {rule.most}" if rule.most else f"at least {rule.least}"
        wanted = str(rule.least) if rule.least == rule.most else wanted
        message = (
            f"{item.title} takes {size} {unit}; the method needs {wanted} {unit} ({rule.clause})."
        )
        yield Doubt("wrong-size", (item.code, str(size)), Level.CONCEDE, message)


def _untraced(state: RunState) -> Iterator[Doubt]:
    bare: dict[str, str] = {}
    for slot in state.weighed_slots:
        if not (item := state.readings_by_slot[slot][-1].instrument):
            continue
        if not standing.last_calibration(item, state.day_of(slot)):
            bare[item.code] = item.title
        if item.readability and places_in(state.value(slot).rstrip("0")) > places_in(
            item.readability
        ):
            message = f"Some readings have more decimals than {item.title} can show."
            yield Doubt("too-fine", (item.code,), Level.ACCEPT, message)
    if bare:
        message = f"No calibration is recorded for {listed(list(bare.values()))}."
        yield Doubt("uncalibrated", tuple(bare), Level.ACCEPT, message)
