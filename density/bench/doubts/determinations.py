"""Doubts about determinations and readings that were set aside, redone, emptied or copied."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations

from density.bench.state import earlier_results
from density.bench.state.earlier_results import describe_results
from density.bench.state.run_state import RunState
from density.bench.state.slots import DRYING
from density.lab.doubts import Doubt, Level, doubts_about


@dataclass(frozen=True)
class Determinations:
    state: RunState


@doubts_about.register
def _doubts_about_determinations(determinations: Determinations) -> Iterator[Doubt]:
    yield from _set_aside(determinations.state)
    for determination in determinations.state.active_determinations:
        yield from _redone(determinations.state, determination.number)
    yield from _emptied(determinations.state)
    yield from _copied(determinations.state)


def set_aside_with_figures(state: RunState) -> dict[int, RunState]:
    """Each determination that was set aside, alone, as it last gave a figure. By number."""
    versions = {}
    for number in (d.number for d in state.determinations if d.set_aside_reason):
        if version := next(earlier_results.determination_versions(state, number), None):
            versions[number] = version
    return versions


def with_none_set_aside(state: RunState) -> RunState | None:
    """The run as it would be with no determination set aside.

    None if that would change nothing, or if the method takes only one.
    """
    if not (aside := set_aside_with_figures(state)) or state.method.most_determinations == 1:
        return None
    active = [d.number for d in state.active_determinations]
    return earlier_results.with_last_results(state, [*active, *aside])


def _set_aside(state: RunState) -> Iterator[Doubt]:
    if not (aside := set_aside_with_figures(state)):
        return
    sentences = [
        f"{state.name_of(number)} was set aside, and gave: {describe_results(alone)}."
        for number, alone in aside.items()
    ]
    everything = None if state.outcome.by_hand else with_none_set_aside(state)
    if everything and (figures := describe_results(everything)):
        what = "result" if state.method.series else "mean"
        sentences.append(f"With none set aside, the {what} is: {figures}.")
    yield Doubt("set-aside", tuple(map(str, aside)), Level.ACCEPT, " ".join(sentences))


def _redone(state: RunState, number: int) -> Iterator[Doubt]:
    """Doubt several changed readings, which may be a second test typed over the first.

    One reading put right is only a correction.
    """
    changed = []
    for slot in state.weighed_slots:
        if slot.number == number and slot.key != DRYING:
            values = {Fraction(r.value) for r in state.readings_by_slot[slot] if r.value}
            if len(values) > 1:
                changed.append(slot)
    if len(changed) < 2:
        return
    versions = list(earlier_results.determination_versions(state, number))
    if len(versions) < 2:
        return
    now = describe_results(versions[0])
    first = describe_results(versions[-1])
    if now != first:
        which = state.name_of(number) if len(state.determinations) > 1 else "The run"
        message = f"{which} first gave: {first}. Then {len(changed)} of its readings were changed."
        yield Doubt("redone", (str(number), *map(state.value, changed)), Level.ACCEPT, message)


def _emptied(state: RunState) -> Iterator[Doubt]:
    """Doubt an optional reading, such as a short soak, whose emptying removed a departure."""
    if not state.outcome.reportable:
        return
    current = {finding.identity for finding in state.outcome.findings}
    for slot in state.slots():
        chain = state.readings_by_slot.get(slot, [])
        if len(chain) < 2 or chain[-1].value:
            continue
        kept = [reading for reading in state.records.readings if reading is not chain[-1]]
        before_emptying = RunState(replace(state.records, readings=kept), state.lab)
        for warning in before_emptying.outcome.warnings:
            if warning.departure and warning.identity not in current:
                name = state.box_label(slot)
                message = f"{name} was emptied, which removed a departure. {warning.message}"
                yield Doubt("departure-removed", (warning.identity,), Level.ACCEPT, message)


def _copied(state: RunState) -> Iterator[Doubt]:
    if not state.outcome.reportable:
        return
    masses = {
        d.number: [*map(state.value, state.soil_masses(d.number))]
        for d in state.active_determinations
    }
    for one, other in combinations(masses, 2):
        if masses[one] and masses[one] == masses[other]:
            message = f"Determinations {one} and {other} have the very same masses. Is one a copy?"
            yield Doubt("same-determinations", (str(one), str(other)), Level.NOTE, message)
