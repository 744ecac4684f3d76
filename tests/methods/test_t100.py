import pytest

from density.methods.outcome import Fillings

from .sample_runs import (
    asked,
    calibration,
    codes,
    only,
    pairs,
    results,
    statements,
    t100,
    t100_calibrated,
    t100_kerosene,
    to,
    water,
)

D20, D22, D26 = 0.9982343, 0.9978019, 0.9968156  # Table 1


def test_run_uses_the_mean_of_its_calibrations_fillings():
    fillings = Fillings("158.68", [("656.43", "22"), ("656.85", "20")])
    wa = D26 * (497.75 / D22 + 498.17 / D20) / 2 + 158.68
    outcome = t100_calibrated(calibration=fillings, decimals="3")
    shown = {line.symbol: line.value for line in outcome.working}

    assert (shown["Wa"], shown["K"]) == (to(4, wa), to(6, D26 / D20))
    assert shown["Sx"] == to(5, 62.35 / (62.35 + wa - 695.21))
    assert results(outcome) == {"specific_gravity": to(3, D26 / D20 * float(shown["Sx"]))}


@pytest.mark.parametrize(
    "fillings", [None, Fillings("158.68", []), Fillings("158.68", [("100.00", "22")])]
)
def test_pycnometer_with_no_sound_calibration_gives_no_result(fillings):
    assert only(t100_calibrated(calibration=fillings), "missing").readings == ("pycnometer",)


def test_calibration_made_beyond_the_table_warns_in_the_run():
    assert not t100_calibrated(calibration=Fillings("158.68", [("656.84", "18")])).findings
    outcome = t100_calibrated(calibration=Fillings("158.68", [("656.95", "16")]))
    assert only(outcome, "temperature").readings == ("pycnometer",)


@pytest.mark.parametrize(
    ("run", "changes"),
    [
        (t100_kerosene, "wa_from=calibration"),
        (t100_kerosene, "deairing=boil"),
        (t100_kerosene, "boil_min=10"),
        (t100, "vessel=bottle route=natural cohesive=yes"),
    ],
)
def test_options_that_cannot_give_a_true_result_are_refused(run, changes):
    assert codes(run(**pairs(changes))) == {"not-allowed"}


def test_kerosene_filling_needs_its_density_at_both_temperatures():
    outcome = t100_kerosene(Wa="", Wf="158.68", Wi="553.28", Ti="22")
    assert only(outcome, "missing").readings == ("liquid_density_i",)


@pytest.mark.parametrize(
    "masses", ["dish=40.10 dish_soil=94.10", "Wf=160.00 pycnometer_soil=214.00"]
)
def test_dry_soil_may_be_weighed_in_a_dish_or_the_pycnometer(masses):
    assert results(t100(Wo="", **pairs(masses))) == {"specific_gravity": "2.70"}


@pytest.mark.parametrize(("route", "order"), [("oven-dried", "Wo Wb"), ("natural", "Wb Wo")])
def test_moist_soil_is_dried_and_weighed_last(route, order):
    assert [key for key in asked(t100, route=route) if key in ("Wo", "Wb")] == order.split()


def heavier_by(grams):
    """A second determination that still displaces 20 g, so 1 g more is 0.05 on the result."""
    return {"Wo": f"{54 + grams:.2f}", "Wb": f"{694 + grams:.2f}"}


@pytest.mark.parametrize(("passing", "grams"), [("4.75", 1.2), ("2.00", 1.0)])
def test_cohesive_determinations_may_differ_by_the_single_operator_range(passing, grams):
    assert not t100(heavier_by(grams), cohesive="yes", passing=passing).findings
    outcome = t100(heavier_by(grams + 0.01), cohesive="yes", passing=passing)
    assert codes(outcome) == {"repeatability"}


def test_range_is_the_largest_less_the_smallest():
    assert codes(t100(heavier_by(0.7), heavier_by(-0.7), cohesive="yes")) == {"repeatability"}


def test_soil_that_is_not_cohesive_is_held_to_the_labs_limit():
    assert "this lab allows 0.06" in only(t100(heavier_by(4)), "repeatability").message


def test_what_the_method_says_to_report_is_stated():
    stated = statements(
        t100(
            basis="4",
            passing="2.00",
            left_out="Roots",
            qualification="Holds lime",
            low_temperature_drying="yes",
        )
    )
    printed = " ".join(stated.values())
    wanted = ["water at 4 °C", "2.00 mm", "Roots", "Holds lime", "Water", "low temperature"]
    assert [words for words in wanted if words not in printed] == []


@pytest.mark.parametrize("basis", [20, 4])
def test_core_is_offered_the_result_times_water_on_its_basis(basis):
    assert float(t100(basis=str(basis)).particle_density) == pytest.approx(2.70 * water(basis))


def test_calibration_scatter_is_the_sample_standard_deviation():
    # Two fillings x g apart deviate by x / 0.99777 / √2 mL: 0.0496 for 0.07 g, 0.0567 for 0.08.
    assert not calibration({"Wi": "137.29"}).findings
    assert "0.057 mL" in only(calibration({"Wi": "137.30"}), "repeatability").message
    assert not calibration({"Wi": "137.30"}, limits={"calibration_scatter": "0.06"}).findings


def test_bottles_calibration_table_is_to_a_milligram():
    found = results(calibration(vessel="bottle", Wf="27.412", Wi="77.356", Ti="20"))
    assert found["volume"] == to(2, 49.944 / water(20))
    assert (found["Wa_20"], found["Wa_26"]) == ("77.356", to(3, D26 / D20 * 49.944 + 27.412))
