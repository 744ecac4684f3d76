"""What an instrument's log says about it on a given day."""

from calendar import monthrange
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from fractions import Fraction
from itertools import pairwise

from density.methods.rounding import digits, places_in, rounded

from .models import Event, EventKind, Instrument


@dataclass(frozen=True)
class Due:
    """Something that an instrument needs, such as a calibration, and the day that it falls due."""

    instrument: Instrument
    what: str
    on: date
    kind: str = ""  # of the record that would meet it


def months_after(day: date, months: int) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


def passed_tests(instrument: Instrument, day: date) -> list[Event]:
    """An instrument's passed calibrations and checks up to that day, newest first."""
    return [
        e
        for e in reversed(instrument.log)
        if e.is_calibration_or_check and not e.failed and e.done_on <= day
    ]


def last_calibration(instrument: Instrument, day: date) -> Event | None:
    return next((e for e in passed_tests(instrument, day) if e.kind == EventKind.CALIBRATION), None)


def due_dates(instrument: Instrument, day: date) -> Iterator[Due]:
    """When its next calibration and routine check are due, as of that day.

    With nothing in its log, an interval runs from the day that it was added.
    """
    if calibration := last_calibration(instrument, day):
        if calibration.due_on:
            yield Due(instrument, "calibration", calibration.due_on, EventKind.CALIBRATION)
    elif months := instrument.calibration_months:
        # Voiding a calibration that has run out must not buy a fresh interval.
        voided = (e for e in instrument.all_events if e.kind == EventKind.CALIBRATION)
        dates = [e.due_on for e in voided if e.due_on and e.done_on <= day]
        due_on = min([months_after(instrument.added_on, months), *dates])
        yield Due(instrument, "calibration", due_on, EventKind.CALIBRATION)
    last = next(iter(passed_tests(instrument, day)), None)  # a calibration serves as a check too
    if last and last.kind == EventKind.CHECK and last.due_on:
        yield Due(instrument, "routine check", last.due_on, EventKind.CHECK)
    elif months := instrument.check_months:
        since = last.done_on if last else instrument.added_on
        yield Due(instrument, "routine check", months_after(since, months), EventKind.CHECK)


def period_in_doubt(failure: Event) -> tuple[date | None, Event | None]:
    """The day of the last good result before a failure, and the first good record after it.

    Only a calibration makes good a failed calibration.
    """
    order = (failure.done_on, failure.pk)
    any_kind = failure.kind == EventKind.CHECK
    good = [e for e in failure.instrument.log if e.is_calibration_or_check and not e.failed]
    before = [e.done_on for e in good if (e.done_on, e.pk) < order]
    after = (e for e in good if (e.done_on, e.pk) > order and (any_kind or e.kind == failure.kind))
    return max(before, default=None), next(after, None)


def unresolved_failure(instrument: Instrument) -> Event | None:
    return next((e for e in instrument.log if e.failed and not period_in_doubt(e)[1]), None)


def uncertainty(instrument: Instrument, day: date) -> str:
    """The last U recorded since, and including, its last calibration."""
    for event in passed_tests(instrument, day):
        if event.uncertainty or event.kind == EventKind.CALIBRATION:
            return event.uncertainty
    return ""


def record_in_force(instrument: Instrument, day: date, known_at: datetime) -> Event | None:
    """The record whose figures served on that day, as the log stood at `known_at`.

    It may have been voided since. If the log had none then, the first that was entered later.
    """
    records = [e for e in instrument.all_events if e.gives_figures and e.done_on <= day]
    known = (e for e in reversed(records) if e.at <= known_at and not e.was_void_at(known_at))
    later = (e for e in sorted(records, key=lambda e: e.pk) if not e.void_reason)
    return next(known, None) or next(later, None)


def successors(record: Event) -> list[Event]:
    """The records with figures that come after this one in its log, oldest first."""
    order = (record.done_on, record.pk)
    return [e for e in record.instrument.log if e.gives_figures and (e.done_on, e.pk) > order]


def predecessor(record: Event) -> Event | None:
    order = (record.done_on, record.pk)
    older = [e for e in record.instrument.log if e.gives_figures and (e.done_on, e.pk) < order]
    return older[-1] if older else None


def density_at(measurement: Event, t: Fraction) -> str:
    """A liquid's density at `t` °C, linear between the measured temperatures. Blank beyond them."""
    points = [(Fraction(degrees), density) for degrees, density in measurement.densities]
    if exact := next((density for degrees, density in points if degrees == t), ""):
        return str(exact)
    for (cooler, heavier), (warmer, lighter) in pairwise(points):
        if cooler < t < warmer:
            slope = (Fraction(lighter) - Fraction(heavier)) / (warmer - cooler)
            # Six decimals, since T 100's ratio of two densities multiplies an error seventyfold.
            value = Fraction(heavier) + slope * (t - cooler)
            measured_to = places_in(heavier)
            needed = (n for n in range(measured_to, 6) if rounded(value, n) == value)
            return digits(value, next(needed, max(6, measured_to)))
    return ""
