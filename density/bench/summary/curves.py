"""A series of points and its curve, as text."""

from collections.abc import Iterator
from fractions import Fraction

from density.bench.state.run_state import RunState
from density.methods.declaration import Series
from density.methods.outcome import Curve, Trace
from density.methods.rounding import digits

from .parts import AxisSummary, CurveSummary, DerivedRow, MarkSummary, PointSummary, TraceSummary

FINER = 3  # decimals beyond those that are printed
PIECES = 48


def summarise_curve(state: RunState) -> CurveSummary | None:
    if not (series := state.method.series):
        return None
    curve, x, y = state.outcome.curve or Curve(()), series.x, series.y
    xs = [point.x for point in curve.points]
    beyond = [xs[0], xs[-1], xs[-1] + (xs[-1] - xs[0]) / 2] if xs else []  # to the chart's edge
    return CurveSummary(
        x=AxisSummary(x.label, x.unit, x.places),
        y=AxisSummary(y.label, y.unit, y.places),
        points=[PointSummary(p.number, *_finely(series, p.x, p.y)) for p in curve.points],
        fit=_sampled(series, curve.fit, xs, PIECES),
        bound=_sampled(series, curve.bound, beyond, PIECES // 4),
        marks=[
            MarkSummary(mark.label, digits(mark.x, x.places), digits(mark.y, y.places))
            for mark in curve.marks
        ],
    )


def _finely(series: Series, x: Fraction, y: Fraction) -> list[str]:
    return [digits(x, series.x.places + FINER), digits(y, series.y.places + FINER)]


def _sampled(
    series: Series, trace: Trace | None, xs: list[Fraction], pieces: int
) -> TraceSummary | None:
    """At each of `xs`, and at even steps from the first of them to the last."""
    if not trace or len(set(xs)) < 2:
        return None
    steps = (xs[0] + (xs[-1] - xs[0]) * n / pieces for n in range(pieces))
    through = [_finely(series, x, trace.at(x)) for x in sorted({*xs, *steps})]
    return TraceSummary(trace.label, through)


def point_rows(state: RunState) -> Iterator[DerivedRow]:
    """What each point works out to, to print under its readings."""
    series, worked = state.method.series, state.outcome.worked
    for each in (*series.also, series.x, series.y) if series else ():
        exact = (worked.get((d.number, each.key)) for d in state.determinations)
        values = ["" if value is None else digits(value, each.places) for value in exact]
        yield DerivedRow(each.key, each.label, each.unit, values)
