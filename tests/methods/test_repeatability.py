"""Determinations that disagree: the warning, and the deviation that the budget then uses."""

from fractions import Fraction

import pytest

from density.methods.uncertainty import observed_deviations

from .sample_runs import b15, b15_small, codes, only, pairs, t100, t127, t129

G = "specific_gravity"


def gravity(value):
    """T 100 readings that displace 20 g at 20 °C. The first determination is 2.70."""
    return {"Wo": f"{20 * value:.2f}", "Wb": f"{640 + 20 * value:.2f}"}


@pytest.mark.parametrize(
    ("run", "first", "on", "past"),
    [
        (t100, "", "Wo=55.20 Wb=695.20", "Wo=55.21 Wb=695.21"),  # 2.70 and 2.76
        (b15_small, "A=58.204 C=147.879", "A=58.804 C=148.479", "A=58.805 C=148.480"),  # likewise
        (t129, "A=400.0 B=404.0 C=920.4", "B=406.0", "B=406.1"),  # absorption 1.0 and 1.5 %
        (b15, "A=471.42 B=474.42", "B=475.92", "B=475.93"),  # likewise
    ],
)
def test_warning_starts_just_past_the_labs_range(run, first, on, past):
    assert not run(pairs(on), **pairs(first)).findings
    outcome = run(pairs(past), **pairs(first))
    assert only(outcome, "repeatability").departure
    assert outcome.results


def test_lab_can_change_the_range():
    assert not t100(gravity(2.8), limits={"repeatability_density": "0.1"}).findings


@pytest.mark.parametrize(("s", "on"), [("0.01", 2.728), ("0.05", 2.84)])
def test_labs_own_deviation_sets_the_range_at_2_8_times_it(s, on):
    assert not t100(gravity(on), repeatability={G: s}).findings
    assert codes(t100(gravity(on + 0.001), repeatability={G: s})) == {"repeatability"}


def test_methods_own_range_comes_before_the_labs_deviation():
    assert not t100(gravity(2.76), cohesive="yes", repeatability={G: "0.01"}).findings
    outcome = t100(gravity(2.77), cohesive="yes", repeatability={G: "0.05"})
    assert "0.070 apart in specific gravity (§12 allows" in outcome.findings[0].message
    assert outcome.findings[0].identity == "repeatability.0.G"


@pytest.mark.parametrize("s", ["", "0", "wide"])
def test_deviation_that_is_no_use_leaves_the_general_range(s):
    assert not t100(gravity(2.76), repeatability={G: s}).findings


def test_one_warning_names_every_result_that_is_too_far_apart():
    message = only(t129({"C": "925.6"}), "repeatability").message
    assert "particle density, dry" in message
    assert "particle density, SSD" in message
    assert "absorption" not in message


def test_unfinished_determination_does_not_hide_a_pair_that_disagrees():
    assert codes(t100(gravity(2.9), {"Wb": ""})) == {"missing", "repeatability"}


def test_t127_has_its_stop_and_no_warning():
    assert codes(t127(M3="1733.9")) == {"duplicates-differ"}
    assert not t127(repeatability={"apparent_density": "0.00001"}).findings


def test_sound_determinations_are_given_even_beside_a_stop():
    outcome = t100({"Wb": ""}, gravity(2.75), {"Wb": "600.00"})
    assert not outcome.reportable
    assert outcome.each == {G: {1: Fraction("2.7"), 3: Fraction("2.75")}}


@pytest.mark.parametrize(
    ("second", "stated", "observed"),
    [
        (2.93, "0.021", "0.163"),  # a pair's deviation is its range / √2
        (2.756, "0.02", None),  # 2.8 s apart, and no warning
        (2.757, "0.02", "0.0403"),
        (2.77, "0.03", "0.0495"),  # within 2.8 s, but warned of
        (2.77, "0.05", None),  # warned of, but the stated s is the larger
        (2.70, "0.02", None),
    ],
)
def test_observed_deviation_replaces_one_that_the_data_contradict(second, stated, observed):
    found = observed_deviations(t100(gravity(second)), {G: stated})
    assert found == ({G: observed} if observed else {})


def test_no_deviation_is_observed_without_a_stated_one_or_a_pair():
    assert observed_deviations(t100(gravity(2.93)), {}) == {}
    assert observed_deviations(t100(), {G: "0.02", "combined_specific_gravity": "0.02"}) == {}
