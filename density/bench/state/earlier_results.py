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
    own, readings = state.determination(number), state.records.readings
    mine = [each for each in readings if own and each.determination_id == own.pk]
    cuts = [place for place, each in enumerate(mine) if each.supersedes_id]
    for cut in (len(mine), *reversed(cuts)):
        undone = {each.pk for each in mine[cut:]}
        stored = replace(state.records, readings=[r for r in readings if r.pk not in undone])
        if describe_results(version := RunState(stored, state.lab, counted_numbers=[number])):
            yield version


def with_last_results(state: RunState, numbers: Collection[int]) -> RunState:
    """The run with just these determinations, each as it last gave a figure, if it ever did."""
    for number in numbers:
        state = next(determination_versions(state, number), state)
    return RunState(state.records, state.lab, counted_numbers=numbers)


def describe_results(state: RunState) -> str:
    """Its headline results in words. Beside a stop, the mean of its sound determinations."""
    outcome = state.outcome
    if outcome.results:
        return join_results(result for result in outcome.results if result.headline)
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
