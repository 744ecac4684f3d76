"""A guard band is taken from the unrounded result, and the figure shown bears the verdict out."""

from fractions import Fraction

import pytest

from density.methods.conformity import Judgement, Limits, judge


@pytest.mark.parametrize(
    ("exact", "shown", "verdict", "in_guard_band"),
    [
        ("10.66", "10.66", "fail", True),
        ("10.7", "10.7", "pass", False),
        ("13.26", "13.3", "pass", False),
        ("13.3", "13.3", "pass", False),
        ("13.3004", "13.3004", "fail", True),
        ("13.42", "13.4", "fail", True),
        ("14", "14.0", "fail", True),
        ("14.04", "14.04", "fail", False),
        ("43/3", "14.3", "fail", False),
    ],
)
def test_unrounded_result_must_be_u_inside_both_limits(exact, shown, verdict, in_guard_band):
    found = judge(Fraction(exact), Limits("10", "14"), "0.7")
    assert found == Judgement(shown, shown, verdict, in_guard_band)


def test_result_has_at_least_the_limits_decimals():
    assert judge(Fraction(13), Limits("", "14.00"), "0.7") == Judgement("", "13.00", "pass", False)


def test_simple_acceptance_rounds_to_the_limit():
    assert judge(Fraction("14.4"), Limits("", "14")) == Judgement("", "14", "pass", False)
    assert judge(Fraction("14.6"), Limits("", "14")) == Judgement("", "15", "fail", False)
