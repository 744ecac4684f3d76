"""What a run takes from the register: cross-checks, and a liquid's density."""

import pytest

from density.equipment.services import logbook
from tests.support.example_lab import ALL_PASSING, T100, T127, WEIGHED, codes, results, state, unfit

# Calibrated at 170.00 g empty, and 668.00 g full at 20 °C, so 667.42 g at 25 °C.
B15 = {"pycnometer": "F1", "E": "170.00", "D": "667.42", "T": "25"}
KEROSENE = {**WEIGHED, "liquid": "kerosene", "decimals": "3"}
IN_KEROSENE = {"pycnometer": "F1", "Wo": "54.00", "Wa": "550.00", "Wb": "588.00", "Tx": "26"}


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({}, ""),
        ({"E": "170.06"}, ""),
        ({"E": "169.90"}, "(E) is 169.90 g, but for this pycnometer its calibration has 170.00 g"),
        ({"D": "667.90"}, ""),
        ({"D": "676.42"}, "its calibration gives 667.42 g at 25 °C"),
        ({"D": "668.00", "T_fill": "20"}, ""),
        ({"D": "668.00"}, "(D) is 668.00 g"),
    ],
)
def test_an_empty_or_water_filled_mass_is_checked_against_the_calibration(lab, changed, message):
    lab.calibrate(lab.flasks[0])
    run = lab.start("tmh1-b15", B15 | changed)
    found = " ".join(w.message for w in state(run).outcome.warnings if w.code == "pycnometer")
    assert message in found
    assert bool(found) == bool(message)


def test_a_kerosene_filling_is_not_compared_with_water(lab):
    lab.calibrate(lab.flasks[0])
    run = lab.start("aashto-t100", IN_KEROSENE | {"liquid_density": "0.7880"}, options=KEROSENE)
    assert codes(run) == []


def test_a_void_calibration_checks_nothing(lab):
    event = lab.calibrate(lab.flasks[0], full="660.00").event
    run = lab.start("aashto-t100", T100, options=WEIGHED)
    assert codes(run) == ["pycnometer"]
    logbook.void(by=lab.technician, event=event, reason="Mistyped")
    assert codes(run) == []


def test_one_bottle_cannot_have_two_empty_masses(lab):
    run = lab.start("rms-t127", T127[0], T127[1] | {"pycnometer": "F1"}, options=ALL_PASSING)
    assert codes(run) == ["pycnometer"]


@pytest.fixture
def batch(lab):
    page = lab.bench.open("/equipment/new/liquid/").press("Save", code="K1", description="Kerosene")
    page.press("Save", t1="30", density1="0,7850", t2="20", density2="0.7925")
    return type(lab.balance).objects.get(code="K1")


def test_a_batchs_density_is_interpolated_and_follows_the_temperature(lab, batch):
    run = lab.start("aashto-t100", IN_KEROSENE, options=KEROSENE, liquid=batch)
    # 0.7880 at 26 °C: 54 / 16 × 0.7880 / 0.996786 × 0.998579 = 2.664.
    assert results(run) == {"specific_gravity": "2.664"}
    assert "The batch gives 0.7880 g/mL" in lab.bench.open(run).text
    lab.enter(run, {"Tx": "20"}, reason="Misread")
    assert results(run) == {"specific_gravity": "2.679"}  # 54 / 16 × 0.7925 / 0.998207


def test_a_batch_is_never_extrapolated_and_a_typed_density_wins(lab, batch):
    run = lab.start("aashto-t100", IN_KEROSENE | {"Tx": "19"}, options=KEROSENE, liquid=batch)
    assert results(run) == {}
    assert "no density measured at, or either side of, 19 °C" in unfit(run)
    lab.enter(run, {"liquid_density": "0.7933"})
    assert results(run)
    assert not unfit(run)


def test_t127_takes_the_batch_at_25_degrees_whatever_the_test_read(lab, batch):
    bottle = {"M1": "400.0", "M2": "900.0", "M3": "1540.0", "M4": "1188.0", "T": "23"}
    columns = (bottle | {"pycnometer": code} for code in ("F1", "F2"))
    options = {**ALL_PASSING, "liquid": "kerosene"}
    run = lab.start("rms-t127", *columns, options=options, liquid=batch)
    assert results(run)["apparent_density"] == "2.66"  # 0.78875 × 500 / 148; 2.67 at 23 °C
