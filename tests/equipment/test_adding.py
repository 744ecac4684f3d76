"""Adding an instrument together with its last calibration."""

from datetime import date

import pytest

from density.equipment.models import Instrument

BALANCE = {"code": "B9", "capacity": "6000", "readability": "0.1"}
CALIBRATION = {"done_on": "2024-02-29", "done_by": "Metrology Ltd", "uncertainty": "0,12"}


def test_the_calibration_goes_into_its_log_and_falls_due_a_year_later(lab):
    lab.bench.open("/equipment/new/balance/").press("Save", BALANCE | CALIBRATION, reference="K7")
    (event,) = Instrument.objects.get(code="B9").log
    assert (event.kind, event.failed, event.due_on) == ("calibration", False, date(2025, 2, 28))
    assert (event.done_by, event.reference, event.uncertainty) == ("Metrology Ltd", "K7", "0.12")


def test_no_calibration_is_made_up(lab):
    lab.bench.open("/equipment/new/balance/").press("Save", BALANCE)
    assert Instrument.objects.get(code="B9").log == []


@pytest.mark.parametrize(
    ("slip", "error"),
    [
        ({"done_on": ""}, "give its date"),
        ({"done_by": ""}, "give who did it"),
        ({"done_on": "2999-01-01"}, "in the future"),
        ({"due_on": "2024-02-01"}, "must be after"),
    ],
)
def test_a_slip_in_the_calibration_adds_nothing(lab, slip, error):
    page = lab.bench.open("/equipment/new/balance/").press("Save", BALANCE | CALIBRATION | slip)
    assert error in page.errors
    assert not Instrument.objects.filter(code="B9").exists()
