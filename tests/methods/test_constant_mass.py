"""The drying weighings must bear out the dry mass."""

from fractions import Fraction

import pytest

from density.methods.checks import drying_change
from density.methods.outcome import Fillings

from .sample_runs import b15, codes, core, only, t100, t100_calibrated, t127_natural, t129_dish


@pytest.mark.parametrize(
    ("weighings", "dry", "warned"),
    [
        # In a container of 100 g, 600 g is 500 g of soil, and 0.5 g is 0.1 % of that.
        ("", "600", False),
        ("600 599.51", "599.51", False),
        ("600 599.5", "599.5", True),
        ("600 600.5", "600.5", True),
        ("650 600.1 600", "600", False),
        ("600.1 600", "600.00", False),
        ("600.1 600", "600.1", True),
        ("600.1 600 580", "600", True),
        ("60 600", "600", True),
        ("599.51", "600", False),
        ("599.5", "600", True),
        ("650", "600", False),
        ("60", "600", True),
    ],
)
def test_warning_needs_a_change_of_the_limit_or_another_mass_in_use(weighings, dry, warned):
    outcome = core(tare="100", W="700", D=dry, drying=weighings.split())
    assert codes(outcome) == ({"constant-mass"} if warned else set())
    assert outcome.results


def test_sentence_gives_the_figures_and_the_remedy():
    finding = only(core(D="447.0", drying=["447.2", "447.0", "431.0"]), "constant-mass")
    assert (finding.identity, finding.readings) == ("constant-mass.1.drying", ("D",))
    assert finding.departure
    assert finding.message == (
        "The last two drying weighings, 447.0 g and 431.0 g, differ by 3.58 % of the soil, and "
        "the dry mass in use is 447.0 g, though the last drying weighing was 431.0 g; §C.2 asks "
        "for constant mass, and this lab expects a change of under 0.1 %."
    )
    assert finding.remedy == "Dry and weigh again, and use that mass."


def test_nothing_is_said_while_the_soil_is_still_drying():
    assert codes(core(D="", drying=["480", "460"])) == {"missing"}


def test_lab_can_change_the_limit():
    assert not core(drying=["448", "447"], limits={"constant_mass": "0.3"}).findings


@pytest.mark.parametrize(
    ("run", "key", "dry", "settled", "unsettled"),
    [
        (t127_natural, "dry_soil", "500.6", "501.1", "501.2"),
        (t129_dish, "dish_dry", "496.2", "496.5", "496.6"),
        (b15, "A", "471.35", "471.65", "471.66"),
        (t100, "Wo", "54.00", "54.05", "54.06"),
    ],
)
def test_every_method_judges_the_soil_without_its_container(run, key, dry, settled, unsettled):
    assert not run(drying=[settled, dry]).findings
    finding = run(drying=[unsettled, dry]).findings[0]
    assert (finding.code, finding.readings) == ("constant-mass", (key,))


def test_container_may_come_from_the_calibration():
    flask = Fillings("158.68", [("656.43", "22")])
    run = {"Wo": "", "pycnometer_soil": "221.03", "calibration": flask}
    assert not t100_calibrated(**run, drying=["221.09", "221.03"]).findings
    assert codes(t100_calibrated(**run, drying=["221.10", "221.03"])) == {"constant-mass"}


def test_unknown_container_leaves_only_the_mass_in_use_to_judge():
    assert codes(b15(E="", drying=["480.00", "471.35"])) == {"missing"}
    assert codes(b15(E="", drying=["471.35", "471.30"])) == {"missing", "constant-mass"}


def test_change_is_a_percentage_of_the_earlier_soil():
    assert drying_change(Fraction(300), Fraction(290), Fraction(100)) == 5
    assert drying_change(Fraction(300), Fraction(100), Fraction(100)) is None
    assert drying_change(Fraction(100), Fraction(300), Fraction(100)) is None
