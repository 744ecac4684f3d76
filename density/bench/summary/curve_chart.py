"""The chart of a series, from its summary alone. Pages and the certificate draw the same one."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise

from density.methods.rounding import digits
from density.ui.chart_axes import Y_GAPS, Axis, axis_title, number_axis
from density.ui.charts import Chart, Dot, Line

from .parts import AxisSummary, CurveSummary, TraceSummary

XY = tuple[Fraction, Fraction]
MARGIN = Fraction(1, 16)  # of each axis, so that no dot lies on the frame
MARK_KINDS = ("peak", "second")


def build_curve_chart(curve: CurveSummary) -> Chart | None:
    """None until there is a point to draw."""
    if not curve.points:
        return None
    points = [(Fraction(point.x), Fraction(point.y)) for point in curve.points]
    marks = [(Fraction(mark.x), Fraction(mark.y)) for mark in curve.marks]
    fit, bound = _exact(curve.fit), _exact(curve.bound)
    # The bound runs far above the points, so it is kept in view only from the last of them.
    beside_last = [each for each in bound if each[0] <= points[-1][0]][-1:]
    x = _axis(curve.x, [each for each, _ in (*points, *marks)], 6)
    y = _axis(curve.y, [each for _, each in (*points, *marks, *fit, *beside_last)], Y_GAPS)

    dots = [
        Dot(*at, f"Point {point.number}: {_in_words(curve, at)}", label=str(point.number))
        for point, at in zip(curve.points, points, strict=True)
    ]
    key = {"plain": "Point"}
    lines = []
    for kind, trace, through in (("trace", curve.fit, fit), ("limit", curve.bound, bound)):
        if trace and len(shown := list(_within(through, x, y))) > 1:
            lines.append(Line(kind, shown))
            key[kind] = trace.label
    for kind, mark, at in zip(MARK_KINDS, curve.marks, marks, strict=False):
        key[kind] = f"{mark.label}: {_in_words(curve, at)}"
        dots.append(Dot(*at, key[kind], kind=kind))
    summary = f"{curve.y.label} against {curve.x.label.lower()}"
    return Chart(summary, x, y, dots, lines, key)


def _exact(trace: TraceSummary | None) -> list[XY]:
    return [(Fraction(x), Fraction(y)) for x, y in trace.through] if trace else []


def _axis(axis: AxisSummary, values: Sequence[Fraction], gaps: int) -> Axis:
    low, high = min(values), max(values)
    margin = max((high - low) * MARGIN, Fraction(5, 10**axis.places))
    ends = [low - margin if low < 0 else max(low - margin, Fraction(0)), high + margin]
    return number_axis(axis_title(axis.label, axis.unit), ends, axis.places, gaps)


def _in_words(curve: CurveSummary, at: XY) -> str:
    x, y = curve.x, curve.y
    return f"{digits(at[1], y.places)} {y.unit} at {digits(at[0], x.places)} {x.unit}"


def _within(through: Sequence[XY], x: Axis, y: Axis) -> Iterator[XY]:
    """The part of a line that is inside the frame, with the places where it crosses an edge."""
    for (x1, y1), (x2, y2) in pairwise(through):
        shares = {Fraction(0), Fraction(1)} if (x1, y1) == through[0] else {Fraction(1)}
        for start, end, axis in ((x1, x2, x), (y1, y2, y)):
            edges = (edge for edge in (axis.low, axis.high) if (start - edge) * (end - edge) < 0)
            shares |= {(edge - start) / (end - start) for edge in edges}
        for share in sorted(shares):
            at = (x1 + share * (x2 - x1), y1 + share * (y2 - y1))
            if x.low <= at[0] <= x.high and y.low <= at[1] <= y.high:
                yield at
