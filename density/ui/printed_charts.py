"""A chart at a fixed size, as `ui/_printed_chart.html` draws it for a PDF."""

from collections.abc import Iterator
from dataclasses import dataclass

from .chart_axes import Value
from .charts import SHAPES, Chart, Dot


@dataclass(frozen=True)
class PrintedChart:
    """Sizes are of the plot alone, in its own units. Its labels lie in the margins around it."""

    chart: Chart
    width: int
    height: int

    @property
    def view_box(self) -> str:
        return f"-36 -18 {self.width + 44} {self.height + 48}"

    def _x(self, x: Value) -> str:
        return f"{self.width * self.chart.x.share(x):.2f}"

    def _y(self, y: Value) -> str:
        return f"{self.height * (1 - self.chart.y.share(y)):.2f}"

    def columns(self) -> list[tuple[str, str]]:
        return [(self._x(value), label) for value, label in self.chart.x.ticks]

    def rows(self) -> list[tuple[str, str]]:
        return [(self._y(value), label) for value, label in self.chart.y.ticks]

    def lines(self) -> Iterator[tuple[str, str]]:
        """Each line's kind, and its points as a polyline takes them."""
        for line in self.chart.lines:
            yield line.kind, " ".join(f"{self._x(x)},{self._y(y)}" for x, y in line.through)

    def placed(self) -> Iterator[tuple[Dot, str, str, str]]:
        """Plain dots come last, so that a mark on the same spot does not hide one."""
        for dot in sorted(self.chart.dots, key=lambda dot: dot.kind == "plain"):
            yield dot, self._x(dot.x), self._y(dot.y), SHAPES[dot.kind]
