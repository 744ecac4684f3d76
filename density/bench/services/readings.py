"""Saving weighings and other readings, and correcting them."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from datetime import date, datetime, timedelta
from fractions import Fraction

from django.dispatch import Signal

from density.bench.models import Reading, Source, Timer
from density.bench.state import drying, durations, second_entry
from density.bench.state.run_state import RunState, was_weighed
from density.bench.state.slots import (
    DRYING,
    Slot,
    comes_from_instrument,
    equipment_slot,
    needs_reason,
)
from density.bench.state.wording import box_text, describe_change, describe_value
from density.core.base_models import save_all
from density.core.refusals import Refused
from density.core.transactions import write_transaction
from density.equipment import liquids
from density.equipment.models import Instrument, InstrumentKind
from density.equipment.services.inventory import require_usable
from density.lab import audit, clock
from density.lab.models import User
from density.methods.balance_lines import read_line
from density.methods.entries import Entry, Kind
from density.methods.rounding import digits, places_in
from density.methods.typed import Unreadable

from .lifecycle import require_workable
from .links import find_link, follow_links

SAME_WEIGHING_WITHIN = timedelta(minutes=5)
# Sent with the run's `state` after readings that leave it with a result, in their transaction.
result_changed = Signal()


@dataclass(frozen=True)
class NewReadings:
    """What someone entered at one go, on a page or in a file or a request."""

    typed: Mapping[Slot, str]
    reason: str = ""  # needed for a correction
    last_reading_id: int | None = None  # the run's, when the page was shown
    opened_after_id: int | None = None  # the same, before the page saved any box by itself
    balance: Instrument | None = None  # for masses that were not weighed on the run's own
    # A correction keeps its weighing's time and instrument, unless it is here or a balance sent it.
    weighed_again: Collection[Slot] = ()
    first_typed: Mapping[Slot, str] | None = None  # from a form that can ask for a mass twice
    entered_at: datetime | None = None  # from a device that had to wait to send
    sent_alone_at: datetime | None = (
        None  # of Enter, for a box that someone changed and is watching
    )
    more_to_weigh: bool = False  # on the same page, so `balance` may be meant for that
    source: Source = Source.TYPED

    def is_older_than(self, reading: Reading) -> bool:
        """Whether the page that these were typed on was shown before that reading was saved."""
        return self.last_reading_id is not None and reading.pk > self.last_reading_id


@dataclass
class NotRecorded(Refused):
    """A refusal to save readings, with what is wrong in each box. Nothing was saved."""

    problems: dict[Slot, str] = field(default_factory=dict)
    conflicts: list[Slot] = field(default_factory=list)  # changed since the page was shown
    to_retype: dict[Slot, str] = field(default_factory=dict)  # a second time, and why

    def __str__(self) -> str:
        return " ".join([*self.problems.values(), *self.to_retype.values()])


@dataclass(frozen=True)
class Recorded:
    """What `save_readings` returns."""

    state: RunState  # as it now is
    is_new: bool  # false if the readings were all there already

    def __bool__(self) -> bool:
        return self.is_new


def save_readings(
    *, by: User, run_id: int, new: NewReadings, loaded: RunState | None = None
) -> Recorded:
    """Check and save all of these readings, or none. Every way of entering one ends here.

    `loaded` saves reading the run again, if the caller read it in this transaction and has
    written nothing since.
    """
    refusal = NotRecorded()
    with write_transaction():
        state = loaded if loaded and loaded.was_read_under_lock else RunState.load(run_id)
        require_workable(by, state)
        unsent = {s: text for s, text in new.typed.items() if not _is_resent(state, by, new, s)}
        new = replace(new, typed=unsent, reason=new.reason.strip())
        readings = _check(state, new, refusal)
        if refusal.conflicts:  # so that neither value is lost, whatever is decided
            both = [(state.box_label(s), state.value(s), new.typed[s]) for s in refusal.conflicts]
            audit.log(by, state.run, "not-saved", both)
        if not refusal.problems and not refusal.to_retype:
            return _save(state, by, new, readings)
    raise refusal  # outside the transaction, so that a conflict stays in the audit trail


def _is_resent(state: RunState, by: User, new: NewReadings, slot: Slot) -> bool:
    """Whether this entry is here already, after a double click or an answer that was lost."""
    since = [r for r in state.readings_by_slot.get(slot, []) if new.is_older_than(r)]
    if slot.key == DRYING and (at := new.entered_at or new.sent_alone_at):
        # The same figure hours later is what constant mass looks like.
        since = [r for r in since if abs(r.at - at) < SAME_WEIGHING_WITHIN]
    elif new.sent_alone_at:
        since = since[-1:]  # or the box would show another figure, and call it saved
    return any(reading.by_id == by.pk and reading.text == new.typed[slot] for reading in since)


def _check(state: RunState, new: NewReadings, refusal: NotRecorded) -> dict[Slot, Reading]:
    """Unsaved readings for the boxes that have changed. What is wrong is added to `refusal`."""
    slots, readings = set(state.slots()), {}
    for slot in new.typed:
        if slot not in slots:
            refusal.problems[slot] = f"{state.box_label(slot)} has no place in this run now."
            continue
        try:
            reading = _reading_if_changed(state, new, slot)
        except Unreadable as error:
            refusal.problems[slot] = str(error)
            continue
        if reading:
            readings[slot] = reading
            _check_correction(state, new, slot, refusal)
    _check_liquid(state, readings, refusal)
    # A page sends back all that it showed. A program sends only what it means.
    restated = [s for s, text in new.typed.items() if text.strip() and new.source == Source.API]
    refusal.problems = follow_links(state, readings, new.reason, restated) | refusal.problems
    if new.first_typed is not None:
        asked = second_entry.boxes_to_retype(state, readings, new.first_typed)
        refusal.to_retype = {
            slot: why for slot, why in asked.items() if slot not in refusal.problems
        }
    return readings


def _save(state: RunState, by: User, new: NewReadings, readings: dict[Slot, Reading]) -> Recorded:
    _set_instruments(state, new, readings)
    if new.balance and new.reason and not readings:  # the correction is of the balance
        masses = (slot for slot in new.typed if state.entries[slot.key].kind is Kind.MASS)
        weighed_slots = [slot for slot in masses if slot in state.weighed_slots]
        readings = with_instrument(state, weighed_slots, new.balance)
    state = _save_timer_readings(state, by, readings)
    if new.source != Source.TYPED:
        _set_source(state, readings, new.source)
    readings |= drying.readings_at_constant_mass(state, readings, new.entered_at or clock.now())
    append_readings(state, by, readings, new.reason, new.entered_at)
    state = state.with_readings(readings.values())
    if readings and state.outcome.reportable:
        result_changed.send(Reading, state=state)
    return Recorded(state, bool(readings))


def _reading_if_changed(state: RunState, new: NewReadings, slot: Slot) -> Reading | None:
    text, as_of = new.typed[slot], None if new.sent_alone_at else new.last_reading_id
    again = slot in new.weighed_again and was_weighed(state, slot)
    # Compared as text first: 1.400 is shown to a decimal-comma lab as the ambiguous 1,400.
    if text.strip() == box_text(state, slot, as_of=as_of) and not again:
        return None
    entry = state.entries[slot.key]
    value = entry.read(text)
    link = find_link(state, entry, value) if value and entry.kind is Kind.LINK else None
    value = link.name if link else value
    is_new_weighing = slot.key == DRYING or (again and value)
    if not is_new_weighing and value in (state.value(slot), state.value(slot, as_of=as_of)):
        return None
    reading = _build_reading(state, entry, text, value)
    reading.link = asdict(link) if link else None
    if value and was_weighed(state, slot):
        reading.weighed_again = again or reading.source == Source.BALANCE
    return reading


def _check_correction(state: RunState, new: NewReadings, slot: Slot, refusal: NotRecorded) -> None:
    """Add a problem unless whoever replaces a saved value has seen it, and gives a reason."""
    current, old_text = state.reading(slot), box_text(state, slot)
    if slot.key != DRYING and current and new.is_older_than(current):
        refusal.conflicts.append(slot)
        refusal.problems[slot] = (
            f"{current.by} saved {old_text or 'a blank'} here at "
            f"{state.lab.local(current.at):%H:%M}, after this page was opened. To replace it "
            "with yours, give a reason and save again."
        )
    elif old_text and needs_reason(state.entries[slot.key]) and not new.reason:
        refusal.problems[slot] = f"This was {old_text}. Give a reason for the correction."


def _check_liquid(state: RunState, readings: Mapping[Slot, Reading], refusal: NotRecorded) -> None:
    """Add a problem if the liquid's typed name is not its batch's.

    Beside a weighing it is saved all the same, and stops the run as a doubt.
    """
    if not state.liquid or any(comes_from_instrument(state.entries[slot.key]) for slot in readings):
        return
    for slot, reading in readings.items():
        if slot.key == "liquid_name" and liquids.disagree(state.liquid, "", reading.value):
            refusal.problems[slot] = liquids.mismatch_message(state.liquid, reading.value)


def _build_reading(state: RunState, entry: Entry, text: str, value: str) -> Reading:
    reading = Reading(text=text, value=value)
    if not value:
        return reading
    if entry.kind is Kind.MASS and read_line(text):
        reading.source = Source.BALANCE
    elif entry.kind is Kind.DATE:
        _check_date(state, date.fromisoformat(value))
    elif entry.kind is Kind.PYCNOMETER:
        pycnometer = state.records.on_offer.pycnometer(entry.calibrated_as, value)
        if not pycnometer:
            vessel = entry.calibrated_as
            calibrated = f" and calibrated as a {vessel}" if vessel else ""
            raise Unreadable(f"“{value}” is not a pycnometer that is in use{calibrated}.")
        reading.instrument = pycnometer
        reading.calibration = pycnometer.calibration
    return reading


def _set_instruments(state: RunState, new: NewReadings, readings: Mapping[Slot, Reading]) -> None:
    """Record which balance or thermometer gave each reading."""
    balance = new.balance
    require_usable(balance, InstrumentKind.BALANCE)
    # The run's set-up may have been changed while these waited on a device.
    as_of = new.last_reading_id if new.entered_at else None
    equipment = dict(state.equipment)
    for kind in state.equipment:
        named = state.reading(equipment_slot(kind), as_of=as_of)
        if named and named.instrument:
            equipment[named.instrument.kind] = named.instrument
    if balance:
        equipment[InstrumentKind.BALANCE] = balance
    weighed = {
        slot: reading
        for slot, reading in readings.items()
        if reading.value and comes_from_instrument(state.entries[slot.key])
    }
    corrected = [s for s, r in weighed.items() if was_weighed(state, s) and not r.weighed_again]
    # With no new mass to be meant for, a balance that is named corrects which one it was.
    has_new_mass = new.more_to_weigh or any(
        state.entries[slot.key].kind is Kind.MASS for slot in weighed if slot not in corrected
    )
    corrects_balance = balance and not has_new_mass and not _was_just_used(state, new)
    for slot, reading in weighed.items():
        kind = state.entries[slot.key].read_on
        reading.instrument = equipment[kind]
        if slot in corrected and not (corrects_balance and kind == InstrumentKind.BALANCE):
            filled = [earlier for earlier in state.readings_by_slot[slot] if earlier.value]
            reading.instrument = filled[-1].instrument


def _was_just_used(state: RunState, new: NewReadings) -> bool:
    """Whether the page has already saved a new weighing on the balance that it names."""
    if new.opened_after_id is None:
        return False
    since = (each for each in state.records.readings if each.pk > new.opened_after_id)
    return any(
        each.instrument == new.balance and (each.weighed_again or not each.supersedes_id)
        for each in since
    )


def with_instrument(
    state: RunState, slots: Iterable[Slot], instrument: Instrument | None
) -> dict[Slot, Reading]:
    """Unsaved copies of these weighings, said to be on another instrument.

    In a drying series, one reading from the set-up says that of all before it.
    """
    current = {slot: state.readings_by_slot[slot][-1] for slot in slots}
    return {
        slot: Reading(
            text=old.text,
            value=old.value,
            source=Source.SET_UP if slot.key == DRYING else old.source,
            instrument=instrument,
        )
        for slot, old in current.items()
        if old.instrument != instrument
    }


def _save_timer_readings(state: RunState, by: User, readings: Mapping[Slot, Reading]) -> RunState:
    """Where a typed time is more than its running timer shows, the timer's goes on record first."""
    timed = {}
    for slot, reading in readings.items():
        if reading.value and (timer := _timer_of(state, slot)):
            unit = state.entries[slot.key].unit
            elapsed = durations.as_text(clock.now() - timer.started_at, unit)
            if 0 < Fraction(elapsed) < Fraction(reading.value) * durations.NEAR_ENOUGH:
                timed[slot] = Reading(text=elapsed, value=elapsed, source=Source.TIMER)
    if not timed:
        return state
    append_readings(state, by, timed)
    return state.with_readings(timed.values())


def _timer_of(state: RunState, slot: Slot) -> Timer | None:
    """The running timer that is measuring this box's time."""
    entry = state.entries.get(slot.key)
    if entry and entry.kind is not Kind.DURATION:
        return None
    return next((timer for timer in state.timers.get(slot, []) if not timer.beaker), None)


def _set_source(state: RunState, readings: Mapping[Slot, Reading], source: Source) -> None:
    """Record how the readings arrived, and give imported ones back their trailing zeros.

    A spreadsheet drops those. They are put back as far as the balance shows them.
    """
    for slot, reading in readings.items():
        reading.source = source
        places = state.entries[slot.key].decimals or 0
        if reading.instrument and reading.instrument.readability:
            places = min(places, places_in(reading.instrument.readability))
        if source == Source.IMPORT and reading.value and places > places_in(reading.value):
            reading.value = digits(Fraction(reading.value), places)


def _check_date(state: RunState, day: date) -> None:
    received = state.lab.local(state.run.sample.received_at).date()
    if day > state.lab.today():
        raise Unreadable("This date is in the future.")
    if day < received:
        raise Unreadable(
            f"This is before the sample was received, on {clock.format_day(received)}. "
            "Correct this date, or the sample's."
        )


def append_readings(
    state: RunState,
    by: User,
    readings: Mapping[Slot, Reading],
    reason: str = "",
    entered_at: datetime | None = None,
) -> None:
    """Save checked readings and their audit entries. The caller holds the write lock."""
    changes: dict[str, list[audit.Change]] = {"entered": [], "corrected": [], "weighed-again": []}
    for slot, reading in readings.items():
        reading.run = state.run
        reading.determination = state.determination(slot.number)
        reading.key, reading.by = slot.key, by
        if entered_at:
            reading.at, reading.received_at = entered_at, clock.now()
        reading.supersedes = old = state.reading(slot)
        reading.reason = (reading.reason or reason) if old else ""
        if old and old.value and slot.key != DRYING:
            was, now = describe_change(state, old, reading)
        else:
            was, now = "", describe_value(state, reading)
        if reading.source == Source.BALANCE:
            now += f", from the balance’s line “{reading.text}”"
        if reading.weighed_again:
            code = "weighed-again"
        elif was:
            code = "corrected"
        else:
            code = "entered"
        changes[code].append((state.box_label(slot), was, now))
        if timer := _timer_of(state, slot):  # what it was timing has now been given
            timer.stopped_at = clock.now()
            timer.save(update_fields=["stopped_at"])
    route = _route(state, readings.values(), entered_at)
    entries = [
        audit.build_entry(by, state.run, code, made, "" if code == "entered" else reason, **route)
        for code, made in changes.items()
        if made
    ]
    save_all([*readings.values(), *entries])


def _route(state: RunState, readings: Iterable[Reading], at: datetime | None) -> dict[str, str]:
    """How they reached the server, as the figures of an audit action."""
    if at:
        local = state.lab.local(at)
        return {"route": "device", "day": local.date().isoformat(), "time": f"{local:%H:%M}"}
    sources = (str(r.source) for r in readings if r.source in (Source.IMPORT, Source.API))
    return {"route": source} if (source := next(sources, "")) else {}
