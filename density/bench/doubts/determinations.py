"""Determinations that gave a figure which the result now leaves out."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from density.lab.doubts import Doubt, Level, doubts_about

from .. import earlier
from ..state import DRYING, RunState


@dataclass(frozen=True)
class Determinations:
    state: RunState


@doubts_about.register
def _doubts_about_determinations(thing: Determinations) -> Iterator[Doubt]:
    yield from _set_aside(thing.state)
    for determination in thing.state.active:
        yield from _redone(thing.state, determination.number)


def set_aside_with_figures(state: RunState) -> dict[int, RunState]:
    """By number, each alone, as it last gave a figure."""
    aside = (d.number for d in state.determinations if d.set_aside_reason)
    return {n: version for n in aside if (version := next(earlier.versions(state, n), None))}


def with_all_in(state: RunState) -> RunState | None:
    """The run if none had been set aside. None if it is the same, or they are not averaged."""
    if not (aside := set_aside_with_figures(state)) or state.method.most_determinations == 1:
        return None
    return earlier.unemptied(state, [*(d.number for d in state.active), *aside])


def _set_aside(state: RunState) -> Iterator[Doubt]:
    if not (aside := set_aside_with_figures(state)):
        return
    sentences = [
        f"Determination {number} was set aside, and gave: {earlier.figures(alone)}."
        for number, alone in aside.items()
    ]
    if everything := with_all_in(state):
        sentences.append(f"With none set aside, the mean is: {earlier.figures(everything)}.")
    yield Doubt("set-aside", tuple(map(str, aside)), Level.ACCEPT, " ".join(sentences))


def _redone(state: RunState, number: int) -> Iterator[Doubt]:
    """One reading put right is a correction. Several may be a second test typed over the first."""
    own = (slot for slot in state.weighed if slot.number == number and slot.key != DRYING)
    changed = [s for s in own if len({Fraction(r.value) for r in state.chains[s] if r.value}) > 1]
    if len(changed) < 2 or len(versions := list(earlier.versions(state, number))) < 2:
        return
    now, first = earlier.figures(versions[0]), earlier.figures(versions[-1])
    if now != first:
        which = f"Determination {number}" if len(state.determinations) > 1 else "The run"
        message = f"{which} first gave: {first}. Then {len(changed)} of its readings were changed."
        yield Doubt("redone", (str(number), *map(state.value, changed)), Level.ACCEPT, message)
