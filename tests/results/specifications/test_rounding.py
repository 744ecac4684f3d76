"""The arithmetic of a verdict, with no database."""

from decimal import ROUND_HALF_EVEN, Decimal
from fractions import Fraction
from random import Random

import pytest

from density.methods.conformity import Limits, hidden_digits, judge


@pytest.mark.parametrize(
    ("exact", "limits", "compared", "verdict"),
    [
        ("2.594", Limits("2.60"), ("2.59", ""), "fail"),
        ("2.595", Limits("2.60"), ("2.60", ""), "pass"),  # a half goes to the even digit
        ("2.605", Limits("2.61"), ("2.60", ""), "fail"),
        ("2.596", Limits("2.600"), ("2.596", ""), "fail"),
        ("2.56", Limits("2.6"), ("2.6", ""), "pass"),
        ("94.5", Limits("95"), ("94", ""), "fail"),
        ("94.52", Limits("95"), ("95", ""), "pass"),  # by way of 94.5 it would be 94
        ("3.05", Limits("", "3.0"), ("", "3.0"), "pass"),
        ("3.051", Limits("", "3.0"), ("", "3.1"), "fail"),
        ("9.6", Limits("10", "14.0"), ("10", "9.6"), "pass"),
        ("14.06", Limits("10", "14.0"), ("14", "14.1"), "fail"),
        ("0.4", Limits("", "0"), ("", "0"), "pass"),
    ],
)
def test_a_result_is_rounded_once_to_each_limits_digits(exact, limits, compared, verdict):
    found = judge(Fraction(exact), limits)
    assert ((found.with_minimum, found.with_maximum), found.verdict) == (compared, verdict)


@pytest.mark.parametrize(
    ("exact", "verdict", "in_guard_band"),
    [
        ("2.59", "fail", False),
        ("2.60", "fail", True),
        ("2.62", "fail", True),
        ("2.63", "pass", False),
        ("2.77", "pass", False),
        ("2.78", "fail", True),
        ("2.81", "fail", False),
    ],
)
def test_a_guard_band_narrows_both_limits_by_u(exact, verdict, in_guard_band):
    found = judge(Fraction(exact), Limits("2.60", "2.80"), "0.03")
    assert (found.verdict, found.in_guard_band) == (verdict, in_guard_band)


def test_a_reader_can_always_reach_the_compared_value_from_what_is_printed():
    def to(places, value):
        return str(Decimal(value).quantize(Decimal(1).scaleb(-places), ROUND_HALF_EVEN))

    dice, explained = Random(29), 0
    for _ in range(500):
        exact = str(Decimal("94.5") + Decimal(dice.randint(-99, 99)).scaleb(-dice.randint(2, 6)))
        more = hidden_digits(Fraction(exact), to(1, exact), Limits("95"))
        assert to(0, more or to(1, exact)) == judge(Fraction(exact), Limits("95")).with_minimum
        assert bool(more) == (to(0, to(1, exact)) != to(0, exact))
        explained += bool(more)
    assert explained > 50
