"""When a run used each instrument, and what the record said of that before it was changed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise

from django.urls import reverse

from density.bench.models import Run, Source
from density.bench.state import moulds
from density.bench.state.run_state import RunState, once_per_state
from density.bench.state.slots import DRYING, TESTED_ON, Slot, equipment_slot, is_needed
from density.equipment.doubts import Use, faults
from density.equipment.models import Event, Instrument, InstrumentKind
from density.lab import clock
from density.lab.clock import format_day
from density.lab.doubts import Doubt, Level, Remedy, doubts_about
from density.methods.entries import Holds, Kind


def use_at(state: RunState, slot: Slot, item: Instrument, record: Event | None = None) -> Use:
    """A use of `item` at the time of the weighing in this box."""
    return Use(item, state.day_of(slot), state.weighing(slot).at, state.is_from_paper(slot), record)


@once_per_state
def uses(state: RunState) -> list[tuple[Slot | None, Use]]:
    """Each use of an instrument so far, paired with the box that names it, if one does."""
    return list(_uses(state))


def _uses(state: RunState) -> Iterator[tuple[Slot | None, Use]]:
    for slot in state.slots():
        if state.value(slot) and (item := state.readings_by_slot[slot][-1].instrument):
            if state.entries[slot.key].kind is Kind.PYCNOMETER:
                yield from ((slot, use) for use in _uses_of_flask(state, slot, item))
            else:
                yield slot, use_at(state, slot, item)
            if slot.key == DRYING:
                yield from ((None, use) for use in _uses_while_drying(state, slot))
    for kind, instrument in state.equipment.items():
        if instrument and instrument.is_mould:
            for slot in moulds.weighings(state):
                yield None, use_at(state, slot, instrument, mould_record_in_use(state))
        elif instrument and kind not in state.kinds_read:  # an oven: it serves throughout
            record = measurement_in_use(state) if instrument.is_liquid else None
            for end in dict.fromkeys(state.measured_slots[:1] + state.measured_slots[-1:]):
                yield None, use_at(state, end, instrument, record)


def _uses_of_flask(state: RunState, slot: Slot, flask: Instrument) -> Iterator[Use]:
    """A flask's uses: when it was chosen, and when it was weighed with the soil in it."""
    calibration = state.calibration(slot.number) if state.entries[slot.key].calibrated_as else None
    full = [
        weighed
        for weighed in state.weighed_slots
        if weighed.number == slot.number
        and state.entries[weighed.key].holds is Holds.SOIL_AND_LIQUID
    ]
    for used_in in (slot, *full):
        yield use_at(state, used_in, flask, calibration.event if calibration else None)


def _uses_while_drying(state: RunState, slot: Slot) -> Iterator[Use]:
    """The use of a balance for the last weighing but one, on which constant mass also rests."""
    for earlier in state.drying_readings(slot.number)[-2:-1]:
        reassigned = (
            reading
            for reading in state.readings_by_slot[slot]
            if reading.pk > earlier.pk and reading.source == Source.SET_UP
        )
        if item := [earlier, *reassigned][-1].instrument:
            day = state.stated_day or state.lab.local(earlier.at).date()
            yield Use(item, day, earlier.at, bool(state.stated_day))


def measurement_in_use(state: RunState) -> Event | None:
    """The record that gives the run its liquid's density. None if none does, as when typed."""
    wanted = any(state.liquid_temperature(s) and not state.value(s) for s in state.slots())
    return state.liquid_measurement if wanted else None


def mould_record_in_use(state: RunState) -> Event | None:
    """The record that gives the run its mould's figures. None if both are typed."""
    return None if moulds.is_all_typed(state) else moulds.record_in_force(state)


@once_per_state
def upcoming_uses(state: RunState) -> list[Use]:
    """The uses still to come, so that a problem shows before two days' work, not after."""
    if state.stated_day:
        return []
    empty = [state.entries[slot.key] for slot in state.slots() if not state.value(slot)]
    waiting = {entry.read_on for entry in empty if is_needed(entry)}
    today, now = state.lab.today(), clock.now()
    upcoming = []
    for kind, item in state.equipment.items():
        # One that gives no readings, such as an oven, serves until every box is filled.
        still_needed = kind in waiting if kind in state.kinds_read else bool(waiting)
        if kind == InstrumentKind.MOULD:
            still_needed = any(entry.in_mould for entry in empty)
        if item and still_needed:
            upcoming.append(Use(item, today, now))
    return upcoming


def every_use(state: RunState) -> list[Use]:
    """The run's own uses, then those that calibrated its flasks. One per instrument and day."""
    direct = sorted((use for _, use in uses(state)), key=lambda use: use.entered_at)
    first: dict[tuple[object, ...], Use] = {}
    indirect = [each for use in direct for each in calibrated_with(use)]
    for use in (*direct, *indirect):
        first.setdefault((use.instrument, use.day, use.from_paper, use.record, use.through), use)
    return list(first.values())


def calibrated_with(use: Use) -> Iterator[Use]:
    """The uses of the balance and the thermometer that calibrated this use's flask."""
    if use.record and (calibration := use.record.pycnometer_calibration):
        for item in filter(None, (calibration.balance, calibration.thermometer)):
            yield Use(item, use.record.done_on, use.record.at, through=use.record)


@dataclass(frozen=True)
class InstrumentUse:
    """A use, with what the bench can do if the instrument was not fit for it."""

    run: Run
    use: Use
    can_be_repeated: bool = False  # it gave readings, which can be taken again

    @property
    def remedy(self) -> Remedy:
        if self.can_be_repeated:
            return Remedy("Weigh again", reverse("run-weigh-again", args=[self.run.number]))
        item = self.use.instrument
        return Remedy(f"Open the log of {item}", item.get_absolute_url())


def instruments(state: RunState) -> Iterator[InstrumentUse]:
    for use in every_use(state):
        gave_readings = use.instrument.kind in state.kinds_read and not use.through
        yield InstrumentUse(state.run, use, gave_readings)
    for use in upcoming_uses(state):
        yield InstrumentUse(state.run, use)


@doubts_about.register
def _doubts_about_instrument(used: InstrumentUse) -> Iterator[Doubt]:
    for doubt in doubts_about(used.use):
        yield replace(doubt, remedy=used.remedy) if doubt.level is Level.CONCEDE else doubt


@dataclass(frozen=True)
class FormerUse:
    """What the record would say of a use, but for a date that was typed or a change made since."""

    then: Use
    now: Use | None
    change: str  # in words
    figure: str  # the same, for the doubt's key


@doubts_about.register
def _doubts_about_former_use(former: FormerUse) -> Iterator[Doubt]:
    current_faults = {fault.key for fault in faults(former.now)} if former.now else set()
    for fault in faults(former.then):
        if fault.key not in current_faults:
            message = f"{former.change} That lifts a block: {fault.message}"
            yield Doubt("lifted", (fault.key, former.figure), Level.ACCEPT, message)


def former_uses(state: RunState) -> Iterator[FormerUse]:
    for slot, now in uses(state):
        yield from _on_other_days(state, now)
        if slot and slot.key != DRYING:
            yield from _before_corrections(state, slot, now)
    yield from _replaced_in_set_up(state)


def _on_other_days(state: RunState, now: Use) -> Iterator[FormerUse]:
    if now.from_paper:
        entered = state.lab.local(now.entered_at).date()
        change = (
            f"The date tested is {format_day(now.day)}, but readings were entered on "
            f"{format_day(entered)}."
        )
        yield FormerUse(replace(now, day=entered, from_paper=False), now, change, str(now.day))
    for earlier in state.readings_by_slot.get(TESTED_ON, [])[:-1]:
        if earlier.value and (now.from_paper or not state.stated_day):
            day = date.fromisoformat(earlier.value)
            change = f"The date tested was {format_day(day)}, and has been changed."
            yield FormerUse(replace(now, day=day, from_paper=True), now, change, str(now.day))


def _before_corrections(state: RunState, slot: Slot, now: Use) -> Iterator[FormerUse]:
    chain, item = state.readings_by_slot[slot], now.instrument
    position = chain.index(state.weighing(slot))
    filled = [each for each in chain[:position] if each.value]
    since = chain[position:]
    if filled and (first := filled[-1].instrument):
        day = state.stated_day or state.lab.local(filled[0].at).date()
        then = Use(first, day, filled[0].at, bool(state.stated_day))
        yield FormerUse(then, now, f"Readings on {first.title} were weighed again.", "again")
    for before, after in pairwise(since):
        former = before.instrument
        if former and former != item and _any_weighed_before(state, after.pk):
            change = (
                f"Readings first recorded on {former.title} are now said to be on {item.title}."
            )
            yield FormerUse(replace(now, instrument=former, record=None), now, change, item.code)
        if not before.value and after.value and not now.from_paper:
            day = state.lab.local(after.at).date()
            change = (
                f"{state.box_label(slot)} was emptied, and filled again on {format_day(day)}, "
                f"but keeps the date {format_day(now.day)}."
            )
            yield FormerUse(replace(now, day=day, entered_at=after.at), now, change, str(now.day))


def _replaced_in_set_up(state: RunState) -> Iterator[FormerUse]:
    """The uses of an oven, or the like, that served part of the test before another was named."""
    for kind in (each for each in state.equipment if each not in state.kinds_read):
        chain = state.readings_by_slot.get(equipment_slot(kind), [])
        for before, after in pairwise(chain):
            former = before.instrument
            served = [s for s in state.weighed_slots if before.pk < state.weighing(s).pk < after.pk]
            if former and served and former != state.equipment[kind]:
                change = (
                    f"{former.title} was named for part of the test, and has been taken off it."
                )
                for slot in served:
                    yield FormerUse(use_at(state, slot, former), None, change, kind)


def _any_weighed_before(state: RunState, reading_id: int) -> bool:
    return any(state.weighing(slot).pk < reading_id for slot in state.weighed_slots)
