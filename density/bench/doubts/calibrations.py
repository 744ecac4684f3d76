"""The figures that a run takes from a flask's calibration, or from a liquid's measurement."""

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

from .equipment import measurement_in_use
from .suitability import unsuitable_for


@dataclass(frozen=True)
class BorrowedFigures:
    state: RunState
    slot: Slot  # the box that names the flask or the batch
    record: Event

    @property
    def newer(self) -> Event | None:
        """The record that the run can be changed to."""
        vessel = self.record.pycnometer_calibration and self.record.pycnometer_calibration.vessel
        newest = next((e for e in reversed(self.record.instrument.log) if e.gives_figures), None)
        if (
            newest
            and newest != self.record
            and vessel == (newest.pycnometer_calibration and newest.pycnometer_calibration.vessel)
        ):
            return newest
        return None


def borrowed_figures(state: RunState) -> Iterator[BorrowedFigures]:
    for slot in state.slots():
        chosen = state.reading(slot) if state.entries[slot.key].calibrated_as else None
        if chosen and (calibration := state.calibration_for_day(slot, chosen)):
            yield BorrowedFigures(state, slot, calibration.event)
    if measurement := measurement_in_use(state):
        yield BorrowedFigures(state, equipment_slot(InstrumentKind.LIQUID), measurement)


def readings_to_adopt(state: RunState, record_id: int) -> dict[Slot, Reading]:
    """The readings that change the run to a newer record. None, unless that is on offer."""
    found = {}
    for thing in borrowed_figures(state):
        if (newer := thing.newer) and newer.pk == record_id:
            code = newer.instrument.code
            found[thing.slot] = Reading(
                key=thing.slot.key,
                determination=state.determination(thing.slot.number),
                text=code,
                value=code,
                source=Source.SET_UP,
                instrument=newer.instrument,
                calibration=newer.pycnometer_calibration,
                adopted=newer,
            )
    return found


@doubts_about.register
def _doubts_about_figures(thing: BorrowedFigures) -> Iterator[Doubt]:
    """As for any use of the record, with the newer one on offer. A void one gives no result."""
    state, record = thing.state, thing.record
    day = max(state.days, default=state.lab.today())
    for doubt in doubts_about(Use(record.instrument, day, clock.now(), record=record)):
        if doubt.code == "voided" and doubt.event_id == record.pk:
            yield _with_offer(thing, replace(doubt, level=Level.STOP))
        elif doubt.code == "replaced":
            yield _with_offer(thing, doubt)
    if (weighed := record.pycnometer_calibration) and not record.void_reason:
        name = f"The calibration of {record.instrument.title}"
        figures = (str(record.pk),)
        if not (weighed.balance and weighed.thermometer):
            message = f"{name} does not name both its balance and its thermometer."
            yield Doubt("calibration-untraced", figures, Level.ACCEPT, message)
        for item in filter(None, (weighed.balance, weighed.thermometer)):
            if item not in state.equipment.values():  # or the run itself has been asked
                for fault in _unsuited(state, item):
                    message = f"{name} was made with {item.title}. {fault}"
                    yield Doubt("calibrated-with", (*figures, item.code), Level.ACCEPT, message)
        if weighed.warnings:
            message = f"{name} was saved over a warning. {' '.join(weighed.warnings)}"
            yield Doubt("calibration-warned", figures, Level.ACCEPT, message)
        if weighed.notes:
            message = f"{name} was queried when it was made. {' '.join(weighed.notes)}"
            yield Doubt("calibration-queried", figures, Level.NOTE, message)


def _unsuited(state: RunState, item: Instrument) -> Iterator[str]:
    if rule := state.apparatus.get(item.kind):
        yield from (doubt.message for doubt in unsuitable_for(item, rule))
    if not standing.last_calibration(item, state.lab.today()):
        yield "No calibration is recorded for that."


def _with_offer(thing: BorrowedFigures, doubt: Doubt) -> Doubt:
    state, item = thing.state, thing.record.instrument
    if not (newer := thing.newer):
        return replace(doubt, remedy=Remedy(f"Open the log of {item}", item.get_absolute_url()))
    changed = state.with_readings(readings_to_adopt(state, newer.pk).values())
    message = doubt.message
    if changed.outcome.results:
        message += f" With the newest, the run gives: {describe_results(changed)}."
    address = reverse("run-adopt", args=[state.run.number, newer.pk])
    offer = Remedy(f"Use the {newer.what} for {item}", address, one_press=True)
    return replace(doubt, message=message, remedy=offer)
