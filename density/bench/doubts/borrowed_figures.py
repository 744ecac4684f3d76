"""Doubts about the figures that a run takes from the log of a flask, a liquid or a mould."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from django.urls import reverse

from density.bench.models import Reading, Source
from density.bench.state.earlier_results import describe_results
from density.bench.state.run_state import RunState
from density.bench.state.slots import Slot, equipment_slot
from density.equipment import standing
from density.equipment.doubts import Use
from density.equipment.models import Event, Instrument, InstrumentKind
from density.lab import clock
from density.lab.doubts import Doubt, Level, Remedy, doubts_about

from .instrument_uses import measurement_in_use, mould_record_in_use
from .suitability import unsuitable_for


@dataclass(frozen=True)
class BorrowedFigures:
    """A calibration or a measurement from which a run takes figures."""

    state: RunState
    slot: Slot  # the box that names the flask, the batch or the mould
    record: Event

    @property
    def newer(self) -> Event | None:
        """The record that the run can be changed to."""
        newest = next((e for e in reversed(self.record.instrument.log) if e.gives_figures), None)
        if newest and newest != self.record and _vessel(newest) == _vessel(self.record):
            return newest
        return None


def _vessel(record: Event) -> str | None:
    calibration = record.pycnometer_calibration
    return calibration.vessel if calibration else None


def used_by(state: RunState) -> Iterator[BorrowedFigures]:
    for slot in state.slots():
        chosen = state.reading(slot) if state.entries[slot.key].calibrated_as else None
        if chosen and (calibration := state.calibration_for_day(slot, chosen)):
            yield BorrowedFigures(state, slot, calibration.event)
    if measurement := measurement_in_use(state):
        yield BorrowedFigures(state, equipment_slot(InstrumentKind.LIQUID), measurement)
    if record := mould_record_in_use(state):
        yield BorrowedFigures(state, equipment_slot(InstrumentKind.MOULD), record)


def readings_to_adopt(state: RunState, record_id: int) -> dict[Slot, Reading]:
    """The readings that change the run to a newer record. Empty unless that is on offer."""
    readings = {}
    for borrowed in used_by(state):
        if (newer := borrowed.newer) and newer.pk == record_id:
            code = newer.instrument.code
            readings[borrowed.slot] = Reading(
                key=borrowed.slot.key,
                determination=state.determination(borrowed.slot.number),
                text=code,
                value=code,
                source=Source.SET_UP,
                instrument=newer.instrument,
                calibration=newer.pycnometer_calibration,
                adopted=newer,
            )
    return readings


@doubts_about.register
def _doubts_about_figures(borrowed: BorrowedFigures) -> Iterator[Doubt]:
    """Doubt a record that is void or replaced, or a calibration that was poorly made.

    A newer record is offered where there is one. A void one gives no result.
    """
    state, record = borrowed.state, borrowed.record
    day = max(state.days, default=state.lab.today())
    for doubt in doubts_about(Use(record.instrument, day, clock.now(), record=record)):
        if doubt.code == "voided" and doubt.event_id == record.pk:
            yield _with_offer(borrowed, replace(doubt, level=Level.STOP))
        elif doubt.code == "replaced":
            yield _with_offer(borrowed, doubt)
    if (calibration := record.pycnometer_calibration) and not record.void_reason:
        name = f"The calibration of {record.instrument.title}"
        figures = (str(record.pk),)
        if not (calibration.balance and calibration.thermometer):
            message = f"{name} does not name both its balance and its thermometer."
            yield Doubt("calibration-untraced", figures, Level.ACCEPT, message)
        for item in filter(None, (calibration.balance, calibration.thermometer)):
            if item not in state.equipment.values():  # or the run itself has been asked
                for fault in _reasons_unsuitable(state, item):
                    message = f"{name} was made with {item.title}. {fault}"
                    yield Doubt("calibrated-with", (*figures, item.code), Level.ACCEPT, message)
        if calibration.warnings:
            message = f"{name} was saved over a warning. {' '.join(calibration.warnings)}"
            yield Doubt("calibration-warned", figures, Level.ACCEPT, message)
        if calibration.notes:
            message = f"{name} was queried when it was made. {' '.join(calibration.notes)}"
            yield Doubt("calibration-queried", figures, Level.NOTE, message)


def _reasons_unsuitable(state: RunState, item: Instrument) -> Iterator[str]:
    if rule := state.apparatus.get(item.kind):
        yield from (doubt.message for doubt in unsuitable_for(item, rule))
    if not standing.last_calibration(item, state.lab.today()):
        yield "No calibration is recorded for that."


def _with_offer(borrowed: BorrowedFigures, doubt: Doubt) -> Doubt:
    """The doubt with its remedy: to use the newer record, or else to open the log."""
    state, item = borrowed.state, borrowed.record.instrument
    if not (newer := borrowed.newer):
        return replace(doubt, remedy=Remedy(f"Open the log of {item}", item.get_absolute_url()))
    changed = state.with_readings(readings_to_adopt(state, newer.pk).values())
    message = doubt.message
    if changed.outcome.results:
        message += f" With the newest, the run gives: {describe_results(changed)}."
    address = reverse("run-adopt", args=[state.run.number, newer.pk])
    offer = Remedy(f"Use the {newer.what} for {item}", address, one_press=True)
    return replace(doubt, message=message, remedy=offer)
