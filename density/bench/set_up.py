"""Changing a run's choices, its equipment or its sample, after it has started."""

from collections.abc import Mapping

from density.equipment.inventory import require_usable
from density.equipment.models import Instrument, InstrumentKind
from density.lab import audit, authority
from density.lab.models import Act, User
from density.lab.refusal import Refused, require_reason
from density.lab.transactions import writing
from density.samples.models import Sample

from .doubts.calibrations import adopting
from .lifecycle import checked_options, locked, locked_for_work, require_same_liquid
from .models import OPEN, Reading, Source, Status
from .recording import append
from .state import DRYING, SAMPLE, WHOLE_RUN, RunState, Slot, equipment_slot


@writing()
def change(
    *,
    by: User,
    run_id: int,
    options: Mapping[str, str],
    equipment: Mapping[str, Instrument | None],
    earlier_too: bool,
    reason: str,
) -> None:
    """`earlier_too` says that the readings so far were also taken on this equipment."""
    state, reason = locked_for_work(by, run_id), require_reason(reason)
    require_same_liquid({**state.options, **options}, state.equipment | dict(equipment))
    readings = {
        Slot(WHOLE_RUN, key): Reading(text=value, value=value)
        for key, value in checked_options(state.method, {**state.options, **options}).items()
        if value != state.options[key]
    }
    for kind, new in equipment.items():
        old = state.reading(slot := equipment_slot(kind))
        if new != (old.instrument if old else None):
            require_usable(new, kind)
            readings[slot] = Reading(text=str(new or ""), value=str(new or ""), instrument=new)
        if earlier_too and kind != InstrumentKind.LIQUID:
            readings |= _restamped(state, kind, new)
    append(state, by, readings, reason)


def _restamped(state: RunState, kind: str, instrument: Instrument | None) -> dict[Slot, Reading]:
    current = {s: state.reading(s) for s in state.slots() if state.entries[s.key].read_on == kind}
    return {
        slot: Reading(text=old.text, value=old.value, source=old.source, instrument=instrument)
        for slot, old in current.items()
        if old and old.value and old.instrument != instrument and slot.key != DRYING
    }


@writing()
def adopt(*, by: User, run_id: int, record_id: int) -> None:
    """Take the figures of a flask's newer calibration, or a liquid's newer measurement.

    This enters no reading, so the signer can do it in review, and is then shown what it changed.
    """
    state = locked(run_id, *OPEN, Status.SUBMITTED)
    signs = by.can_approve and state.run.status == Status.SUBMITTED
    authority.require(by, Act.SIGN if signs else Act.TEST, state.method, state.lab)
    if not (readings := adopting(state, record_id)):
        raise Refused("That record is no longer on offer for this run. Look at the run again.")
    append(state, by, readings, "Changed to the newer record")


@writing()
def move_to_sample(*, by: User, run_id: int, sample: Sample, reason: str) -> None:
    """For a run that was started on the wrong sample. Both samples keep a record of it."""
    state, reason = locked_for_work(by, run_id), require_reason(reason)
    run, old, new = state.run, state.run.sample, Sample.objects.get(pk=sample.pk)
    if new == old:
        raise Refused(f"{run} is already on {new}.")
    if new.void_reason:
        raise Refused(f"{new} is void, so it cannot be tested.")
    if SAMPLE not in state.chains:
        first = run.readings.create(
            key=SAMPLE.key, text=old.number, value=old.number, by=by, source=Source.SET_UP
        )
        state = state.including([first])
    append(state, by, {SAMPLE: Reading(text=new.number, value=new.number)}, reason)
    if run.repeats and run.repeats.sample_id == old.pk:
        run.repeats = None
    run.sample, run.is_separate = new, False
    run.save(update_fields=["sample", "repeats", "is_separate"])
    audit.log(by, old, "run-moved-away", reason=reason, run=run.number, sample=new.number)
    audit.log(by, new, "run-moved-here", reason=reason, run=run.number, sample=old.number)
