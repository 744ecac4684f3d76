"""A lot's characteristic value: the mean of its results, less or plus k standard deviations."""

import re
from collections.abc import Sequence
from fractions import Fraction
from math import floor, isqrt
from statistics import mean, variance
from typing import NamedTuple

from .rounding import digits, places_in
from .typed import Unreadable, read_number

FEWEST_FOR_K = 3  # with fewer results, the worst of them is the characteristic value
_K_ROW = re.compile(
    r"(?P<first>[0-9]{1,3}) ?(?:(?:-|–|to) ?(?P<last>[0-9]{1,3})|(?P<open>\+|or more))?"
    r"(?: ?[:=] ?| )(?P<k>\S+)",
    re.IGNORECASE,
)


class KRow(NamedTuple):
    """The k for lots of `first` to `last` results. With no `last`, it is for any larger lot too."""

    first: int
    last: int | None
    k: str

    def __str__(self) -> str:
        if self.last is None:
            return f"{self.first} or more: {self.k}"
        return f"{self.first}{f'-{self.last}' if self.last > self.first else ''}: {self.k}"


def k_for(table: Sequence[KRow], count: int) -> str:
    """The k for this many results, or blank if the table has none."""
    return next((row.k for row in table if row.first <= count <= (row.last or count)), "")


def read_k_table(text: str) -> list[KRow]:
    """A typed table, with a line such as `5: 0.67`, `10-14: 0.83` or `20 or more: 0.95` a row."""
    table: list[KRow] = []
    for line in filter(None, (" ".join(each.split()) for each in text.splitlines())):
        row = _read_row(line)
        if table and row.first - 1 != table[-1].last:
            raise Unreadable(
                f"“{line}” does not follow on from the line before it. Give each number of results "
                "once, in order, with no gap."
            )
        table.append(row)
    return table


def _read_row(line: str) -> KRow:
    if not (found := _K_ROW.fullmatch(line)):
        raise Unreadable(
            f"“{line[:40]}” is not a number of results and its k. Type such as “5: 0.67”, "
            "“10-14: 0.83” or “20 or more: 0.95”."
        )
    first, k = int(found["first"]), read_number(found["k"])
    last = None if found["open"] else int(found["last"] or first)
    if first < FEWEST_FOR_K:
        raise Unreadable(
            f"“{line}”: start the table at {FEWEST_FOR_K} results or more. With one or two, the "
            "worst result is judged."
        )
    if last is not None and last < first:
        raise Unreadable(f"“{line}” counts backwards.")
    if Fraction(k) >= 10 or places_in(k) > 6:
        raise Unreadable(f"“{line}”: k must be under 10, with at most 6 decimals.")
    return KRow(first, last, k)


def characteristic_values(results: Sequence[str], k: str) -> tuple[str, str]:
    """The figures to set against a minimum and a maximum, with the reported results' decimals.

    With one or two results they are the lowest and the highest, and `k` is not used.
    """
    values, places = _exact(results)
    if len(values) < FEWEST_FOR_K:
        return digits(min(values), places), digits(max(values), places)
    square = Fraction(k) ** 2 * variance(values)
    low, high = (_digits_with_root(mean(values), sign, square, places) for sign in (-1, 1))
    return low, high


def mean_and_deviation(results: Sequence[str]) -> tuple[str, str]:
    """The mean to one more decimal than the results, and s (n − 1) to two more. One has no s."""
    values, places = _exact(results)
    s = _digits_with_root(Fraction(0), 1, variance(values), places + 2) if values[1:] else ""
    return digits(mean(values), places + 1), s


def _exact(results: Sequence[str]) -> tuple[list[Fraction], int]:
    return [Fraction(each) for each in results], max(map(places_in, results))


def _digits_with_root(base: Fraction, sign: int, square: Fraction, places: int) -> str:
    """base ± √square, rounded once, half to even, with no approximation of the root."""
    root = Fraction(isqrt(square.numerator), isqrt(square.denominator))
    if root**2 == square:
        return digits(base + sign * root, places)
    # The root is irrational, so there is no tie: add a half, and take the floor. Over one
    # denominator, the root lies strictly between `whole` and `whole` + 1.
    scale = 10**places
    shifted = base * scale + Fraction(1, 2)
    whole = isqrt(floor(square * (scale * shifted.denominator) ** 2))
    numerator = shifted.numerator + (whole if sign > 0 else -whole - 1)
    return digits(Fraction(numerator // shifted.denominator, scale), places)
