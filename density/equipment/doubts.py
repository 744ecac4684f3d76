"""One use of an instrument, and the doubts that its log raises about it.

A run works its uses out from its readings. A certificate has them stored, and the same rules
judge them for as long as it stands.
"""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, replace
from datetime import date, datetime
from fractions import Fraction

from density.lab.clock import format_day
from density.lab.doubts import Doubt, Level, doubts_about

from . import standing
from .models import Event, EventKind, Instrument

# A later record that differs by more than this share casts doubt on certificates already issued.
MATERIAL_CHANGE = Fraction(1, 1000)


@dataclass(frozen=True)
class Use:
    """One use of an instrument, on one day."""

    instrument: Instrument
    day: date
    entered_at: datetime
    from_paper: bool = False  # so its time of day is not known
    record: Event | None = None  # the calibration or measurement that gave the result a figure
    through: Event | None = None  # the flask's calibration that it was used for, if not the run

    @property
    def moment(self) -> datetime | None:
        return None if self.from_paper else self.entered_at


@doubts_about.register
def _doubts_about_use(use: Use) -> Iterator[Doubt]:
    if use.through:  # its other faults were put to whoever calibrated the flask
        flask = use.through.instrument.title
        for doubt in (*_failed(use), *_voided(use)):
            message = f"{flask} was calibrated with {use.instrument.title}. {doubt.message}"
            yield replace(doubt, level=Level.ACCEPT, message=message)
        return
    yield from faults(use)
    yield from _cleared_afterwards(use)
    yield from _past_its_interval(use)
    yield from _voided(use)
    if use.record and not use.record.void_reason:
        yield from _figures_out_of_date(use, use.record)
        yield from _out_of_step(use, use.record)


def faults(use: Use) -> Iterator[Doubt]:
    """Why the instrument was not fit to be used then."""
    yield from _withdrawn(use)
    yield from _failed(use)
    yield from _overdue(use)


def _withdrawn(use: Use) -> Iterator[Doubt]:
    item, moment = use.instrument, use.moment
    status_changes = [
        event
        for event in item.log
        if not event.is_calibration_or_check
        and (event.at <= moment if moment else event.done_on <= use.day)
    ]
    if status_changes and status_changes[-1].kind == EventKind.WITHDRAWAL:
        day = status_changes[-1].done_on
        message = f"{item.title} was used after it was withdrawn on {format_day(day)}."
        yield Doubt("withdrawn", (item.code, day.isoformat()), Level.CONCEDE, message)


def _failed(use: Use) -> Iterator[Doubt]:
    item = use.instrument
    for failure in (event for event in item.log if event.failed):
        since, until = standing.period_in_doubt(failure)
        if (not since or since <= use.day) and (not until or _is_before(use, until)):
            yield Doubt(
                "failed",
                (item.code, failure.kind, failure.done_on.isoformat()),
                Level.CONCEDE,
                f"{item.title} failed its {failure.get_kind_display().lower()} on "
                f"{format_day(failure.done_on)}, which puts this use of it in doubt.",
                after_issue=True,
                event_id=failure.pk,
            )


def _is_before(use: Use, repair: Event) -> bool:
    """Whether a use came before the record that put a failure right.

    On that record's own day, only a reading entered after it is clear.
    """
    if use.day != repair.done_on:
        return use.day < repair.done_on
    return not (use.moment and use.moment >= repair.at)


def _overdue(use: Use) -> Iterator[Doubt]:
    item = use.instrument
    for due in standing.due_dates(item, use.day):
        if due.on >= use.day:
            continue
        message = f"{item.title} was used after its {due.what} fell due on {format_day(due.on)}."
        yield Doubt("overdue", (item.code, due.kind, due.on.isoformat()), Level.CONCEDE, message)


def _cleared_afterwards(use: Use) -> Iterator[Doubt]:
    """Doubt a block that was lifted by a calibration back-dated, or from later the same day."""
    events = use.instrument.all_events
    known = [event for event in events if event.at <= use.entered_at]
    if len(known) == len(events) or any(_overdue(use)):
        return
    as_it_stood = copy(use.instrument)
    as_it_stood.fetched_events = known
    for overdue in _overdue(replace(use, instrument=as_it_stood)):
        if clearing := next(iter(standing.passed_tests(use.instrument, use.day)), None):
            message = (
                f"By the log as it then stood, {overdue.message} The {clearing.what} clears that, "
                "but was entered after the reading. Check that it was done first."
            )
            figures = (*overdue.figures, str(clearing.pk))
            yield Doubt("cleared-afterwards", figures, Level.ACCEPT, message)


def _past_its_interval(use: Use) -> Iterator[Doubt]:
    """Doubt a due date far beyond the interval. With a mistyped year it would never fall due."""
    item = use.instrument
    last = standing.last_calibration(use.instrument, use.day)
    if not (last and last.due_on and (months := item.calibration_months)):
        return
    one_interval, two_intervals = (standing.months_after(last.done_on, n * months) for n in (1, 2))
    if use.day > one_interval and last.due_on > two_intervals:
        message = (
            f"{item.title} is calibrated every {months} months, but its {last.what} is not due "
            f"again until {format_day(last.due_on)}. Check that date, or the interval."
        )
        yield Doubt("past-interval", (item.code, str(last.pk)), Level.ACCEPT, message)


def _figures_out_of_date(use: Use, record: Event) -> Iterator[Doubt]:
    """Doubt figures from a record that is overdue, or from before a failure.

    A later entry in the log that has no figures does not renew them.
    """
    item = use.instrument
    if any(newer.done_on <= use.day for newer in standing.successors(record)):
        return
    opening = f"The result takes its figures from the {record.what} of {item.title}"
    if record.due_on and record.due_on < use.day:
        message = f"{opening}, which fell due on {format_day(record.due_on)}."
        figures = (item.code, record.kind, record.due_on.isoformat())
        yield Doubt("overdue", figures, Level.CONCEDE, message)
    for failure in item.log:
        after = (record.done_on, record.pk) < (failure.done_on, failure.pk)
        if failure.failed and after and failure.done_on <= use.day:
            message = f"{opening}, from before it failed its {failure.what}."
            figures = (item.code, failure.kind, failure.done_on.isoformat())
            yield Doubt(
                "failed", figures, Level.CONCEDE, message, after_issue=True, event_id=failure.pk
            )


def _voided(use: Use) -> Iterator[Doubt]:
    item = use.instrument
    for event in item.all_events:
        if event.void_reason and (event == use.record or _relied_on(use, event)):
            latest = standing.last_calibration(item, use.day)
            instead = ""
            if latest and latest.pk > event.pk:
                instead = f" Its log now has a {latest.what}."
            yield Doubt(
                "voided",
                (item.code, str(event.pk)),
                Level.ACCEPT,
                f"{item.title} was used under its {event.what}, which has been voided.{instead}",
                after_issue=True,
                event_id=event.pk,
            )


def _relied_on(use: Use, event: Event) -> bool:
    """Whether this was the newest calibration, or the newest test of any kind, at the time."""
    if event.failed or event.done_on > use.day or event.was_void_at(use.entered_at):
        return False
    if use.record and event.gives_figures:
        return False
    return not any(
        (event.done_on, event.pk) < (newer.done_on, newer.pk)
        and newer.at <= use.entered_at
        and event.kind in (EventKind.CHECK, newer.kind)
        for newer in standing.passed_tests(use.instrument, use.day)
    )


def _out_of_step(use: Use, record: Event) -> Iterator[Doubt]:
    """Doubt figures from a record that is later than the use, or that has been replaced."""
    item = use.instrument
    if record.done_on > use.day:
        message = (
            f"{item.title} was used on {format_day(use.day)}, but the result takes its figures "
            f"from the later {record.what}."
        )
        yield Doubt("calibrated-later", (item.code, str(record.pk)), Level.ACCEPT, message)
    # A mould that measures just the same again has not been replaced.
    later = (
        e for e in standing.successors(record) if not e.volume or differs(record, e, Fraction(0))
    )
    if newer := next(later, None):
        yield Doubt(
            "replaced",
            (item.code, str(record.pk), str(newer.pk)),
            Level.ACCEPT,
            f"The result uses the {record.what} of {item.title} ({_figures_in_words(record)}). "
            f"That has been replaced by the {newer.what} ({_figures_in_words(newer)}).",
            after_issue=newer.done_on <= use.day or differs(record, newer, MATERIAL_CHANGE),
        )


def _figures_in_words(record: Event) -> str:
    if record.pycnometer_calibration:
        return f"{record.pycnometer_calibration.volume} mL"
    if record.volume:
        return f"{record.mass} g, {record.volume} mL"
    return ", ".join(f"{density} g/mL at {t} °C" for t, density in record.densities)


def differs(old: Event, new: Event, by: Fraction) -> bool:
    """Whether two records' volumes, masses or densities differ by more than the share `by`."""
    if old.pycnometer_calibration and new.pycnometer_calibration:
        pairs = [(old.pycnometer_calibration.volume, new.pycnometer_calibration.volume)]
    elif old.volume:
        pairs = [(old.volume, new.volume), (old.mass, new.mass)]
    else:
        pairs = [(was, standing.density_at(new, Fraction(t))) for t, was in old.densities]
    return any(abs(Fraction(after) / Fraction(before) - 1) > by for before, after in pairs if after)
