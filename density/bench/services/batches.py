"""Starting one method on many samples, and working on them together."""

from collections.abc import Mapping, Sequence
from typing import Any
from uuid import UUID

from density.bench import progress
from density.bench.doubts.flasks import load_runs_sharing_flasks
from density.bench.models import OPEN, Batch, Run
from density.bench.state import links
from density.bench.state.run_state import RunState
from density.bench.state.slots import WHOLE_RUN, Slot
from density.core.refusals import Refused
from density.core.transactions import write_transaction
from density.lab import audit
from density.lab.models import Lab, Role, User
from density.lab.numbering import next_number
from density.methods.declaration import Method, Step
from density.samples.models import Sample

from . import lifecycle, timers
from .readings import NewReadings, save_readings

MAX_SAMPLES = 24


@write_transaction()
def start(
    *, by: User, samples: Sequence[Sample], method: Method, once: UUID | None = None, **set_up: Any
) -> Batch:
    """Start a run on every sample, or on none. `set_up` is as for `lifecycle.start`."""
    by.require(Role.TECHNICIAN)
    if once and (existing := Batch.objects.filter(once=once).first()):
        return existing
    if not 1 <= len(samples) <= MAX_SAMPLES:
        raise Refused(f"A batch takes from 1 to {MAX_SAMPLES} samples.")
    batch = Batch.objects.create(number=next_number("B"), method_id=method.id, once=once)
    for sample in samples:
        batch.runs.add(lifecycle.start(by=by, sample=sample, method=method, **set_up))
    audit.log(by, batch, "started", [("Samples", "", ", ".join(map(str, samples)))])
    return batch


def open_states(batch: Batch, lab: Lab) -> list[RunState]:
    """The state of each run in the batch that is still at the bench."""
    states = RunState.load_all(batch.runs.filter(status__in=OPEN).order_by("pk"), lab)
    load_runs_sharing_flasks(states)
    return states


def next_step(states: Sequence[RunState], after: str = "") -> Step | None:
    """The batch's next step: the earliest that any run needs, after `after` if there is one."""
    order = list(dict.fromkeys(step.key for state in states for step in state.steps))
    wanted = []
    for state in states:
        done = next((step for step in state.steps if step.key == after), None)
        if step := progress.next_step(state, after=done):
            wanted.append(step)
    later = [step for step in wanted if after and order.index(step.key) > order.index(after)]
    return min(later or wanted, key=lambda step: order.index(step.key), default=None)


@write_transaction()
def fill_in_all(*, by: User, states: Sequence[RunState], texts: Mapping[str, str]) -> None:
    """Enter these texts in every determination that has none. Corrections are made run by run."""
    for state in states:
        typed = {
            slot: texts[slot.key]
            for slot in state.slots()
            if texts.get(slot.key) and not state.value(slot)
        }
        if typed:
            save_readings(
                by=by,
                run_id=state.run.pk,
                new=NewReadings(typed, last_reading_id=state.last_reading_id),
            )


@write_transaction()
def link_all(*, by: User, batch: Batch, key: str, name: str) -> list[Run]:
    """Choose one link for each open run that has no figures of its own there.

    It returns the runs that are left with other figures, or with none since it is not on offer.
    """
    passed_over, slot = [], Slot(WHOLE_RUN, key)
    for state in open_states(batch, Lab.current()):
        if not (entry := state.entries.get(key)) or state.value(slot) == name:
            continue
        has_figures = any(state.value(Slot(WHOLE_RUN, each)) for each in entry.fills)
        if has_figures or name not in (link.name for link in links.on_offer(state, entry)):
            passed_over.append(state.run)
        else:
            save_readings(by=by, run_id=state.run.pk, new=NewReadings({slot: name}), loaded=state)
    return passed_over


@write_transaction()
def operate_all_timers(*, by: User, states: Sequence[RunState], action: str, key: str) -> None:
    for state in states:
        for slot in state.slots():
            if slot.key != key:
                continue
            if action != "start" or timers.startable_timer(state, slot) == 0:
                timers.operate(by=by, run_id=state.run.pk, action=action, slot=slot)
