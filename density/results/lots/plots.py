"""A lot's results as a plot, against their mean, the characteristic value and the limits."""

from collections.abc import Iterator
from fractions import Fraction
from math import ceil

from django.urls import reverse

from density.methods.rounding import places_in
from density.ui.chart_axes import Y_GAPS, Axis, axis_title, number_axis
from density.ui.charts import Chart, Dot, horizontal_line

from .summary import LotEntry, LotSummary, Measure

MAX_TICKS = 10
_KEY = {
    "plain": "Counted result",
    "flagged": "Fails the limit on each result",
    "second": "Result not counted",
    "faint": "Mean",
    "trace": "Characteristic value",
    "limit": "Limit for the lot",
    "caution": "Limit on each result",
}


def build_plots(lot: LotSummary) -> list[Chart]:
    return [chart for measure in lot.measures if (chart := _plot(lot, measure))]


def _plot(lot: LotSummary, measure: Measure) -> Chart | None:
    """Each dot stands over the number of its row in the table."""
    rows = [entry for entry in lot.entries if entry.method == measure.method]
    dots = [_dot(n, e, measure) for n, e in enumerate(rows, 1) if measure.key in e.values]
    if not dots:
        return None
    levels = [(kind, Fraction(value)) for kind, value in _levels(lot, measure) if value]
    ticks = tuple((n, str(n)) for n in range(1, len(rows) + 1, ceil(len(rows) / MAX_TICKS)))
    x = Axis("Row of the table", Fraction(1, 2), len(rows) + Fraction(1, 2), ticks)
    places = max(places_in(entry.values.get(measure.key, "")) for entry in rows)
    heights = [dot.y for dot in dots] + [level for _, level in levels]
    margin = Fraction(max(heights) - min(heights), 20)  # so that no line lies on the frame
    span = [min(heights) - margin, max(heights) + margin]
    y = number_axis(axis_title(measure.label, measure.unit), span, places, Y_GAPS)
    lines = [horizontal_line(kind, x, level) for kind, level in levels]
    return Chart(f"{measure.label} of each test in the lot", x, y, dots, lines, _KEY)


def _dot(row: int, entry: LotEntry, measure: Measure) -> Dot:
    value = entry.values[measure.key]
    kind = "plain" if entry.counts else "second"
    return Dot(
        row,
        Fraction(value),
        f"{entry.sample}: {value} {measure.unit}".strip(),
        reverse("certificate", args=[entry.certificate]) if entry.certificate else "",
        "flagged" if measure.key in entry.failed else kind,
    )


def _levels(lot: LotSummary, measure: Measure) -> Iterator[tuple[str, str]]:
    yield "faint", measure.mean
    for limit in (each for each in lot.limits if each.measure == measure):
        kind = "caution" if limit.is_for_each else "limit"
        yield from ((kind, limit.minimum), (kind, limit.maximum))
        if not limit.is_for_each:
            yield from (("trace", limit.low), ("trace", limit.high))
