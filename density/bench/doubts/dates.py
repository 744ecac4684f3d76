"""Whether a run's dates and durations can all be true together."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from fractions import Fraction
from zoneinfo import ZoneInfo

from django.urls import reverse

from density.lab.clock import written, written_in_full
from density.lab.doubts import Doubt, Level, Remedy, doubts_about
from density.methods.balance_lines import read_line
from density.methods.checks import listed
from density.methods.entries import Holds, Kind
from density.methods.rounding import digits, places_in

from ..models import Reading, Source
from ..state import WHOLE_RUN, RunState, Slot

_UNITS = {"h": timedelta(hours=1), "min": timedelta(minutes=1)}
SLACK = timedelta(minutes=10)  # for clocks that differ, and the walk to the balance
OVERRUN = 0.1  # the share of a timer's time that it may run on after the next weighing


@dataclass(frozen=True)
class Dates:
    state: RunState


@doubts_about.register
def _doubts_about_dates(thing: Dates) -> Iterator[Doubt]:
    state = thing.state
    yield from _against_readings(state)
    if too_early := list(_before_receipt(state)):
        yield from too_early
    elif state.outcome.reportable:  # until then, a time may have been typed ahead
        yield from _longer_than_its_stay(state)
        for determination in state.active:
            yield from _longer_than_its_weighings(state, determination.number)
            yield from _timers_that_ran_on(state, determination.number)


def _correct_sample(state: RunState) -> Remedy:
    return Remedy("Correct the sample", reverse("sample-edit", args=[state.run.sample.number]))


def _before_receipt(state: RunState) -> Iterator[Doubt]:
    received = state.lab.local(state.run.sample.received_at).date()
    if state.days and (first := state.days[0]) < received:
        message = (
            f"The test began on {written(first)}, but the sample was received on "
            f"{written(received)}. Correct whichever date is wrong."
        )
        figures = (first.isoformat(), received.isoformat())
        yield Doubt("tested-before-received", figures, Level.STOP, message, _correct_sample(state))


def _is_captured(reading: Reading) -> bool:
    """It came from a balance or a timer, so the time that it was entered is when it was taken."""
    if reading.source == Source.API:
        return bool(read_line(reading.text))
    return reading.source in (Source.BALANCE, Source.TIMER)


def _against_readings(state: RunState) -> Iterator[Doubt]:
    if not (stated := state.stated_day):
        return
    readings = [state.weighing(slot) for slot in state.measured if state.is_from_paper(slot)]
    days = {reading: state.lab.local(reading.at).date() for reading in readings}
    if captured := sorted({day for each, day in days.items() if _is_captured(each)} - {stated}):
        how, other = "captured from a balance or a timer", captured
    elif days and max(days.values()) < stated:
        how, other = "all entered earlier,", sorted(set(days.values()))
    else:
        return
    message = (
        f"The date tested is {written(stated)}, but readings were {how} on "
        f"{listed([written(day) for day in other])}. That date is for readings from paper."
    )
    figures = tuple(day.isoformat() for day in (stated, *other))
    yield Doubt("date-contradicted", figures, Level.ACCEPT, message)


def _durations(state: RunState, number: int) -> list[Slot]:
    own = (slot for slot in state.slots() if slot.number in (number, WHOLE_RUN))
    return [
        slot
        for slot in own
        if (entry := state.entries[slot.key]).kind is Kind.DURATION
        and entry.unit in _UNITS
        and state.value(slot)
    ]


def _at_least(state: RunState, slots: Iterable[Slot]) -> float:
    """Their sum in seconds, less whatever each may have been rounded up by."""
    total = 0.0
    for slot in slots:
        text, unit = state.value(slot), _UNITS[state.entries[slot.key].unit]
        total += (float(text) - 0.5 / 10 ** places_in(text)) * unit.total_seconds()
    return total


def _named(state: RunState, slots: Iterable[Slot]) -> str:
    entries = ((state.entries[slot.key], state.value(slot)) for slot in slots)
    return listed([f"{entry.label.lower()} {value} {entry.unit}" for entry, value in entries])


def _in_hours(span: timedelta) -> str:
    return f"{digits(Fraction(max(int(span.total_seconds()), 0), 3600), 1)} h"


def _finished_by(state: RunState, slot: Slot) -> datetime:
    entered = state.weighing(slot).at
    if not state.is_from_paper(slot):
        return entered
    day_ends = datetime.combine(state.day_of(slot), time.max, ZoneInfo(state.lab.time_zone))
    return min(entered, day_ends)


def _longer_than_its_stay(state: RunState) -> Iterator[Doubt]:
    if not state.weighed:
        return
    received = state.run.sample.received_at
    stay = max(_finished_by(state, slot) for slot in state.weighed) - received
    each = (_durations(state, determination.number) for determination in state.active)
    longest = max(each, key=lambda slots: _at_least(state, slots))
    if longest and _at_least(state, longest) > (stay + SLACK).total_seconds():
        message = (
            f"The run records {_named(state, longest)}, but the sample was received on "
            f"{written_in_full(state.lab.local(received))}, only {_in_hours(stay)} before the last "
            "weighing. Correct the times, or when the sample was received."
        )
        figures = (str(int(received.timestamp())), *map(state.value, longest))
        yield Doubt("too-long-for-dates", figures, Level.WARN, message, _correct_sample(state))


def _place(state: RunState, slot: Slot) -> int:
    return next(n for n, step in enumerate(state.steps) if slot in state.slots([step]))


def _masses(state: RunState, number: int) -> list[Slot]:
    own = (slot for slot in state.weighed if slot.number == number)
    return [slot for slot in own if state.entries[slot.key].kind is Kind.MASS]


def _longer_than_its_weighings(state: RunState, number: int) -> Iterator[Doubt]:
    """Where the balance gave every mass, the steps between them must fit between their times."""
    masses = _masses(state, number)
    if not masses or not all(_is_captured(state.weighing(slot)) for slot in masses):
        return
    first, last = _place(state, masses[0]), _place(state, masses[-1])
    between = [slot for slot in _durations(state, number) if first < _place(state, slot) <= last]
    times = [state.weighing(slot).at for slot in masses]
    span = max(times) - min(times)
    if between and _at_least(state, between) > (span + SLACK).total_seconds():
        message = (
            f"Determination {number} records {_named(state, between)}, but the balance sent all "
            f"its masses within {_in_hours(span)}. Correct the times."
        )
        figures = (str(number), *map(state.value, between))
        yield Doubt("too-long-for-weighings", figures, Level.WARN, message)


def _timers_that_ran_on(state: RunState, number: int) -> Iterator[Doubt]:
    """A soak ends when the flask is weighed full, even if its timer is stopped the next day."""
    masses = _masses(state, number)
    full = next((s for s in masses if state.entries[s.key].holds is Holds.SOIL_AND_LIQUID), None)
    if not full:
        return
    for slot in _durations(state, number):
        timed = state.chains[slot][-1]
        if timed.source != Source.TIMER or _place(state, slot) > _place(state, full):
            continue
        unit, ran_on = state.entries[slot.key].unit, timed.at - state.weighing(full).at
        length = float(timed.value) * _UNITS[unit]
        if ran_on > max(SLACK, OVERRUN * length):
            message = (
                f"{state.name(slot)} was timed as {timed.value} {unit}, but the timer ran on for "
                f"{_in_hours(ran_on)} after {full.key} was weighed. Correct it to the real time."
            )
            yield Doubt("timer-ran-on", (str(number), slot.key, timed.value), Level.WARN, message)
