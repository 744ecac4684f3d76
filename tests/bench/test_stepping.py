"""Moving through a run, its timers, and Today."""

from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from density.bench.models import Run
from density.lab import clock
from tests.support.example_lab import (
    ALL_PASSING,
    CORE,
    T100,
    WEIGHED,
    codes,
    history_of,
    results,
    state,
)

GO = "Save and go on"


def test_t100_takes_six_pages_and_wa_comes_from_the_calibration(lab):
    lab.calibrate(lab.instrument("pycnometer", "P7"), full="668.00")
    methods = lab.bench.open(lab.sample()).follow("Start a test")
    choices = methods.follow("AASHTO T 100")
    dry = choices.press("Start the test")
    assert dry.value("d1-pycnometer") == "P7"
    preparation = dry.press(GO, {"d1-Wo": T100["Wo"]})
    full = preparation.press(GO)
    worksheet = full.press(GO, {"d1-Wb": T100["Wb"], "d1-Tx": T100["Tx"]})
    assert "Specific gravity 2.70" in worksheet.text
    assert "is submitted for review" in worksheet.press("Submit for review").text


def test_a_run_keeps_the_calibration_that_it_used(lab):
    flask = lab.instrument("pycnometer", "P7")
    first = lab.calibrate(flask, full="668.00")
    readings = {"pycnometer": "P7", **{key: T100[key] for key in ("Wo", "Wb", "Tx")}}
    run = lab.start("aashto-t100", readings)
    lab.calibrate(flask, full="668.50", comment="Chipped")
    assert results(run) == {"specific_gravity": "2.70"}

    lab.bench.open(first.event).follow("Void").press("Void the record", reason="Wet")
    assert codes(run) == ["missing"]
    page = lab.bench.open(run).press("Save", {"d1-pycnometer": "P7"})
    assert "Specific gravity 2.63" in page.text  # 50.10 / 19.06
    assert "Corrections" in page.text


def test_only_pycnometers_calibrated_as_that_vessel_are_offered(lab):
    lab.calibrate(lab.instrument("pycnometer", "P7"))
    run = lab.start("aashto-t100", options={"vessel": "bottle"})
    page = lab.bench.open(f"/runs/{run}/steps/dry/")
    assert "P7" not in page.text
    assert "None is calibrated as a bottle" in page.text


def test_someone_else_picks_a_run_up_days_later_at_its_next_step(lab):
    lab.start("core-displacement", {"tare": "0", "W": "500", "A": "1400"})
    with clock.frozen_at(clock.now() + timedelta(days=3)):
        page = lab.visit(lab.person("second", "technician")).open("/")
        page = page.follow("Next: Measure the overflow").press(GO, {"d1-V": "695"})
        page = page.press(GO, {"d1-D": "447"}).press(GO)
    assert "Dry density 1796.2 kg/m³" in page.text


def test_a_step_left_half_done_is_saved_and_says_what_is_missing(lab):
    run = lab.start("aashto-t100", options=WEIGHED)
    page = lab.bench.open(f"/runs/{run}/steps/soil-and-liquid/").press(GO, {"d1-Wb": "699.54"})
    assert "Saved. Still to enter here: Temperature (Tx)." in page.text
    assert page.html.select_one("[autofocus]")["name"] == "d1-Tx"


def test_one_duplicate_can_go_ahead_of_the_other(lab):
    run = lab.start("rms-t127", options=ALL_PASSING)
    page = lab.bench.open(f"/runs/{run}/steps/empty/").press(
        GO, {"d1-M1": "412.6", "d1-pycnometer": "F1"}
    )
    assert page.path.endswith("/soil/")
    assert "Next: Weigh the empty bottle" in lab.bench.open("/").text


def test_a_warning_shows_as_soon_as_it_can_be_known(lab):
    run = lab.start("aashto-t100", options=WEIGHED)
    page = lab.bench.open(f"/runs/{run}/steps/dry/").press(GO, {"d1-Wo": "50.1"})
    assert "has too few decimals" in page.text


@pytest.mark.parametrize(
    ("elapsed", "hours", "late"),
    [(timedelta(hours=12), "12.00", False), (timedelta(hours=12, seconds=-1), "11.99", True)],
)
def test_a_timer_enters_its_time_and_never_rounds_it_up(lab, elapsed, hours, late):
    run, began = lab.start("aashto-t100", options=WEIGHED), clock.now()
    with clock.frozen_at(began):
        page = lab.bench.open(f"/runs/{run}/steps/preparation/")
        page = page.press("Start a timer", {"d1-done_fill": True})
    assert history_of(run, "done_fill") == ["yes"]
    assert "Soaking time: due" in lab.bench.open("/").text
    with clock.frozen_at(began + elapsed):
        page.press("Stop the timer")
    assert history_of(run, "soak_h") == [hours]
    assert ("time" in codes(run)) == late


def test_a_cores_container_is_asked_for_and_never_assumed(lab):
    run = lab.start("core-displacement", {key: CORE[key] for key in "WDAV"})
    assert (results(run), codes(run)) == ({}, ["missing"])


def test_a_timer_left_running_must_be_stopped_or_discarded_before_submitting(lab):
    run = lab.start("aashto-t100", T100, options=WEIGHED)
    step = lab.bench.open(f"/runs/{run}/steps/preparation/").press("Start a timer")
    assert "discard it: Soaking time" in lab.bench.open(run).press("Submit for review").errors
    step.press("Discard it")
    assert "is submitted" in lab.bench.open(run).press("Submit for review").text


def test_a_discarded_timer_enters_nothing(lab):
    run = lab.start("aashto-t100", options=WEIGHED)
    page = lab.bench.open(f"/runs/{run}/steps/preparation/").press("Start a timer")
    assert "Stop the timer" not in page.press("Discard it").text
    assert history_of(run, "soak_h") == []


def test_the_settling_time_follows_the_water_which_can_be_read_again_without_a_reason(lab):
    page = lab.bench.open(f"/runs/{lab.start('rms-t129')}/steps/preparation/")
    page = page.press(GO, {"d1-settling_temperature": "21"})
    assert "let it settle for 8 min." in page.text
    assert "7 min 30 s" in page.press(GO, {"d1-settling_temperature": "24"}).text


def test_a_cone_that_slumps_at_once_brings_advice(lab):
    page = lab.bench.open(f"/runs/{lab.start('tmh1-b15')}/steps/preparation/")
    assert "already drier than SSD" in page.press(GO, {"d1-cone_trials": "1"}).text


def test_a_core_is_offered_the_particle_density_approved_for_its_sample(lab):
    sample = lab.sample()
    lab.approve(lab.submit(lab.start("aashto-t100", T100, options=WEIGHED, sample=sample)))
    run = lab.start("core-displacement", CORE, sample=sample)
    page = lab.bench.open(f"/runs/{run}/steps/compare/")
    assert "2.695 g/mL · AASHTO T 100" in page.text  # 2.70 × 0.99821


def test_a_double_click_on_start_makes_one_run_with_the_only_balance(lab):
    page = lab.bench.open(lab.sample()).follow("Start a test").follow("Core density")
    assert page.press("Start the test").path == page.press("Start the test").path
    assert state(Run.objects.get()).equipment["balance"] == lab.balance


def test_today_costs_the_same_queries_for_one_open_run_as_for_eight(lab):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            lab.bench.open("/")
        return len(captured)

    lab.start("core-displacement", CORE)
    queries()
    for_one = queries()
    for _ in range(7):
        lab.start("core-displacement", CORE)
    assert queries() == for_one
