"""A chart's axes: round ticks that take in every value."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from datetime import date
from fractions import Fraction
from itertools import count
from math import ceil, floor

from django.utils import dateformat

from density.methods.rounding import digits

Value = Fraction | int

# The most gaps between ticks whose labels still fit on a phone.
X_GAPS = 5
Y_GAPS = 7
DATE_GAPS = 4


@dataclass(frozen=True)
class Axis:
    title: str
    low: Value
    high: Value
    ticks: tuple[tuple[Value, str], ...] = ()

    def share(self, value: Value) -> float:
        """How far along the axis a value lies, from 0 to 1. It only places a mark."""
        return float(value - self.low) / float(self.high - self.low)

    def reversed(self) -> "Axis":
        return replace(self, low=self.high, high=self.low)


def axis_title(label: str, unit: str) -> str:
    return f"{label}, {unit}" if unit else label


def number_axis(title: str, values: Collection[Value], places: int, gaps: int = X_GAPS) -> Axis:
    """An axis with round ticks, none finer than the `places` decimals that the values have."""
    least, most = min(values), max(values)
    if least == most:
        least = least - Fraction(1, 10**places)
        most = most + Fraction(1, 10**places)
    for power in count(-places):
        for step in (n * Fraction(10) ** power for n in (1, 2, 5)):
            first, last = floor(least / step), ceil(most / step)
            if last - first <= gaps:
                ticks = [n * step for n in range(first, last + 1)]
                labels = tuple((tick, digits(tick, max(-power, 0))) for tick in ticks)
                return Axis(title, ticks[0], ticks[-1], labels)
    raise AssertionError


def date_axis(title: str, days: Collection[date]) -> Axis:
    """An axis that spans these days. Its values are date ordinals."""
    first, last = min(days).toordinal(), max(days).toordinal()
    if first == last:
        first, last = first - 1, last + 1
    choices = _calendar_ticks(date.fromordinal(first), date.fromordinal(last))
    ticks, date_format = next(choice for choice in choices if len(choice[0]) <= DATE_GAPS + 1)
    if "Y" not in date_format:
        title += ", " + " to ".join(dict.fromkeys(str(day.year) for day in (ticks[0], ticks[-1])))
    labels = tuple((day.toordinal(), dateformat.format(day, date_format)) for day in ticks)
    return Axis(title, labels[0][0], labels[-1][0], labels)


def _calendar_ticks(first: date, last: date) -> Iterator[tuple[list[date], str]]:
    """Ever coarser ticks, each set with its date format: days, Mondays, months, then years."""
    if (last - first).days <= 14 * DATE_GAPS:
        for step in (1, 2, 7, 14):
            start = first.toordinal() - (first.weekday() if step >= 7 else 0)
            ordinals = range(start, last.toordinal() + step, step)
            yield [date.fromordinal(ordinal) for ordinal in ordinals], "j M"
    start = 12 * first.year + first.month - 1
    end = 12 * last.year + last.month - (last.day == 1)
    for step in (1, 2, 3, 6, *(12 * n * 10**power for power in range(4) for n in (1, 2, 5))):
        months = range(start - start % step, end + step, step)
        ticks = [date(max(month // 12, date.min.year), month % 12 + 1, 1) for month in months]
        yield ticks, "M Y" if step < 12 else "Y"
