from datetime import date, timedelta

import pytest

from density.core.refusals import Refused
from density.equipment.models import Calibration
from density.lab.models import Lab

SAVE = "Save the calibration"
GOOD = {"Wf": "170.00", "Wi1": "668.00", "Ti1": "20"}


@pytest.fixture
def flask(lab):
    return lab.instrument("pycnometer", "P1", capacity=500)


@pytest.fixture
def form(lab, flask):
    return lab.bench.open(flask).follow("Calibrate")


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"Wi1": "168.00"}, "must be more than Wf"),
        ({"Ti1": "68"}, "looks like °F"),
        ({"Wi2": "668.01"}, "needs both of its figures"),
        ({"Wi2": "66.80", "Ti2": "20"}, "Filling 2: Wi (66.80 g) must be more"),
        ({"Wf": "l70"}, "is not a number"),
        ({"Wi1": "868.00"}, "over 1 % from its nominal 500 mL"),
        ({"on": "2999-01-01"}, "in the future"),
    ],
)
def test_a_doubtful_calibration_is_not_saved_and_stays_on_the_page(form, typed, cause):
    page = form.press(SAVE, GOOD | typed)
    assert cause in page.errors
    assert page.value("Ti1") == (GOOD | typed)["Ti1"]
    assert not Calibration.objects.exists()


def test_a_double_click_saves_one_calibration_whose_card_has_its_weighings(form):
    form.press(SAVE, GOOD)
    card = form.press(SAVE, GOOD).follow("Card to print")
    assert Calibration.objects.count() == 1
    assert "668.00 g at 20 °C" in card.text
    assert "Volume 498.89 mL" in card.text  # 498.00 / 0.998207


def test_the_latest_by_date_is_current_not_the_last_typed(lab, flask):
    recent = lab.calibrate(flask)
    lab.calibrate(flask, full="668.10", on=date(2020, 2, 29))
    assert flask.calibration == recent
    assert Calibration.objects.last().event.due_on == date(2021, 2, 28)


@pytest.mark.parametrize(
    ("days", "words"), [(300, "Nothing falls due"), (350, "Due"), (380, "Overdue")]
)
def test_a_supervisor_sees_calibrations_falling_due(lab, flask, days, words):
    lab.start()
    lab.calibrate(flask, on=Lab.current().today() - timedelta(days=days))
    assert words in lab.office.open("/").text


def test_a_withdrawn_pycnometer_cannot_be_chosen_but_stays_on_its_runs(lab, flask):
    run = lab.start("tmh1-b15", {"pycnometer": "P1"})
    lab.bench.open(flask).follow("Withdraw").press("Withdraw P1", reason="Chipped")
    assert lab.bench.open(run).press("Save").value("d1-pycnometer") == "P1"
    with pytest.raises(Refused, match="not a pycnometer that is in use"):
        lab.start("tmh1-b15", {"pycnometer": "P1"})


def test_two_instruments_cannot_share_a_code(lab):
    page = lab.bench.open("/equipment/new/thermometer/").press("Save", code="b1", readability="1")
    assert "already has this code" in page.errors
