"""The page that takes a new lab's first sample and equipment, and starts its first run."""

from datetime import timedelta

import pytest

from density.bench.models import Run
from density.equipment.models import Event, Instrument
from density.equipment.services import inventory
from density.lab import profile
from density.lab.models import Lab
from density.methods.catalogue import methods
from density.samples.models import Client, Sample
from tests.support.example_lab import PASSWORD, state
from tests.support.visitor import Visitor

START = "Start the test"
CORES = "/first-test/core-displacement/"
SAMPLE = {
    "sample-project_code": "J9",
    "sample-project_name": "Ring road",
    "sample-client_name": "City Works",
    "sample-reference": "BH3-2",
}
BALANCE = {"balance1-code": "B1", "balance1-capacity": "6000", "balance1-readability": "0.01"}
THERMOMETER = {"thermometer1-code": "T1", "thermometer1-readability": "0.1"}
FLASK = {"pycnometer1-code": "P1", "pycnometer1-capacity": "500"}


@pytest.fixture
def owner(db):
    details = {"name": "New Lab", "address": "2 Quarry Lane", "time_zone": "UTC"}
    return profile.set_up(details=details, username="owner", name="The Owner", password=PASSWORD)


@pytest.fixture
def visitor(owner):
    return Visitor().signed_in_as(owner)


def calibrated(days_ago):
    day = Lab.current().today() - timedelta(days=days_ago)
    return {"balance1-done_on": day.isoformat(), "balance1-done_by": "Metrology Ltd"}


def test_today_leads_to_each_method_and_asks_only_for_its_equipment(visitor):
    def asked_for(method_id):
        page = visitor.open("/").follow(methods()[method_id].title)
        return [name.removesuffix("-code") for name in page.names if name.endswith("-code")]

    assert all("balance1" in asked_for(method_id) for method_id in methods())
    assert asked_for("core-displacement") == ["balance1"]
    assert asked_for("aashto-t85") == ["balance1", "thermometer1"]
    assert asked_for("rms-t127") == ["balance1", "thermometer1", "pycnometer1", "pycnometer2"]
    assert "take 800 to 1200 mL" in visitor.open("/first-test/rms-t127/").text
    visitor.open("/first-test/no-such-method/", status=404)


def test_one_page_stores_the_sample_the_balance_and_the_choices(visitor):
    page = visitor.open(CORES).press(START, SAMPLE | BALANCE | calibrated(30), liquid="diesel")
    run = Run.objects.get()
    assert page.path == f"/runs/{run}/steps/wet/"
    assert (run.sample.reference, run.sample.project.client.name) == ("BH3-2", "City Works")
    assert state(run).options["liquid"] == "diesel"
    assert state(run).equipment["balance"] == Event.objects.get(done_by="Metrology Ltd").instrument


def test_a_method_done_in_the_lab_begins_with_its_preparation(visitor):
    page = visitor.open("/first-test/rms-t129/").press(
        START, SAMPLE | BALANCE | THERMOMETER | FLASK
    )
    assert page.path.endswith("/steps/preparation/")


@pytest.mark.parametrize(
    ("source", "page"), [("calibration", "/calibrate/"), ("filling", "/steps/")]
)
def test_a_flask_is_calibrated_first_only_if_the_run_needs_that(visitor, source, page):
    form = visitor.open("/first-test/aashto-t100/")
    assert page in form.press(START, SAMPLE | BALANCE | THERMOMETER | FLASK, wa_from=source).path


def test_an_overdue_calibration_still_blocks_the_run(visitor):
    page = visitor.open(CORES).press(START, SAMPLE | BALANCE | calibrated(400))
    assert "calibration fell due" in page.errors


@pytest.mark.parametrize(
    ("slip", "error"),
    [
        ({"sample-reference": ""}, "reference or a location"),
        ({"sample-depth": "deep"}, "Depth"),
        ({"thermometer1-readability": ""}, "Thermometer needs this"),
        ({"balance1-readability": "0"}, "more than zero"),
        ({"balance1-done_by": "Metrology Ltd"}, "give its date"),
        ({"thermometer1-code": "b1"}, "already has this code"),
        ({"sample-received_at": "2999-01-01T09:00"}, "in the future"),
    ],
)
def test_a_slip_stores_nothing_and_keeps_what_was_typed(visitor, slip, error):
    typed = SAMPLE | BALANCE | THERMOMETER | slip
    page = visitor.open("/first-test/aashto-t85/").press(START, typed)
    assert error in page.errors
    assert {name: page.value(name) or "" for name in typed} == typed
    assert not any(model.objects.exists() for model in (Instrument, Client, Sample, Run))


def test_a_double_click_starts_one_run(visitor):
    form = visitor.open(CORES)
    first, second = (form.press(START, SAMPLE | BALANCE) for _ in range(2))
    assert first.path == second.path != CORES
    assert [model.objects.count() for model in (Instrument, Sample, Run)] == [1, 1, 1]


def test_a_balance_that_the_lab_has_is_offered_and_one_typed_meanwhile_is_kept(owner, visitor):
    opened_before = visitor.open(CORES)
    details = {"kind": "balance", "code": "B7", "capacity": 6000, "readability": "0.1"}
    inventory.add(by=owner, details=details)
    visitor.open(CORES).press(START, SAMPLE)
    other = {"sample-project_code": "J10", "sample-client_name": "Harbour Works"}
    opened_before.press(START, SAMPLE | other | BALANCE)
    used = [state(run).equipment["balance"].code for run in Run.objects.order_by("pk")]
    assert used == ["B7", "B1"]
