"""A chart, as `ui/_chart.html` draws it in SVG.

Positions are percentages of the plot, so it fills any width while its text keeps its size. They
are text here, so that no decimal mark or digit grouping can reach them. All of a chart's words
are put in the lab's decimal mark, so none may be a user's own.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from .chart_axes import Axis, Value

# Each kind of dot has a shape of its own, so that a chart reads in black and white.
SHAPES = {
    "plain": "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
    "second": "M-5-5h10v10h-10z",
    "flagged": "M0-8 7 5H-7z",
    "this": "M0-9 8 0 0 9-8 0z",
    "peak": "M0-10 9 0 0 10-9 0z",
}


@dataclass(frozen=True)
class Dot:
    x: Value
    y: Value
    says: str
    address: str = ""
    kind: str = "plain"
    label: str = ""  # a digit or two, written under it


@dataclass(frozen=True)
class Line:
    """A line through some points. `kind` is a class in charts.css."""

    kind: str
    through: Sequence[tuple[Value, Value]]


def horizontal_line(kind: str, x: Axis, y: Value) -> Line:
    return Line(kind, [(x.low, y), (x.high, y)])


def vertical_line(kind: str, x: Value, y: Axis) -> Line:
    return Line(kind, [(x, y.low), (x, y.high)])


@dataclass(frozen=True)
class Chart:
    summary: str  # for someone who cannot see it
    x: Axis
    y: Axis
    dots: Sequence[Dot]
    lines: Sequence[Line] = ()
    key: Mapping[str, str] = field(default_factory=dict)  # what each kind of dot or line means

    def _x_percent(self, x: Value) -> str:
        return f"{self.x.share(x):.2%}"

    def _y_percent(self, y: Value) -> str:
        return f"{1 - self.y.share(y):.2%}"

    def columns(self) -> list[tuple[str, str]]:
        """The position and label of each tick on the x axis."""
        return [(self._x_percent(value), label) for value, label in self.x.ticks]

    def rows(self) -> list[tuple[str, str]]:
        """The position and label of each tick on the y axis."""
        return [(self._y_percent(value), label) for value, label in self.y.ticks]

    def segments(self) -> Iterator[tuple[str, ...]]:
        """Each straight piece of each line, as its kind, x1, y1, x2 and y2."""
        for line in self.lines:
            ends = ((self._x_percent(x), self._y_percent(y)) for x, y in line.through)
            yield from ((line.kind, *start, *end) for start, end in pairwise(ends))

    def placed(self) -> Iterator[tuple[Dot, str, str, str]]:
        """Each dot with its position and shape. Plain dots come first, so they hide no other."""
        for dot in sorted(self.dots, key=lambda dot: dot.kind != "plain"):
            yield dot, self._x_percent(dot.x), self._y_percent(dot.y), SHAPES[dot.kind]

    def legend(self) -> list[tuple[str, str, str]]:
        """The kind, shape and meaning of each sort of dot or line that is drawn."""
        drawn = {dot.kind for dot in self.dots} | {line.kind for line in self.lines}
        return [
            (kind, SHAPES.get(kind, ""), words) for kind, words in self.key.items() if kind in drawn
        ]
