"""Determinations and readings that the result now leaves out, or that were copied."""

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
def _doubts_about_determinations(thing: Determinations) -> Iterator[Doubt]:
    yield from _set_aside(thing.state)
    for determination in thing.state.active_determinations:
        yield from _redone(thing.state, determination.number)
    yield from _emptied(thing.state)
    yield from _copied(thing.state)


def set_aside_with_figures(state: RunState) -> dict[int, RunState]:
    """By number, each alone, as it last gave a figure."""
    aside = (d.number for d in state.determinations if d.set_aside_reason)
    return {
        n: version
        for n in aside
        if (version := next(earlier_results.determination_versions(state, n), None))
    }


def with_none_set_aside(state: RunState) -> RunState | None:
    """The run if none had been set aside. None if it is the same, or they are not averaged."""
    if not (aside := set_aside_with_figures(state)) or state.method.most_determinations == 1:
        return None
    return earlier_results.with_last_results(
        state, [*(d.number for d in state.active_determinations), *aside]
    )


def _set_aside(state: RunState) -> Iterator[Doubt]:
    if not (aside := set_aside_with_figures(state)):
        return
    sentences = [
        f"Determination {number} was set aside, and gave: {describe_results(alone)}."
        for number, alone in aside.items()
    ]
    if everything := with_none_set_aside(state):
        sentences.append(f"With none set aside, the mean is: {describe_results(everything)}.")
    yield Doubt("set-aside", tuple(map(str, aside)), Level.ACCEPT, " ".join(sentences))


def _redone(state: RunState, number: int) -> Iterator[Doubt]:
    """One reading put right is a correction. Several may be a second test typed over the first."""
    own = (slot for slot in state.weighed_slots if slot.number == number and slot.key != DRYING)
    changed = [
        s for s in own if len({Fraction(r.value) for r in state.readings_by_slot[s] if r.value}) > 1
    ]
    if (
        len(changed) < 2
        or len(versions := list(earlier_results.determination_versions(state, number))) < 2
    ):
        return
    now = describe_results(versions[0])
    first = describe_results(versions[-1])
    if now != first:
        which = f"Determination {number}" if len(state.determinations) > 1 else "The run"
        message = f"{which} first gave: {first}. Then {len(changed)} of its readings were changed."
        yield Doubt("redone", (str(number), *map(state.value, changed)), Level.ACCEPT, message)


def _emptied(state: RunState) -> Iterator[Doubt]:
    """An optional reading, such as a short soak, takes its departure with it."""
    standing = {finding.identity for finding in state.outcome.findings}
    for slot in state.slots() if state.outcome.reportable else ():
        chain = state.readings_by_slot.get(slot, [])
        if len(chain) < 2 or chain[-1].value:
            continue
        kept = [reading for reading in state.records.readings if reading is not chain[-1]]
        for gone in RunState(replace(state.records, readings=kept), state.lab).outcome.warnings:
            if gone.departure and gone.identity not in standing:
                message = (
                    f"{state.name(slot)} was emptied, which removed a departure. {gone.message}"
                )
                yield Doubt("departure-removed", (gone.identity,), Level.ACCEPT, message)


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
