"""How far a run has got, and where to go next."""

from collections.abc import Sequence
from dataclasses import dataclass

from density.methods.declaration import Step
from density.methods.outcome import Finding

from . import doubts
from .state.run_state import RunState
from .state.slots import DRYING, WHOLE_RUN, Slot, is_needed


@dataclass(frozen=True)
class StepMark:
    """How a step is shown in the list of steps."""

    step: Step
    is_done: bool
    is_stopped: bool  # a stop names one of its boxes


def step_marks(states: Sequence[RunState]) -> list[StepMark]:
    """Each step that any of the runs has. It is done once they have all done it."""
    by_key: dict[str, list[tuple[RunState, Step]]] = {}
    for state in states:
        for step in state.steps:
            by_key.setdefault(step.key, []).append((state, step))
    marks = []
    for runs in by_key.values():
        is_stopped = any(stopped_boxes(state, state.slots([step])) for state, step in runs)
        all_done = all(is_done(state, step) for state, step in runs)
        marks.append(StepMark(runs[0][1], all_done and not is_stopped, is_stopped))
    return marks


def is_done(state: RunState, step: Step) -> bool:
    if step.reads_curve:
        return state.outcome.reportable
    slots = list(state.slots([step]))
    if any(slot in state.timers for slot in slots):
        return False
    if needed := _needed_slots(state, step):
        return all(map(state.value, needed))
    # Nothing here is required, so it is done once it is ticked off, or work has gone past it.
    if step.tasks:
        ticks = {task.done.key for task in step.tasks}
        later = state.steps[state.steps.index(step) + 1 :]
        return all(
            all(state.value(slot) for slot in slots if slot.number == n and slot.key in ticks)
            or any(state.value(slot) for slot in state.slots(later) if slot.number == n)
            for n in state.determination_numbers(step)
        )
    return any(state.value(slot) or state.liquid_density(slot) for slot in slots)


def unfinished_boxes(state: RunState, step: Step) -> list[Slot]:
    """The empty required boxes of each determination that has begun this step."""
    needed = _needed_slots(state, step)
    begun = {slot.number for slot in needed if state.value(slot)}
    return [slot for slot in needed if slot.number in begun and not state.value(slot)]


def next_step(state: RunState, after: Step | None = None) -> Step | None:
    """The next step that is not done. None means that the worksheet is next."""
    undone = [step for step in state.steps if not is_done(state, step)]
    if after:
        later = state.steps[state.steps.index(after) + 1 :]
        earlier = [step for step in undone if step != after and _needed_slots(state, step)]
        ahead = [step for step in undone if step in later]
        if (
            state.method.series
            and not after.whole_run
            and earlier
            and ahead
            and _waits_for_oven(ahead[0])
        ):
            return earlier[0]  # on to the next point, while this one dries
        return next(iter(ahead or earlier), None)
    to_do = (s for s in undone if _needed_slots(state, s) or s.tasks or s.reads_curve)
    return next(to_do, None)


def _waits_for_oven(step: Step) -> bool:
    return any(entry.net_of is not None for entry in step.entries)


def _needed_slots(state: RunState, step: Step) -> list[Slot]:
    return [slot for slot in state.slots([step]) if is_needed(state.entries[slot.key])]


def names_box(finding: Finding, slot: Slot) -> bool:
    is_its_column = slot.number == WHOLE_RUN or finding.determination in (None, slot.number)
    return is_its_column and slot.key in finding.readings


def stopped_boxes(state: RunState, slots: Sequence[Slot]) -> list[Slot]:
    """Those of these boxes that a stop names."""
    faults = state.outcome.faults
    return [slot for slot in slots if any(names_box(fault, slot) for fault in faults)]


def new_warnings(before: RunState, after: RunState) -> list[Finding]:
    """The warnings that a save has raised."""
    if not (warnings := doubts.warnings(after)):
        return []
    # The earlier doubts take queries to find, so they are looked at only if there is one now.
    none_from_doubts = len(warnings) == len(after.outcome.warnings)
    earlier = before.outcome.warnings if none_from_doubts else doubts.warnings(before)
    known = {(warning.identity, warning.figures) for warning in earlier}
    return [warning for warning in warnings if (warning.identity, warning.figures) not in known]


def needs_attention(before: RunState, after: RunState, step: Step) -> bool:
    """Whether a save has left something on this step to read or to finish."""
    new_stop = any(fault not in before.outcome.faults for fault in after.outcome.faults)
    drying_slots = (slot for slot in after.slots([step]) if slot.key == DRYING)
    new_drying = any(after.reading(slot) != before.reading(slot) for slot in drying_slots)
    return bool(new_stop or new_drying or unfinished_boxes(after, step))
