"""Measurement uncertainty by the GUM's law of propagation (JCGM 100, §5.1).

No formula is repeated here. Each sensitivity comes from moving the inputs by a hair and working
the run out again, in exact fractions, through the method that gave the result.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import ROUND_CEILING, Decimal
from fractions import Fraction
from functools import lru_cache
from math import hypot, sqrt
from statistics import variance
from typing import NamedTuple

from .checks import RANGE_IN_DEVIATIONS
from .declaration import Method
from .evaluation import evaluate
from .outcome import Column, Fillings, Outcome
from .rounding import digits, places_in

COVERAGE = 2
HAIR = Fraction(1, 10**9)
REPEATABILITY, ROUNDING = "Repeatability", "The method's rounding on the way"


class Input(NamedTuple):
    number: int  # of the determination; 0 for the whole run
    key: str
    filling: int | None = None  # in the pycnometer's calibration, whose keys are Wf, Wi and Ti


@dataclass(frozen=True)
class Influence:
    """One error, of standard deviation `u`, that moves all of its inputs together."""

    source: str
    u: float
    inputs: tuple[Input, ...]


@dataclass(frozen=True)
class Budget:
    parts: dict[str, float]  # each source's standard uncertainty, in the result's unit

    @property
    def combined(self) -> float:
        return hypot(*self.parts.values())


def budgets(
    method: Method,
    run: Mapping[str, str],
    columns: Sequence[Column],
    influences: Sequence[Influence],
    repeatability: Mapping[str, str],
) -> dict[str, Budget]:
    """By result. `repeatability` is the standard deviation of one determination.

    A series gives one result from all its points, so there it is that of one whole test.
    """
    repeats = 1 if method.series else len(columns)
    inputs = dict.fromkeys(each for influence in influences for each in influence.inputs)
    worksheet = _Worksheet(repr((method.id, run, columns)), method, run, columns)
    reported, exact, slopes = _sensitivities(worksheet, tuple(inputs))
    derived_from = {output.key: output.derived_from for output in method.outputs}
    found = {}
    for key in (key for key in reported if key in exact):
        parts: dict[str, float] = {ROUNDING: abs(float(reported[key] - exact[key]))}
        for influence in influences:
            effect = influence.u * sum(slopes[each][key] for each in influence.inputs)
            parts[influence.source] = hypot(parts.get(influence.source, 0), effect)
        if key in repeatability:
            parts[REPEATABILITY] = float(repeatability[key]) / sqrt(repeats)
        elif (own := derived_from.get(key, "")) in repeatability and own in exact:
            u = float(repeatability[own]) / sqrt(repeats)
            parts[REPEATABILITY] = u * _sensitivity_to_result(slopes, key, own)
        largest_first = sorted(parts.items(), key=lambda part: -part[1])
        found[key] = Budget({source: u for source, u in largest_first if u})
    return found


def _sensitivity_to_result(slopes: Mapping[Input, dict[str, float]], key: str, own: str) -> float:
    """How far `key` moves with the result that it is made from, seen through one reading."""
    steepest = max(slopes.values(), key=lambda slope: abs(slope[own]), default={own: 0.0})
    return abs(steepest[key] / steepest[own]) if steepest[own] else 0


def observed_deviations(outcome: Outcome, stated: Mapping[str, str]) -> dict[str, str]:
    """By result, the determinations' own standard deviation where it contradicts the `stated` s.

    It does so if it is the larger, and the run has a `repeatability` warning or the
    determinations are more than 2.8 s apart. Short of that, the excess is chance.
    """
    warned = any(finding.code == "repeatability" for finding in outcome.warnings)
    found = {}
    for key, s in stated.items():
        values = list(outcome.each.get(key, {}).values())
        if len(values) < 2 or (scatter := variance(values)) <= Fraction(s) ** 2:
            continue
        if warned or max(values) - min(values) > RANGE_IN_DEVIATIONS * Fraction(s):
            deviation = (Decimal(scatter.numerator) / scatter.denominator).sqrt()
            three_figures = f"{Decimal(f'{deviation:.2e}'):f}"
            if Fraction(three_figures) >= Fraction(s):  # rounding must not lower U
                found[key] = three_figures
    return found


@dataclass(frozen=True)
class _Worksheet:
    written_out: str  # what makes two of them the same
    method: Method = field(compare=False)
    run: Mapping[str, str] = field(compare=False)
    columns: Sequence[Column] = field(compare=False)


@lru_cache(maxsize=32)  # the review page, its draft and the approval all ask for the same
def _sensitivities(
    sheet: _Worksheet, inputs: tuple[Input, ...]
) -> tuple[dict[str, Fraction], dict[str, Fraction], dict[Input, dict[str, float]]]:
    """The results with and without the method's own rounding, and the slopes of the latter."""
    method, columns, smooth = sheet.method, sheet.columns, {**sheet.run, **sheet.method.unrounded}
    exact = evaluate(method, smooth, columns).exact
    slopes = {each: _slopes(method, smooth, columns, each, exact) for each in inputs}
    return evaluate(method, sheet.run, columns).exact, exact, slopes


def _slopes(
    method: Method,
    run: Mapping[str, str],
    columns: Sequence[Column],
    moved: Input,
    exact: Mapping[str, Fraction],
) -> dict[str, float]:
    """Tried both ways, keeping the gentler: on the edge of a rule, one way is a jump or a stop.

    A series has many inputs, and its curve has no jumps, so one way will do unless it is a stop.
    """
    sides = []
    for by in (HAIR, -HAIR):
        near = evaluate(method, *_move(run, columns, moved, by)).exact
        sides.append((by, near))
        if near and method.series:
            break
    return {
        key: min(
            (float((near[key] - value) / by) for by, near in sides if near), key=abs, default=0
        )
        for key, value in exact.items()
    }


def _move(
    run: Mapping[str, str], columns: Sequence[Column], moved: Input, by: Fraction
) -> tuple[Mapping[str, str], list[Column]]:
    def shifted(text: str, if_it_is: bool = True) -> str:
        return digits(Fraction(text) + by, max(9, places_in(text))) if if_it_is else text

    def changed(column: Column) -> Column:
        if moved.filling is None or not column.calibration:
            text = shifted(column.readings[moved.key])
            return replace(column, readings={**column.readings, moved.key: text})
        this = (moved.key, moved.filling)
        weighings = [
            (shifted(full, this == ("Wi", n)), shifted(t, this == ("Ti", n)))
            for n, (full, t) in enumerate(column.calibration.weighings)
        ]
        empty = shifted(column.calibration.empty, moved.key == "Wf")
        return replace(column, calibration=Fillings(empty, weighings))

    if not moved.number:
        return {**run, moved.key: shifted(run[moved.key])}, list(columns)
    return run, [changed(each) if each.number == moved.number else each for each in columns]


def two_figures(value: float) -> str:
    return f"{Decimal(f'{value:.1e}'):f}"


def expanded(budget: Budget, result: str) -> str:
    """U, rounded up: to two figures, or to the result's last digit if that is coarser."""
    value = Decimal(f"{COVERAGE * budget.combined:.9e}")
    last_digit = Decimal(1).scaleb(max(value.adjusted() - 1, -places_in(result)))
    return f"{value.quantize(last_digit, ROUND_CEILING):f}"
