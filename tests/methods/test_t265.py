"""AASHTO T 265. Its worked cases are in test_cases.py. The sample run is at 20.0 %."""

import pytest

from .sample_runs import codes, only, results, t265


@pytest.mark.parametrize(
    ("size", "grams"), [("0.425", 10), ("4.75", 100), ("12.5", 300), ("25.0", 500), ("50", 1000)]
)
def test_the_least_moist_sample_depends_on_the_largest_particle(size, grams):
    tin = {"largest_particle": size, "D": f"{50 + grams * 0.8:.1f}"}
    assert codes(t265(W=f"{50 + grams}.0", **tin)) == set()
    assert codes(t265(W=f"{49 + grams}.9", **tin)) == {"sample-size"}


@pytest.mark.parametrize(
    ("one", "other", "warned"),
    [
        ("155.0", "156.0", False),  # 5 and 6 %: 1 point
        ("155.0", "156.1", True),
        ("188.0", "192.0", False),  # 38 and 42 %: a tenth of their mean
        ("188.0", "192.1", True),
    ],
)
def test_tins_must_break_both_limits_to_be_too_far_apart(one, other, warned):
    assert codes(t265({"W": other}, W=one)) == ({"repeatability"} if warned else set())


def test_the_labs_own_limits_and_deviation_take_their_place():
    assert not codes(t265({"W": "157.0"}, W="155.0", limits={"repeatability_moisture": "2"}))
    assert not codes(t265({"W": "157.0"}, W="155.0", repeatability={"moisture_content": "0.8"}))
    assert codes(t265({"W": "171.5"}, limits={"repeatability_moisture_share": "5"}))


@pytest.mark.parametrize("slip", [{"D": "50.0"}, {"D": "170.1"}, {"tare": "170.0"}])
def test_impossible_masses_cite_nothing(slip):
    assert "()" not in only(t265(**slip), "impossible").message


def test_a_dry_soil_has_no_moisture_and_is_unusual():
    outcome = t265(D="170.0")
    assert (results(outcome), codes(outcome)) == ({"moisture_content": "0.0"}, {"unusual"})


def test_it_is_weighed_to_a_tenth_of_a_gram_unless_the_lab_says_otherwise():
    assert only(t265(W="170"), "resolution").message.endswith("the method weighs to 0.1 g.")
    assert not codes(t265(W="170", limits={"t265_balance_step": "1"}))
    finer = t265(limits={"t265_balance_step": "0.01"})
    assert only(finer, "resolution").message.endswith("this lab weighs to 0.01 g.")
