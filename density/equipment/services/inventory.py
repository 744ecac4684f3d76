"""The lab's equipment: adding it, and finding what may be used and what falls due."""

from collections.abc import Collection, Mapping
from datetime import date, timedelta
from typing import Any

from django.db.models import Prefetch, QuerySet

from density.core.prepared import Prepared
from density.core.refusals import Refused, require_reason
from density.equipment import standing
from density.equipment.models import Event, Instrument, InstrumentKind
from density.lab import audit
from density.lab.models import Lab, Role, User

DUE_SOON = timedelta(days=30)
_BY_ID = Prepared(Instrument.objects.all(), "pk")
_IN_USE = Prepared(Instrument.objects.filter(in_use=True), "kind")
_EVENTS = Prepared(Event.objects.select_related("voiding", "calibration"), "instrument")


def add(*, by: User, details: Mapping[str, Any]) -> Instrument:
    by.require(Role.TECHNICIAN)
    return audit.create(by, Instrument(added_on=Lab.current().today()), details)


def change(*, by: User, instrument: Instrument, details: Mapping[str, Any], reason: str) -> None:
    """Its figures decide whether runs are fit, so changing one is a supervisor's act."""
    by.require(Role.TECHNICIAN)
    if {"code", "kind"} & details.keys():
        raise Refused("Readings name this equipment by its code. Withdraw it, and add another.")
    stored = Instrument.objects.get(pk=instrument.pk)
    if any(getattr(stored, name) != details[name] for name in details.keys() - {"description"}):
        if not by.can_approve:
            raise Refused("Only a supervisor can change its figures or its intervals.")
        reason = require_reason(reason)
    audit.edit(by, instrument, details, reason)


def with_logs() -> QuerySet[Instrument]:
    events = Event.objects.select_related("voiding", "calibration")
    return Instrument.objects.prefetch_related(Prefetch("events", events))


def with_logs_by_id(ids: Collection[int]) -> dict[int, Instrument]:
    """These, and the balances and thermometers that any of them was calibrated with."""
    found = {instrument.pk: instrument for instrument in _add_logs(_BY_ID(ids))}
    weighed = [
        e.pycnometer_calibration
        for item in found.values()
        for e in item.all_events
        if e.pycnometer_calibration
    ]
    behind = {pk for each in weighed for pk in (each.balance_id, each.thermometer_id) if pk}
    found |= {instrument.pk: instrument for instrument in _add_logs(_BY_ID(behind - {*found}))}
    for each in weighed:
        each.balance = found.get(each.balance_id or 0)
        each.thermometer = found.get(each.thermometer_id or 0)
    return found


def _add_logs(instruments: list[Instrument]) -> list[Instrument]:
    by_id = {instrument.pk: instrument for instrument in instruments}
    logs: dict[int, list[Event]] = {pk: [] for pk in by_id}
    for event in _EVENTS(by_id):
        event.instrument = by_id[event.instrument_id]
        logs[event.instrument_id].append(event)
    for instrument in instruments:
        instrument.fetched_events = logs[instrument.pk]
    return instruments


def in_use(kind: str) -> list[Instrument]:
    return _IN_USE([str(kind)])


def usable(kind: str) -> QuerySet[Instrument]:
    return Instrument.objects.filter(kind=kind, in_use=True)


def default_instrument_id(kind: str, last_used: int | None) -> int | None:
    """The id to start a form on: the one last used, or else the lab's only one."""
    ids = list(usable(kind).values_list("pk", flat=True))
    if last_used in ids:
        return last_used
    return ids[0] if len(ids) == 1 else None


def require_usable(instrument: Instrument | None, kind: str) -> None:
    if instrument and not usable(kind).filter(pk=instrument.pk).exists():
        raise Refused(f"{instrument} is not a {InstrumentKind(kind).label.lower()} that is in use.")


def pycnometers(calibrated_as: str = "") -> list[Instrument]:
    """Those in use; or only those whose present calibration is as a flask, or as a bottle."""
    found = _add_logs(in_use(InstrumentKind.PYCNOMETER))
    if not calibrated_as:
        return found
    return [p for p in found if p.calibration and p.calibration.vessel == calibrated_as]


def schedule(today: date) -> list[standing.Due]:
    """Every calibration and check to come, the most pressing first."""
    instruments = _add_logs(_IN_USE(InstrumentKind.values))
    dues = [due for instrument in instruments for due in standing.due_dates(instrument, today)]
    for instrument in instruments:
        if failure := standing.unresolved_failure(instrument):
            what = f"repair, and a new {failure.get_kind_display().lower()}"
            dues.append(standing.Due(instrument, what, failure.done_on))
    return sorted(dues, key=lambda due: due.on)


def falling_due(today: date) -> list[standing.Due]:
    return [due for due in schedule(today) if due.on <= today + DUE_SOON]
