"""Optional timers. Stopping one enters the time that it measured."""

from datetime import timedelta
from itertools import count

from density.bench.models import Reading, Source
from density.bench.state import durations
from density.bench.state.run_state import RunState
from density.bench.state.slots import Slot
from density.core.refusals import Refused
from density.core.transactions import write_transaction
from density.lab import clock
from density.lab.models import User
from density.methods.entries import Kind

from .lifecycle import load_run_for_work
from .readings import append_readings

MAX_BEAKERS = 20


def startable_timer(state: RunState, slot: Slot) -> int | None:
    """The beaker whose timer would start: 0 if there is only ever one, None if none can start."""
    running = [timer.beaker for timer in state.timers.get(slot, [])]
    if state.entries[slot.key].kind is Kind.DURATION:
        return None if running or state.value(slot) else 0
    if _time_to_wait(state, slot) and len(running) < MAX_BEAKERS:
        return next(beaker for beaker in count(1) if beaker not in running)
    return None


def _time_to_wait(state: RunState, slot: Slot) -> timedelta | None:
    for advice in state.outcome.advice:
        if advice.seconds and Slot(advice.determination or 0, advice.key) == slot:
            return timedelta(seconds=advice.seconds)
    minutes = state.entries[slot.key].minutes
    return timedelta(minutes=minutes) if minutes else None


@write_transaction()
def start(*, by: User, run_id: int, slot: Slot, beaker: int = 0) -> None:
    state = load_run_for_work(by, run_id)
    if any(timer.beaker == beaker for timer in state.timers.get(slot, [])):
        return  # a double click
    free = startable_timer(state, slot) if slot in state.slots() else None
    if free is None or bool(free) != bool(beaker) or beaker > MAX_BEAKERS:
        raise Refused(f"There is nothing to time for {state.box_label(slot)}.")
    now, wait = clock.now(), _time_to_wait(state, slot)
    state.run.timers.create(
        determination=state.determination(slot.number),
        key=slot.key,
        beaker=beaker,
        started_at=now,
        started_by=by,
        due_at=now + wait if wait else None,
    )


@write_transaction()
def stop(*, by: User, run_id: int, slot: Slot, beaker: int = 0, keep: bool = True) -> None:
    """Stop a timer. With `keep`, the time that it measured becomes the box's reading."""
    state = load_run_for_work(by, run_id)
    if not (timer := next((t for t in state.timers.get(slot, []) if t.beaker == beaker), None)):
        return
    timer.stopped_at = clock.now()
    timer.save(update_fields=["stopped_at"])
    entry = state.entries.get(slot.key)
    if keep and entry and entry.kind is Kind.DURATION:
        value = durations.as_text(timer.stopped_at - timer.started_at, entry.unit)
        if float(value):  # else it was started by mistake
            reading = Reading(text=value, value=value, source=Source.TIMER)
            append_readings(state, by, {slot: reading})


@write_transaction()
def operate(*, by: User, run_id: int, action: str, slot: Slot, beaker: int = 0) -> None:
    """Do what a timer's button asks for: start, stop, cancel, or again."""
    if action != "start":
        stop(by=by, run_id=run_id, slot=slot, beaker=beaker, keep=action == "stop")
    if action in ("start", "again"):
        start(by=by, run_id=run_id, slot=slot, beaker=beaker)
