"""A control chart: points in the order of testing, judged against limits."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from density.methods.rounding import digits
from density.ui.chart_axes import Y_GAPS, axis_title, number_axis
from density.ui.charts import Chart, Line, horizontal_line

from . import rules
from .points import Point, count_with_noun, describe_range, places

MAX_SHOWN = 100
# More than are shown, so that the first point shown is judged like the others.
RUNS_TO_READ = MAX_SHOWN + rules.LOOK_BACK
_BANDS = (("faint", 1, "±1 SD"), ("caution", 2, "Warning, ±2 SD"), ("limit", 3, "Action, ±3 SD"))


@dataclass(frozen=True)
class Judged:
    """A point on the chart, with the rules that it broke."""

    number: int
    point: Point
    broke: list[str]


@dataclass(frozen=True)
class ControlChart:
    rows: list[Judged]
    chart: Chart
    limits: rules.Limits | None
    coarse: bool  # the values are rounded too far for any rule but the first
    cut_short: bool

    @property
    def signals(self) -> list[Judged]:
        """The points that broke a rule, the latest first."""
        return [row for row in reversed(self.rows) if row.broke]


def build_control_chart(
    points: Sequence[Point], limits: rules.Limits | None, label: str, unit: str
) -> ControlChart:
    """Judge the points against the limits, and chart them. With no limits it is only a plot."""
    coarse = False
    verdicts: list[list[str]] = [[] for _ in points]
    if limits:
        coarse = _too_coarse(points, limits)
        applied = rules.RULES[:1] if coarse else rules.RULES
        verdicts = rules.broken([point.value for point in points], limits, applied)
    shown = list(zip(points, verdicts, strict=True))[-MAX_SHOWN:]
    rows = [Judged(number, point, broke) for number, (point, broke) in enumerate(shown, 1)]
    return ControlChart(
        rows, _chart(rows, limits, label, unit), limits, coarse, len(points) > MAX_SHOWN
    )


def _too_coarse(points: Sequence[Point], limits: rules.Limits) -> bool:
    return Fraction(1, 10 ** places(points)) > limits.deviation / 2


def _chart(rows: list[Judged], limits: rules.Limits | None, label: str, unit: str) -> Chart:
    points = [row.point for row in rows]
    decimals = places(points)
    x = number_axis("Run, in the order of testing", [0, len(rows) + 1], 0, gaps=7)
    lines, key = [], {"plain": "Run", "flagged": "Breaks a rule"}
    summary = f"{label}: {count_with_noun(len(rows), 'run')}, {describe_range(points, unit)}."
    if limits:
        shown = decimals + 2 if _too_coarse(points, limits) else decimals
        lines.append(horizontal_line("centre", x, limits.centre))
        key["centre"] = f"Centre: {digits(limits.centre, shown)}"
        for kind, width, name in _BANDS:
            pair = [limits.centre + side * width * limits.deviation for side in (-1, 1)]
            lines += [horizontal_line(kind, x, value) for value in pair]
            key[kind] = f"{name}: " + " and ".join(digits(value, shown) for value in pair)
        summary += f" Runs that break a rule: {sum(bool(row.broke) for row in rows)}."
    lines.append(Line("trace", [(row.number, row.point.value) for row in rows]))
    values = [value for line in lines for _, value in line.through]
    y = number_axis(axis_title(label, unit), values, decimals, Y_GAPS)
    dots = [
        row.point.dot(
            row.number,
            row.point.value,
            ". ".join([f"{row.point.text} {unit}".strip(), *row.broke]),
            "flagged" if row.broke else "plain",
        )
        for row in rows
    ]
    return Chart(summary, x, y, dots, lines, key)
