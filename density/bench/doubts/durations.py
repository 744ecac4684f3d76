"""Whether a run's durations fit the time that there was for them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from fractions import Fraction
from zoneinfo import ZoneInfo

from density.bench.models import Source
from density.bench.state.durations import NEAR_ENOUGH, UNITS
from density.bench.state.run_state import RunState
from density.bench.state.slots import WHOLE_RUN, Slot
from density.lab.clock import format_moment
from density.lab.doubts import Doubt, Level, doubts_about
from density.methods.checks import listed
from density.methods.entries import Holds, Kind
from density.methods.rounding import digits, places_in

from .dates import correct_the_sample

TIME_TOLERANCE = timedelta(minutes=10)  # for clocks that differ, and the walk to the balance
QUICKEST_DRYING = timedelta(minutes=2)


@dataclass(frozen=True)
class Durations:
    state: RunState


@doubts_about.register
def _doubts_about_times(times: Durations) -> Iterator[Doubt]:
    state = times.state
    if not (state.outcome.reportable and state.weighed_slots):
        return  # until then, a time may have been typed ahead
    yield from _longer_than_since_receipt(state)
    for number in (each.number for each in state.active_determinations):
        yield from _between_weighings(state, number)
        yield from _against_timers(state, number)
        yield from _dried_in_no_time(state, number)


def _durations(state: RunState, number: int) -> list[Slot]:
    slots = (slot for slot in state.slots() if slot.number in (number, WHOLE_RUN))
    timed = (slot for slot in slots if state.entries[slot.key].kind is Kind.DURATION)
    return [slot for slot in timed if state.entries[slot.key].unit in UNITS]


def _least_seconds(state: RunState, slots: Iterable[Slot]) -> float:
    """The sum of these durations in seconds, less whatever each may have been rounded up by."""
    total = 0.0
    for slot in filter(state.value, slots):
        text, unit = state.value(slot), UNITS[state.entries[slot.key].unit]
        total += (float(text) - 0.5 / 10 ** places_in(text)) * unit.total_seconds()
    return total


def _in_words(state: RunState, slots: Iterable[Slot]) -> str:
    entries = ((state.entries[slot.key], state.value(slot)) for slot in filter(state.value, slots))
    return listed([f"{entry.label.lower()} {value} {entry.unit}" for entry, value in entries])


def _in_hours(span: timedelta) -> str:
    return f"{digits(Fraction(max(int(span.total_seconds()), 0), 3600), 1)} h"


def _finished_by(state: RunState, slot: Slot) -> datetime:
    entered = state.weighing(slot).at
    if not state.is_from_paper(slot):
        return entered
    day_ends = datetime.combine(state.day_of(slot), time.max, ZoneInfo(state.lab.time_zone))
    return min(entered, day_ends)


def _longer_than_since_receipt(state: RunState) -> Iterator[Doubt]:
    received = state.run.sample.received_at
    if state.days[0] < state.lab.local(received).date():
        return  # that is a stop of its own
    in_lab = max(_finished_by(state, slot) for slot in state.weighed_slots) - received
    durations = [_durations(state, d.number) for d in state.active_determinations]
    longest = max(durations, key=lambda slots: _least_seconds(state, slots))
    if _least_seconds(state, longest) > max((in_lab + TIME_TOLERANCE).total_seconds(), 0):
        hint = " Date tested is the test's last day." if state.stated_day else ""
        message = (
            f"The run records {_in_words(state, longest)}, but the sample was received on "
            f"{format_moment(state.lab.local(received))}, only {_in_hours(in_lab)} before the "
            f"last weighing. Correct the times, or when the sample was received.{hint}"
        )
        figures = (str(int(received.timestamp())), *map(state.value, longest))
        yield Doubt("too-long-for-dates", figures, Level.WARN, message, correct_the_sample(state))


def _between_weighings(state: RunState, number: int) -> Iterator[Doubt]:
    """Doubt steps that do not fit between the times at which the balance sent two masses."""
    sent = [slot for slot in state.soil_masses(number) if state.weighing(slot).is_captured]
    if len(sent) < 2:
        return
    first, last = state.step_index(sent[0]), state.step_index(sent[-1])
    between = [slot for slot in _durations(state, number) if first < state.step_index(slot) <= last]
    times = [state.weighing(slot).at for slot in sent]
    span, which = max(times) - min(times), state.name_of(number)
    within = f"the balance sent its masses with soil within {_in_hours(span)}"
    if _least_seconds(state, between) > (span + TIME_TOLERANCE).total_seconds():
        message = f"{which} records {_in_words(state, between)}, but {within}. Correct the times."
        figures = (str(number), *map(state.value, between))
        yield Doubt("too-long-for-weighings", figures, Level.WARN, message)
    for slot in between:
        entry = state.entries[slot.key]
        prepares = state.steps[state.step_index(slot)].tasks
        usual = timedelta(minutes=entry.minutes or 0)
        if prepares and not state.value(slot) and span + TIME_TOLERANCE < usual / 2:
            message = (
                f"{which} gives no {entry.label.lower()}, which is usually {_in_hours(usual)}, and "
                f"{within}. Enter the time that it took."
            )
            yield Doubt("no-time-for-step", (str(number), slot.key), Level.ACCEPT, message)


def _against_timers(state: RunState, number: int) -> Iterator[Doubt]:
    masses = state.soil_masses(number)
    filled = next((s for s in masses if state.entries[s.key].holds is Holds.SOIL_AND_LIQUID), None)
    has_flask = any(entry.holds for entry in state.entries.values())
    for slot in filter(state.value, _durations(state, number)):
        unit = state.entries[slot.key].unit
        value = state.value(slot)
        chain = state.readings_by_slot[slot]
        if not (timed := next((r for r in reversed(chain) if r.source == Source.TIMER), None)):
            continue
        prepares = state.steps[state.step_index(slot)].tasks
        full = masses[0] if masses and prepares and not has_flask else filled
        opening = f"{state.box_label(slot)} was timed as {timed.value} {unit}"
        figures = (str(number), slot.key, value)
        if Fraction(timed.value) < Fraction(value) * NEAR_ENOUGH:
            message = f"{opening}, but is given as {value} {unit}. Correct it, or say why."
            yield Doubt("longer-than-timed", figures, Level.WARN, message)
        elif timed is chain[-1] and full and state.step_index(slot) <= state.step_index(full):
            # A soak ends when the flask is weighed full, or with no flask at the first weighing,
            # even if its timer is stopped next day.
            ran_on = timed.at - state.weighing(full).at
            allowance = float(Fraction(value) * (1 - NEAR_ENOUGH)) * UNITS[unit]
            if ran_on > max(TIME_TOLERANCE, allowance):
                message = (
                    f"{opening}, but the timer ran on for {_in_hours(ran_on)} after {full.key} was "
                    "weighed. Correct it to the real time."
                )
                yield Doubt("timer-ran-on", figures, Level.WARN, message)


def _dried_in_no_time(state: RunState, number: int) -> Iterator[Doubt]:
    if len(series := state.drying_readings(number)) < 2:
        return
    before, last = series[-2:]
    if before.is_captured and last.is_captured and last.at - before.at < QUICKEST_DRYING:
        message = (
            f"The balance sent the last two drying weighings of {state.method.noun} {number} "
            "with no time to dry between them, so they do not show constant mass. Dry it, and "
            "weigh again."
        )
        yield Doubt("dried-in-no-time", (str(number), str(last.pk)), Level.WARN, message)
