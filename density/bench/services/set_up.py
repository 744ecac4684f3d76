"""Changing a run's choices, its equipment or its sample, after it has started."""

from collections.abc import Mapping

from density.bench import requested_work
from density.bench.doubts import linked_results
from density.bench.doubts.borrowed_figures import readings_to_adopt
from density.bench.models import OPEN, Reading, Run, Source, Status
from density.bench.state.run_state import RunState
from density.bench.state.slots import SAMPLE, WHOLE_RUN, Slot, equipment_slot
from density.core.refusals import Refused, require_reason
from density.core.transactions import write_transaction
from density.equipment.models import Instrument, InstrumentKind
from density.equipment.services.inventory import require_usable
from density.lab import audit
from density.lab.accounts import authorisations
from density.lab.models import Act, User
from density.samples.models import Sample

from . import links
from .lifecycle import clean_options, load_run_for_work, load_run_with_status, require_same_liquid
from .readings import append_readings, with_instrument


@write_transaction()
def change(
    *,
    by: User,
    run_id: int,
    options: Mapping[str, str],
    equipment: Mapping[str, Instrument | None],
    earlier_too: bool,
    reason: str,
) -> None:
    """Change a run's options and equipment.

    `earlier_too` says that the readings so far were also taken on what is newly named.
    """
    state, reason = load_run_for_work(by, run_id), require_reason(reason)
    require_same_liquid({**state.options, **options}, state.equipment | dict(equipment))
    readings = {
        Slot(WHOLE_RUN, key): Reading(text=value, value=value)
        for key, value in clean_options(state.method, {**state.options, **options}).items()
        if value != state.options[key]
    }
    changed = [
        kind
        for kind, instrument in equipment.items()
        if instrument != _named_instrument(state, kind)
    ]
    for kind, instrument in equipment.items():
        if kind in changed:
            require_usable(instrument, kind)
            readings[equipment_slot(kind)] = Reading(
                text=str(instrument or ""), value=str(instrument or ""), instrument=instrument
            )
        if earlier_too and kind != InstrumentKind.LIQUID and (kind in changed or not changed):
            readings |= _weighings_moved_to(state, kind, instrument)
    append_readings(state, by, readings, reason)
    after = state.with_readings(readings.values())
    append_readings(state, by, links.figures_left_behind(state, after), reason)
    append_readings(after, by, links.figures_out_of_step(after), reason)


def _named_instrument(state: RunState, kind: str) -> Instrument | None:
    reading = state.reading(equipment_slot(kind))
    return reading.instrument if reading else None


def _weighings_moved_to(
    state: RunState, kind: str, instrument: Instrument | None
) -> dict[Slot, Reading]:
    slots = [slot for slot in state.weighed_slots if state.entries[slot.key].read_on == kind]
    return with_instrument(state, slots, instrument)


@write_transaction()
def set_retest_of(
    *, by: User, run_id: int, repeats: Run | None, is_separate: bool, reason: str
) -> None:
    run = load_run_for_work(by, run_id).run
    was = _describe_retest(run)
    run.repeats, run.is_separate = repeats, is_separate
    if (now := _describe_retest(run)) != was:
        run.save(update_fields=["repeats", "is_separate"])
        audit.log(by, run, "corrected", [("Retest of", was, now)], require_reason(reason))


def _describe_retest(run: Run) -> str:
    if run.is_separate:
        return "none: a separate test"
    return run.repeats.number if run.repeats else "the sample's last result"


@write_transaction()
def adopt_newer_record(*, by: User, run_id: int, record_id: int) -> None:
    """Take the figures of a flask's newer calibration, or a liquid's newer measurement.

    This enters no reading, so the signer can do it in review, and is then shown what it changed.
    """
    state = _load_for_bench_or_signer(by, run_id)
    if not (readings := readings_to_adopt(state, record_id)):
        raise Refused("That record is no longer on offer for this run. Look at the run again.")
    append_readings(state, by, readings, "Changed to the newer record")


@write_transaction()
def adopt_newer_result(*, by: User, run_id: int, key: str) -> None:
    """Change the link in this box to its test's amended certificate. The signer can do so too."""
    state = _load_for_bench_or_signer(by, run_id)
    linked = next((each for each in linked_results.used_by(state) if each.entry.key == key), None)
    if not linked or not linked.newer:
        raise Refused("No newer certificate is on offer for this run. Look at the run again.")
    readings = links.readings_for(state, linked.entry, linked.newer)
    for reading in readings.values():  # or whoever pressed could not then sign
        reading.source = Source.SET_UP
    append_readings(state, by, readings, "Changed to the amended certificate")


def _load_for_bench_or_signer(by: User, run_id: int) -> RunState:
    state = load_run_with_status(run_id, *OPEN, Status.SUBMITTED)
    signs = by.can_approve and state.run.status == Status.SUBMITTED
    authorisations.require(by, Act.SIGN if signs else Act.TEST, state.method, state.lab)
    return state


@write_transaction()
def move_to_sample(*, by: User, run_id: int, sample: Sample, reason: str) -> None:
    """Move a run that was started on the wrong sample. Both samples keep a record of it."""
    state, reason = load_run_for_work(by, run_id), require_reason(reason)
    run = state.run
    old = state.run.sample
    new = Sample.objects.get(pk=sample.pk)
    if new == old:
        raise Refused(f"{run} is already on {new}.")
    if new.void_reason:
        raise Refused(f"{new} is void, so it cannot be tested.")
    repeats = run.repeats if run.repeats and run.repeats.sample_id != old.pk else None
    if repeats and repeats.sample.project_id != new.project_id:
        raise Refused(
            f"{run} is a retest of {repeats}, and {new} is in another project. If it is no retest, "
            "change its set-up to a separate test first."
        )
    if SAMPLE not in state.readings_by_slot:
        first = run.readings.create(
            key=SAMPLE.key, text=old.number, value=old.number, by=by, source=Source.SET_UP
        )
        state = state.with_readings([first])
    append_readings(state, by, {SAMPLE: Reading(text=new.number, value=new.number)}, reason)
    run.retests.filter(sample=old).update(repeats=None)
    run.sample, run.repeats, run.is_separate = new, repeats, False
    run.save(update_fields=["sample", "repeats", "is_separate"])
    requested_work.update_stages([old.pk])  # saving the run did so for its new sample
    audit.log(by, old, "run-moved-away", reason=reason, run=run.number, sample=new.number)
    audit.log(by, new, "run-moved-here", reason=reason, run=run.number, sample=old.number)
