"""Whether a figure that was read off a curve by hand was read off the curve as it now is."""

from collections.abc import Iterator
from dataclasses import dataclass

from density.bench.models import Reading
from density.bench.state.run_state import RunState
from density.lab import audit
from density.lab.doubts import Doubt, Level, doubts_about
from density.methods.rounding import digits


@dataclass(frozen=True)
class HandReading:
    state: RunState


@doubts_about.register
def _doubts_about_hand_reading(hand: HandReading) -> Iterator[Doubt]:
    state = hand.state
    if not state.outcome.by_hand:
        return
    slots = state.slots(step for step in state.steps if step.reads_curve)
    last = max(filter(None, map(state.reading, slots)), key=lambda reading: reading.pk)
    was, now = _fitted_peak(_as_it_was_at(state, last)), _fitted_peak(state)
    if was and was != now:
        message = (
            "The points have changed since the peak was read by hand. The fitted peak was "
            f"{was}, and is now {now}. Read the peak again, or say why your reading stands."
        )
        yield Doubt("hand-reading-stale", (was, now), Level.WARN, message)


def _as_it_was_at(state: RunState, reading: Reading) -> RunState:
    """With the points that have been set aside since."""
    counted = [each.number for each in state.active_determinations]
    if len(counted) < len(state.determinations):
        since = audit.history(state.run).filter(code="set-point-aside", at__gt=reading.at)
        counted += [int(each.figures["number"]) for each in since]
    return RunState(state.as_of(reading.pk).records, state.lab, counted)


def _fitted_peak(state: RunState) -> str:
    """Blank if the points gave none yet, as when a sheet is copied in from the bottom."""
    curve, series = state.outcome.curve, state.method.series
    if not (curve and curve.marks and series):
        return ""
    peak, x, y = curve.marks[-1], series.x, series.y
    return f"{digits(peak.y, y.places)} {y.unit} at {digits(peak.x, x.places)} {x.unit}"
