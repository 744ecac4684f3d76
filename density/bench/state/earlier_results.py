"""What a run's determinations gave before they were corrected, emptied or set aside."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from statistics import mean

from density.methods.declaration import Output
from density.methods.outcome import Result
from density.methods.rounding import digits

from .run_state import RunState


def determination_versions(state: RunState, number: int) -> Iterator[RunState]:
    """One determination alone, wherever it gave a figure: now, then before each correction."""
    determination, readings = state.determination(number), state.records.readings
    own_readings = [
        reading
        for reading in readings
        if determination and reading.determination_id == determination.pk
    ]
    cuts = [position for position, reading in enumerate(own_readings) if reading.supersedes_id]
    for cut in (len(own_readings), *reversed(cuts)):
        undone = {reading.pk for reading in own_readings[cut:]}
        records = replace(state.records, readings=[r for r in readings if r.pk not in undone])
        version = RunState(records, state.lab, counted_numbers=[number])
        if describe_results(version):
            yield version


def with_last_results(state: RunState, numbers: Collection[int]) -> RunState:
    """The run with just these determinations, each as it last gave a figure, if it ever did."""
    for number in numbers:
        state = next(determination_versions(state, number), state)
    return RunState(state.records, state.lab, counted_numbers=numbers)


def describe_results(state: RunState) -> str:
    """A run's headline results in words. If a stop bars them, its sound determinations' mean.

    A point of a series, alone, gives its own two figures.
    """
    outcome = state.outcome
    if outcome.results:
        return join_results(result for result in outcome.results if result.headline)
    if (series := state.method.series) and len(state.active_determinations) == 1:
        return "; ".join(
            _in_words(each.label, digits(value, each.places), each.unit)
            for point in (outcome.curve.points if outcome.curve else ())
            for each, value in ((series.x, point.x), (series.y, point.y))
        )
    return "; ".join(
        _in_words(output.label, _mean(output, values.values()), output.unit)
        for output in state.method.outputs
        if (values := outcome.each.get(output.key))
    )


def join_results(results: Iterable[Result]) -> str:
    return "; ".join(_in_words(result.label, result.value, result.unit) for result in results)


def _in_words(label: str, value: str, unit: str) -> str:
    return f"{label} = {value} {unit}".strip()


def _mean(output: Output, values: Collection[Fraction]) -> str:
    return digits(mean(values), 1 if output.unit == "%" else 3)
