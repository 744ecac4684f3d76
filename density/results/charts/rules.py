"""Control limits and the Western Electric rules (NIST/SEMATECH e-Handbook, 6.3.2 and 6.3.2.2).

The rules take a statistic to be normal about its centre line. A single result is, and so is the
signed difference of a pair. A range is not: it is skewed, and never below zero.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import floor, isqrt
from statistics import mean

D2 = Fraction("1.128")  # the mean range of two normal values, in standard deviations
FEWEST_FOR_LIMITS = 10


@dataclass(frozen=True)
class Limits:
    """A control chart's centre and spread.

    It holds the variance, since a difference's √2 s could not be compared exactly.
    """

    centre: Fraction
    variance: Fraction

    @property
    def deviation(self) -> Fraction:
        return Fraction(isqrt(floor(self.variance * 10**40)), 10**20)

    def side(self, value: Fraction, deviations: int) -> int:
        """1 or -1 if a value is over so many deviations above or below the centre, or else 0.

        A value on the line is inside.
        """
        offset = value - self.centre
        if offset**2 <= deviations**2 * self.variance:
            return 0
        return 1 if offset > 0 else -1


@dataclass(frozen=True)
class Rule:
    """So many `points` of the `last` few lie `beyond` so many deviations, on one side."""

    number: int
    points: int
    last: int
    beyond: int
    words: str


RULES = (
    Rule(1, 1, 1, 3, "more than 3 standard deviations {} the centre line"),
    Rule(2, 2, 3, 2, "2 of 3 in a row more than 2 standard deviations {} the centre line"),
    Rule(3, 4, 5, 1, "4 of 5 in a row more than 1 standard deviation {} the centre line"),
    Rule(4, 8, 8, 0, "8 in a row {} the centre line"),
)
LOOK_BACK = max(rule.last for rule in RULES) - 1


def broken(
    values: Sequence[Fraction], limits: Limits, rules: Sequence[Rule] = RULES
) -> list[list[str]]:
    """For each value, the rules whose pattern it completes, in words."""
    broken_rules: list[list[str]] = [[] for _ in values]
    for rule in rules:
        sides = [limits.side(value, rule.beyond) for value in values]
        for n, side in enumerate(sides):
            if side and sides[max(n + 1 - rule.last, 0) : n + 1].count(side) >= rule.points:
                words = rule.words.format("above" if side > 0 else "below")
                broken_rules[n].append(f"Rule {rule.number}: {words}")
    return broken_rules


def deviation_from(differences: Sequence[Fraction]) -> Fraction:
    """Estimate the standard deviation of one value from differences.

    They are those within pairs, or between neighbours in a series.
    """
    return mean(map(abs, differences)) / D2
