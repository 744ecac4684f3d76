"""AASHTO T 85. Its worked cases are in test_cases.py."""

import pytest

from .sample_runs import asked, codes, only, results, statements, stops, t85


def test_the_bench_weighs_it_surface_dry_then_under_water_then_dry():
    assert [key for key in asked(t85) if key in "ABCT"] == ["B", "C", "T", "A"]


def test_it_states_its_basis_and_offers_no_particle_density_to_a_core():
    outcome = t85(T="22.4")
    assert (outcome.basis, outcome.particle_density) == (("23/23",), None)
    assert statements(outcome)["Basis"] == "Relative to water, 23/23 °C; tested at 22.4 °C"


@pytest.mark.parametrize(
    ("size", "grams"),
    [
        *(("12.5", 2000), ("19.0", 3000), ("25.0", 4000), ("37.5", 5000)),
        *(("50", 8000), ("63", 12000), ("75", 18000)),
    ],
)
def test_the_least_dry_sample_depends_on_the_size(size, grams):
    wet = {"nominal_size": size, "B": str(grams + 30), "C": str(grams * 5 // 8)}
    assert codes(t85(A=str(grams), **wet)) == set()
    assert codes(t85(A=str(grams - 1), **wet)) == {"sample-size"}


@pytest.mark.parametrize(
    ("choice", "key", "inside", "outside", "code"),
    [
        ("t85", "soak_h", ("15", "19"), ("14.9", "19.1"), "time"),
        ("c127", "soak_h", ("20", "28"), ("19.9", "28.1"), "time"),
        ("t85", "T", ("21.3", "24.7"), ("21.2", "24.8"), "temperature"),
    ],
)
def test_the_edges_of_each_band(choice, key, inside, outside, code):
    assert [codes(t85(standard=choice, **{key: each})) for each in inside] == [set(), set()]
    assert all(only(t85(standard=choice, **{key: each}), code).departure for each in outside)


def test_a_lab_can_change_each_band_and_the_warning_still_gives_the_methods():
    limits = {"t85_soak_high": "24", "t85_water_high": "27", "t85_sample_19_0": "4000"}
    assert codes(t85(limits=limits, soak_h="24", T="27")) == {"sample-size"}
    assert only(t85(limits=limits, soak_h="25"), "time").message == (
        "Soaking time was 25 h; the method asks for 15 to 19 h, and this lab expects 15 to 24 h."
    )


@pytest.mark.parametrize("slip", [{"C": "0"}, {"C": "3982"}, {"A": "4113"}, {"C": "3900"}])
def test_impossible_masses_give_one_stop_that_cites_nothing(slip):
    assert "()" not in only(t85(**slip), "impossible").message


def test_stones_that_absorb_nothing_are_possible():
    assert results(t85(A="4112"))["water_absorption"] == "0.0"


def test_a_slip_under_water_shows_before_the_stones_are_dried():
    assert codes(t85(A="")) == {"missing"}
    assert codes(t85(A="", C="2050")) == {"missing", "unusual"}
    assert stops(t85(A="", B="2550", C="4112")) == {"missing", "impossible"}


@pytest.mark.parametrize("typed", ["4,112", "18,250"])
def test_a_comma_that_may_group_thousands_is_asked_about(typed):
    assert "ambiguous" in only(t85(B=typed), "unreadable").message


def test_determinations_that_differ_claim_nothing_about_the_standards_precision():
    assert only(t85({"C": "2600"}), "repeatability").message.endswith("(this lab allows 0.06).")
