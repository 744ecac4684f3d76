"""The spline, the peak that is read from it, and what is said of a poor set of points."""

import json
from fractions import Fraction
from statistics import fmean

import pytest

from density.methods.catalogue import methods
from density.methods.evaluation import evaluate
from density.methods.outcome import Column
from density.methods.rounding import digits
from density.methods.spline import natural_spline, square_root
from tests.support.curves import METHOD, MOULD, NAMED, PEAK, POINTS, point
from tests.support.paths import REAL_FILES

from .test_working import assert_adds_up

HAND = {"hand_max_dry_density": "1805", "hand_optimum_moisture": "14.5", "hand_reason": "Flat"}
STONES = {"oversize_percent": "20", "oversize_gravity": "2.500", "oversize_moisture": "2.0"}


def curve(points=POINTS, limits=None, **run):
    columns = [Column(n, each) for n, each in enumerate(points, 1)]
    return evaluate(methods()[METHOD], MOULD | run, columns, limits=limits)


def results(outcome):
    return {result.key: result.value for result in outcome.results}


def said(outcome):
    return [(finding.code, finding.message) for finding in outcome.findings]


def spline(*points):
    return natural_spline((Fraction(x), Fraction(y)) for x, y in points)


def test_three_points_give_the_textbook_spline():
    """Through (0, 0), (1, 1) and (2, 0) it is 1.5 x − 0.5 x³, and then its mirror image."""
    fitted = spline((2, 0), (0, 0), (1, 1))
    assert [fitted.at(Fraction(x, 2)) for x in (1, 3)] == [Fraction(11, 16)] * 2
    assert fitted.highest() == (1, 1)


def test_a_peak_between_two_equal_points_is_exact():
    """The middle piece is the parabola 1 + 0.6 t − 0.6 t², so a tie in rounding stays a tie."""
    assert spline((0, 0), (1, 1), (2, 1), (3, 0)).highest() == (Fraction(3, 2), Fraction(23, 20))


def test_an_irrational_peak_is_right_to_30_digits():
    """The first piece is x − x³ / 8, which is level where x² is 8/3."""
    x, _ = spline((0, 0), (2, 1), (3, 0)).highest()
    assert abs(x**2 - Fraction(8, 3)) < Fraction(1, 10**29)
    assert square_root(Fraction(4, 9)) == Fraction(2, 3)


@pytest.fixture
def real_tests():
    path = REAL_FILES / "bgs_compaction_tests.json"
    if not path.exists():
        pytest.skip("The British Geological Survey's files are not here.")
    return json.loads(path.read_text("utf-8"))


def weighed(moisture, dry_density):
    """The weighings that give this point, in a tared litre mould."""
    w = Fraction(moisture)
    wet = digits(1000 * Fraction(dry_density) * (1 + w / 100), 8)
    return {"mould_and_soil": wet, "tare": "0", "W": digits(100 + w, 4), "D": "100"}


def test_real_tests_give_their_peaks_and_compare_with_their_labs_as_the_manual_says(real_tests):
    densities, moistures, warned = [], [], 0
    for test in real_tests:
        points = [weighed(*each) for each in test["points"]]
        outcome = curve(points, mould_mass="0", mould_volume="1000")
        found = results(outcome)
        assert [found["optimum_moisture"], found["max_dry_density"]] == test["spline"], test
        densities.append(int(found["max_dry_density"]) - 1000 * Fraction(test["reported"][1]))
        moistures.append(Fraction(found["optimum_moisture"]) - Fraction(test["reported"][0]))
        warned += any(finding.code == "curve" for finding in outcome.findings)
    assert (len(densities), sum(abs(each) <= 10 for each in densities), warned) == (154, 141, 7)
    assert (round(fmean(densities), 1), min(densities), max(densities)) == (1.8, -42, 73)
    assert (sum(abs(each) <= 1 for each in moistures), round(fmean(moistures), 1)) == (139, -0.2)


@pytest.mark.parametrize(
    ("chosen", "sentence"),
    [
        ([0], "this has 1. Compact the next drier than 10.2 % or wetter than 10.2 %."),
        ([0, 1, 2], "this has 3. Compact the next wetter than 14.1 %."),
        ([2, 3, 4], "this has 3. Compact the next drier than 14.1 %."),
        ([0, 2, 3], "this has 3. Compact the next wetter than 16.2 %."),
        ([1, 2, 4], "this has 3. Compact the next drier than 12.0 %."),
    ],
)
def test_too_few_points_say_where_the_next_is_needed_and_are_no_fault(chosen, sentence):
    outcome = curve([POINTS[n] for n in chosen])
    assert said(outcome) == [("no-peak", f"No peak yet: a curve needs 4 points, and {sentence}")]
    assert (outcome.faults, outcome.results, outcome.curve.marks) == ([], [], ())


def test_a_falling_curve_asks_for_a_drier_point_unless_one_is_still_drying():
    falling = [*POINTS[2:], point("6080", "140.0")]
    assert "the driest point is the highest. Compact the next drier" in said(curve(falling))[0][1]
    drying = {**POINTS[1], "D": ""}
    assert [code for code, _ in said(curve([*falling, drying]))] == ["missing"]


def test_two_points_at_one_moisture_are_a_fault_that_names_them():
    [fault] = curve([*POINTS, point("6100", "132.0")]).faults
    assert fault.code == "no-peak"
    assert fault.message.startswith("Points 2 and 6 have the same moisture, 12.0 %")


def test_a_ninth_point_is_not_allowed():
    more = [point("6000", wet) for wet in ("140", "141", "142", "143")]
    assert [code for code, _ in said(curve([*POINTS, *more]))] == ["not-allowed"]


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"mould_volume": "0"}, "impossible"),
        ({"mould_volume": "0.944"}, "impossible"),
        ({"mould_mass": "6000"}, "impossible"),
        ({"particle_density": "2650"}, "impossible"),
        (STONES | {"oversize_percent": "100"}, "impossible"),
        (STONES | {"oversize_gravity": "0"}, "impossible"),
        (STONES | {"oversize_moisture": ""}, "missing"),
        (HAND | {"hand_reason": ""}, "missing"),
        (HAND | {"hand_optimum_moisture": ""}, "missing"),
        (HAND | {"hand_max_dry_density": "1.805"}, "impossible"),
        (HAND | {"hand_optimum_moisture": "19"}, "impossible"),
    ],
)
def test_what_cannot_be_true_gives_no_result(change, code):
    outcome = curve(**change)
    assert {stop.code for stop in outcome.stops} == {code}
    assert not outcome.results


def test_a_peak_read_by_hand_is_the_result_and_is_what_is_corrected():
    """100 / (80 / 1805 + 20 / 2500) = 1911.3, and (80 × 14.5 + 20 × 2.0) / 100 = 12.0."""
    outcome = curve(**HAND, **STONES)
    assert said(outcome) == []
    assert [(r.key, r.value, r.headline) for r in outcome.results] == [
        ("corrected_max_dry_density", "1911", True),
        ("corrected_optimum_moisture", "12.0", True),
        ("max_dry_density", "1805", False),
        ("optimum_moisture", "14.5", False),
        ("fitted_max_dry_density", "1809", False),
        ("fitted_optimum_moisture", "14.2", False),
    ]
    for line in outcome.working:
        assert_adds_up(line, set())


@pytest.mark.parametrize(
    ("change", "code", "words"),
    [
        ({"hand_max_dry_density": "1850"}, "curve", "41 kg/m³ above the highest point"),
        ({"hand_max_dry_density": "1780"}, "curve", "29 kg/m³ below the highest point"),
        ({"hand_optimum_moisture": "11"}, "curve", "not beside the highest point"),
        (
            {"hand_optimum_moisture": "16", "particle_density": "2.50"},
            "oversaturated",
            "peak read by hand is above",
        ),
    ],
)
def test_a_hand_reading_far_from_the_points_is_a_warning(change, code, words):
    [(found, message)] = said(curve(**HAND | change))
    assert found == code
    assert words in message


@pytest.mark.parametrize(
    ("limits", "run", "code"),
    [
        ({"curve_spacing": "2"}, {}, "curve"),
        ({"curve_peak": "0.01"}, {}, "curve"),
        ({"usual_maximum_dry_high": "1800"}, {}, "unusual"),
        ({"oversize_most": "15"}, STONES, "not-allowed"),
    ],
)
def test_a_lab_can_change_each_limit(limits, run, code):
    assert said(curve(**run)) == []
    assert [found for found, _ in said(curve(limits=limits, **run))] == [code]


def test_the_method_its_variant_and_its_effort_print_together():
    outcome = curve(**NAMED)
    assert results(outcome) == PEAK
    assert outcome.statements[0].text == "AASHTO T 99; variant: Method A; effort: standard"
