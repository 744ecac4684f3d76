"""One of a project's results, by depth and by date."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from density.lab.clock import written
from density.methods.declaration import Output
from density.ui import chart_axes
from density.ui.charts import Chart, level, upright

from .bounds import Bounds
from .points import Point, Tested, by_basis, counted, extent, places, reported


@dataclass(frozen=True)
class Profile:
    """The results that share a basis."""

    basis: str
    points: list[Point]
    by_depth: Chart | None
    by_date: Chart

    @property
    def without_depth(self) -> int:
        return sum(not point.tested.sample["depth"] for point in self.points)


def of(runs: Sequence[Tested], output: Output, bounds: Bounds) -> list[Profile]:
    return [
        Profile(basis, points, _by_depth(points, output, bounds), _by_date(points, output, bounds))
        for basis, points in by_basis(reported(runs, output)).items()
    ]


def _axis(points: list[Point], output: Output, bounds: Bounds, gaps: int) -> chart_axes.Axis:
    last_digit = Fraction(1, 10 ** places(points))  # so that no limit lies on the frame
    room = (value + side * last_digit for value in bounds.values for side in (-1, 1))
    values = [*(point.value for point in points), *room]
    return chart_axes.of_numbers(
        chart_axes.titled(output.label, output.unit), values, places(points), gaps
    )


def _summary(points: list[Point], output: Output, by: str) -> str:
    return (
        f"{output.label} by {by}: {counted(len(points), 'result')}, {extent(points, output.unit)}"
    )


def _by_depth(points: list[Point], output: Output, bounds: Bounds) -> Chart | None:
    if not (points := [point for point in points if point.tested.sample["depth"]]):
        return None
    dots = []
    for point in points:
        depth = point.tested.sample["depth"]
        says = f"{point.text} {output.unit}".strip() + f" at {depth} m"
        dots.append(point.dot(point.value, Fraction(depth), says))
    depths = [0, *(dot.y for dot in dots)]
    y = chart_axes.of_numbers(
        "Depth, m", depths if any(depths) else [0, 1], 2, chart_axes.UPRIGHT
    ).reversed()
    return Chart(
        _summary(points, output, "depth"),
        _axis(points, output, bounds, chart_axes.ACROSS),
        y,
        dots,
        [upright("limit", value, y) for value in bounds.values],
        {"limit": f"Specified: {bounds.words}"},
    )


def _by_date(points: list[Point], output: Output, bounds: Bounds) -> Chart:
    dots = []
    for point in points:
        day = point.tested.day
        says = f"{point.text} {output.unit}".strip() + f" on {written(day)}"
        dots.append(point.dot(day.toordinal(), point.value, says))
    x = chart_axes.of_days("Date tested", [point.tested.day for point in points])
    return Chart(
        _summary(points, output, "date"),
        x,
        _axis(points, output, bounds, chart_axes.UPRIGHT),
        dots,
        [level("limit", x, value) for value in bounds.values],
        {"limit": f"Specified: {bounds.words}"},
    )
