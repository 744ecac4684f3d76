"""Writing in an instrument's log: calibrations, checks, withdrawals, and voiding a mistake."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from itertools import pairwise

from django.db.models import QuerySet

from density.attachments.attaching import attach
from density.attachments.uploads import CheckedFile
from density.core.refusals import Refused, require_reason
from density.core.transactions import write_transaction
from density.equipment.models import Conclusion, Event, EventKind, Instrument, Voiding
from density.equipment.standing import months_after
from density.lab import audit
from density.lab.clock import format_day
from density.lab.models import Lab, Role, User

ICE_POINT_WITHIN = Fraction("0.5")  # °C (AASHTO T 100 §5)
MOULD_FIGURES = (50, 50_000)  # g or mL. It catches kilograms and litres


@dataclass(frozen=True)
class LogEntry:
    """A calibration or a routine check, as it was entered."""

    kind: EventKind
    done_on: date
    done_by: str = ""  # if blank, whoever enters it
    reference: str = ""
    uncertainty: str = ""
    failed: bool = False
    due_on: date | None = None  # if None, the instrument's interval gives it
    ice_point: str = ""
    densities: Sequence[tuple[str, str]] = ()
    comment: str = ""
    mass: str = ""  # these two are a mould's
    volume: str = ""


@write_transaction()
def record(
    *, by: User, instrument: Instrument, entry: LogEntry, file: CheckedFile | None = None
) -> Event:
    """Add a calibration or a routine check to an instrument's log, with its certificate's file."""
    by.require(Role.TECHNICIAN)
    ice_point = entry.ice_point
    if ice_point and abs(Fraction(ice_point)) > ICE_POINT_WITHIN and not entry.failed:
        raise Refused(f"An ice point of {ice_point} °C is outside 0.0 ± 0.5 °C, so it has failed.")
    _check_mould(entry)
    event = Event(instrument=Instrument.objects.get(pk=instrument.pk), by=by, **vars(entry))
    event.done_by = entry.done_by or by.name
    event.densities = _clean_densities(entry.densities)
    event.comment = entry.comment.strip()
    set_dates(event)
    event = _already_saved(event, entry) or save_event(event)
    if file:
        attach(by=by, record=event, file=file)
    return event


def _already_saved(event: Event, entry: LogEntry) -> Event | None:
    """The last record in the log, if this is the same again, as after a double click."""
    last = event.instrument.events.order_by("pk").last()
    if not last or last.void_reason:
        return None
    is_repeat = all(getattr(last, name) == getattr(event, name) for name in vars(entry))
    return last if is_repeat else None


def require_possible_dates(done_on: date, due_on: date | None) -> None:
    if not date(1900, 1, 1) <= done_on <= Lab.current().today():
        raise Refused("The date that it was done is in the future, or before 1900.")
    if due_on and due_on <= done_on:
        raise Refused("The date that it is next due must be after the date that it was done.")


def set_dates(event: Event) -> None:
    """Check an event's dates, and fill in when it is next due. A failure has no due date."""
    require_possible_dates(event.done_on, event.due_on)
    item = event.instrument
    months = item.calibration_months if event.kind == EventKind.CALIBRATION else item.check_months
    if event.failed:
        event.due_on = None
    elif not event.due_on and months:
        event.due_on = months_after(event.done_on, months)


def save_event(event: Event) -> Event:
    """Save a calibration or a check, with its audit entry."""
    event.save()
    unit = event.instrument.unit
    facts = {
        "Date": format_day(event.done_on),
        "By": event.done_by,
        "Certificate": event.reference,
        "Uncertainty": event.uncertainty and f"{event.uncertainty} {unit}",
        "Ice point": event.ice_point and f"{event.ice_point} °C",
        "Mass": event.mass and f"{event.mass} g",
        "Volume": event.volume and f"{event.volume} mL",
        "Next due": format_day(event.due_on) if event.due_on else "",
    } | {f"Density at {t} °C": f"{density} {unit}" for t, density in event.densities}
    code = f"{event.kind}-{'failed' if event.failed else 'passed'}"
    changes = [(what, "", text) for what, text in facts.items() if text]
    audit.log(event.by, event.instrument, code, changes, event.comment)
    return event


def _check_mould(entry: LogEntry) -> None:
    if bool(entry.mass) != bool(entry.volume):
        raise Refused("A mould's record needs both its mass and its volume, or neither.")
    low, high = MOULD_FIGURES
    for text, unit in ((entry.mass, "g"), (entry.volume, "mL")):
        if text and not low <= Fraction(text) <= high:
            raise Refused(
                f"{text} {unit} cannot be right for a mould: it must be {low} to {high} {unit}."
            )


def _clean_densities(densities: Sequence[tuple[str, str]]) -> list[list[str]]:
    """A liquid's densities, coolest first. It refuses any that cannot be right."""
    points = sorted(densities, key=lambda point: Fraction(point[0]))
    for t, density in points:
        if not (0 <= Fraction(t) <= 40 and Fraction("0.5") <= Fraction(density) <= 3):
            raise Refused(
                f"{density} g/mL at {t} °C cannot be right: it must be 0.5 to 3 g/mL, "
                "at 0 to 40 °C."
            )
    for (cooler, heavier), (warmer, lighter) in pairwise(points):
        if Fraction(cooler) == Fraction(warmer):
            raise Refused(f"There are two densities for {cooler} °C. Give their mean.")
        if Fraction(lighter) > Fraction(heavier):
            raise Refused(f"It cannot be denser at {warmer} °C than at {cooler} °C. Check both.")
    return [list(point) for point in points]


@write_transaction()
def set_in_use(*, by: User, instrument: Instrument, in_use: bool, reason: str) -> None:
    """Withdraw an instrument, or return it to use."""
    by.require(Role.TECHNICIAN)
    instrument = Instrument.objects.get(pk=instrument.pk)
    reason = require_reason(reason)
    if instrument.in_use == in_use:
        return
    instrument.in_use = in_use
    instrument.save(update_fields=["in_use"])
    kind = EventKind.RETURN if in_use else EventKind.WITHDRAWAL
    today = Lab.current().today()
    instrument.events.create(kind=kind, done_on=today, done_by=by.name, comment=reason, by=by)
    audit.log(by, instrument, "returned-to-use" if in_use else "withdrawn-from-use", reason=reason)


@write_transaction()
def void(*, by: User, event: Event, reason: str) -> None:
    """Void a record that is wrong. Voiding a failure clears runs, so that needs a supervisor."""
    by.require(Role.SUPERVISOR if event.failed else Role.TECHNICIAN)
    if not event.is_calibration_or_check or Voiding.objects.filter(event=event).exists():
        raise Refused("This record is already void, or is not one that can be voided.")
    Voiding.objects.create(event=event, reason=require_reason(reason), by=by)
    day = event.done_on.isoformat()
    audit.log(by, event.instrument, f"{event.kind}-voided", reason=reason.strip(), day=day)


@write_transaction()
def close_recall(*, by: User, event: Event, text: str) -> None:
    """Record a supervisor's conclusion on what a failure, or a wrong record, did to results."""
    by.require(Role.SUPERVISOR)
    if Conclusion.objects.filter(event=event).exists():
        raise Refused("This recall has already been closed.")
    Conclusion.objects.create(event=event, text=require_reason(text), by=by)
    audit.log(by, event.instrument, "closed-recall", [("Of", "", str(event))], text.strip())


def open_recalls() -> QuerySet[Event]:
    """The failures that are not void, and have no conclusion yet."""
    failures = Event.objects.filter(failed=True, voiding=None, conclusion=None)
    return failures.select_related("instrument")
