"""Charts of one of a project's results, by depth and by date."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from density.lab.clock import format_day
from density.methods.declaration import Output
from density.ui.chart_axes import X_GAPS, Y_GAPS, Axis, axis_title, date_axis, number_axis
from density.ui.charts import Chart, horizontal_line, vertical_line

from .bounds import Bounds
from .measures import Measure
from .points import (
    ChartedRun,
    Point,
    by_basis,
    by_variant,
    count_with_noun,
    describe_range,
    places,
    reported,
)


@dataclass(frozen=True)
class Profile:
    """The results that share a variant and a basis."""

    variant: str
    basis: str
    points: list[Point]
    by_depth: Chart | None
    by_date: Chart

    @property
    def without_depth(self) -> int:
        return sum(not point.tested.sample.depth for point in self.points)


def build_profiles(runs: Sequence[ChartedRun], measure: Measure, bounds: Bounds) -> list[Profile]:
    method, output = measure.method, measure.output
    return [
        Profile(
            alike[0].variant(method),
            basis,
            points,
            _by_depth(points, output, bounds),
            _by_date(points, output, bounds),
        )
        for alike in by_variant(runs, method)
        for basis, points in by_basis(reported(alike, output)).items()
    ]


def _axis(points: list[Point], output: Output, bounds: Bounds, gaps: int) -> Axis:
    last_digit = Fraction(1, 10 ** places(points))  # so that no limit lies on the frame
    room = (value + side * last_digit for value in bounds.values for side in (-1, 1))
    values = [*(point.value for point in points), *room]
    return number_axis(axis_title(output.label, output.unit), values, places(points), gaps)


def _summary(points: list[Point], output: Output, by: str) -> str:
    results = count_with_noun(len(points), "result")
    return f"{output.label} by {by}: {results}, {describe_range(points, output.unit)}"


def _by_depth(points: list[Point], output: Output, bounds: Bounds) -> Chart | None:
    if not (points := [point for point in points if point.tested.sample.depth]):
        return None
    dots = []
    for point in points:
        depth = point.tested.sample.depth
        caption = f"{point.text} {output.unit}".strip() + f" at {depth} m"
        dots.append(point.dot(point.value, Fraction(depth), caption))
    depths = [0, *(dot.y for dot in dots)]
    y = number_axis("Depth, m", depths if any(depths) else [0, 1], 2, Y_GAPS).reversed()
    return Chart(
        _summary(points, output, "depth"),
        _axis(points, output, bounds, X_GAPS),
        y,
        dots,
        [vertical_line("limit", value, y) for value in bounds.values],
        {"limit": f"Specified: {bounds.words}"},
    )


def _by_date(points: list[Point], output: Output, bounds: Bounds) -> Chart:
    dots = []
    for point in points:
        day = point.tested.day
        caption = f"{point.text} {output.unit}".strip() + f" on {format_day(day)}"
        dots.append(point.dot(day.toordinal(), point.value, caption))
    x = date_axis("Date tested", [point.tested.day for point in points])
    return Chart(
        _summary(points, output, "date"),
        x,
        _axis(points, output, bounds, Y_GAPS),
        dots,
        [horizontal_line("limit", x, value) for value in bounds.values],
        {"limit": f"Specified: {bounds.words}"},
    )
