"""Typing, mistyping and correcting readings."""

import pytest
from django.contrib.sessions.models import Session
from django.db import IntegrityError, transaction

from density.bench.models import Reading
from density.bench.services import determinations, lifecycle
from density.core.refusals import Refused
from density.lab import audit
from tests.support.example_lab import (
    ALL_PASSING,
    CORE,
    PASSWORD,
    T100,
    T127,
    WEIGHED,
    codes,
    history_of,
    results,
)

pytestmark = pytest.mark.each_database

GO = "Save and go on"


@pytest.fixture
def run(lab):
    return lab.start("aashto-t100", options=WEIGHED)


def step(visitor, run, key="dry"):
    return visitor.open(f"/runs/{run}/steps/{key}/")


def test_extra_decimals_are_stored_once_however_often_the_page_is_saved(lab, run):
    page = step(lab.bench, run)
    page.press(GO, {"d1-Wo": "62.354"})
    assert not page.press(GO, {"d1-Wo": "62.354"}).errors
    step(lab.bench, run).press(GO)
    lab.bench.open(run).press("Save")
    assert history_of(run, "Wo") == ["62.354"]


def test_a_reading_keeps_its_text_author_and_balance(lab, run):
    step(lab.bench, run).press(GO, {"d1-Wo": "50,12 g"})
    reading = run.readings.get(key="Wo")
    assert (reading.text, reading.value) == ("50,12 g", "50.12")
    assert (reading.by, reading.instrument) == (lab.technician, lab.balance)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("5O.12", "is not one number"),
        ("fifty", "is not a number"),
        ("-50.12", "is negative"),
        ("50 kg", "is not the unit here"),
        ("1e3", "has an exponent"),
        ("NaN", "is not a number"),
        ("1,400", "is ambiguous"),
        ("5\0", "Null characters"),
    ],
)
def test_an_unreadable_number_names_its_cause_and_the_rest_stays_on_the_page(lab, run, text, cause):
    page = lab.bench.open(run).press("Save", {"d1-Wo": text, "d1-Wb": "699.54"})
    assert cause in page.errors
    assert page.value("d1-Wb") == "699.54"
    assert history_of(run, "Wo") == history_of(run, "Wb") == []


def test_impossible_weighings_are_saved_and_the_stop_names_what_to_check(lab):
    run = lab.start("core-displacement", {"tare": "0", "W": "447", "A": "1400", "V": "695"})
    page = step(lab.bench, run).press(GO, {"d1-D": "500"})
    assert page.path.endswith("/dry/")
    assert "Check W and D" in page.errors
    assert history_of(run, "D") == ["500"]
    assert "not submitted" in lab.bench.open(run).press("Submit for review").errors


def test_a_correction_needs_a_reason_and_keeps_the_old_value(lab, run):
    lab.enter(run, {"Wo": "50.12"})
    page = step(lab.bench, run).press(GO, {"d1-Wo": "50.21"})
    assert "This was 50.12. Give a reason" in page.errors
    page.press(GO, reason="Digits swapped")
    assert history_of(run, "Wo") == ["50.12", "50.21"]
    text = lab.bench.open(run).text
    assert "Oven-dry soil (Wo): 50.12 g → 50.21 g The Technician" in text
    assert "Digits swapped" in text


def test_withdrawing_a_mass_or_changing_a_temperature_changes_the_result_at_once(lab, run):
    lab.enter(run, T100)
    assert results(run) == {"specific_gravity": "2.70"}
    lab.enter(run, {"Tx": "30"}, reason="Misread")
    assert results(run) == {"specific_gravity": "2.69"}  # K is 0.9974 at 30 °C
    page = lab.bench.open(run).press("Save", {"d1-Wb": "", "reason": "Wrong flask"})
    assert not page.html.select(".results")
    assert codes(run) == ["missing"]


def test_a_stale_tab_is_shown_the_conflict_and_neither_value_is_lost(lab, run):
    lab.enter(run, {"Tx": "20"})
    stale = lab.office.open(run)
    lab.bench.open(run).press("Save", {"d1-Wo": "50.12", "d1-Wa": "668.00"})
    page = stale.press("Save", {"d1-Wo": "50.21", "reason": "A reason is not enough"})
    assert "The Technician saved 50.12 here" in page.errors
    assert (page.value("d1-Wo"), page.value("d1-Wa")) == ("50.21", "668.00")
    assert history_of(run, "Wo") == ["50.12"]
    assert audit.history(run)[0].changes == [["Oven-dry soil (Wo)", "50.12", "50.21"]]
    page.press("Save")
    assert history_of(run, "Wo") == ["50.12", "50.21"]
    assert history_of(run, "Wa") == ["668.00"]


def test_a_stale_tab_does_not_undo_what_it_did_not_touch(lab, run):
    lab.enter(run, {"Wo": "50.12"})
    stale = lab.bench.open(run)
    lab.enter(run, {"Wo": "50.21", "done_soak": "yes"}, reason="Reweighed")
    assert not stale.press("Save", {"d1-Wb": "699.54"}).errors
    assert history_of(run, "Wo") == ["50.12", "50.21"]
    assert history_of(run, "done_soak") == ["yes"]


def test_what_was_typed_for_a_determination_since_set_aside_is_read_back(lab):
    run = lab.start("rms-t127", options=ALL_PASSING)
    stale = lab.bench.open(run)
    determinations.set_aside(by=lab.technician, run_id=run.pk, number=2, reason="Dropped")
    page = stale.press("Save", {"d1-M1": T127[0]["M1"], "d2-M1": "398.4"})
    assert "Not saved: Empty bottle (M1), determination 2: 398.4" in page.errors
    assert history_of(run, "M1") == ["412.6"]


def test_what_was_typed_for_a_run_since_submitted_is_read_back(lab):
    run = lab.start("core-displacement", CORE)
    stale = step(lab.bench, run, "core")
    lifecycle.submit(by=lab.supervisor, run_id=run.pk)
    page = stale.press(GO, {"d1-A": "1410", "reason": "Reweighed"})
    assert "has been submitted" in page.errors
    assert "Core (A): 1410" in page.errors


def test_a_weighing_typed_after_the_sign_in_expired_is_there_after_signing_in(lab, run):
    page = step(lab.bench, run)
    Session.objects.all().delete()
    page = page.press(GO, {"d1-Wo": "50.12"})
    assert "expired" in page.text
    page = page.press("Sign in", username="technician", password=PASSWORD)
    assert page.value("d1-Wo") == "50.12"
    assert "not saved yet" in page.text
    page.press(GO)
    assert history_of(run, "Wo") == ["50.12"]


def test_a_weighing_survives_a_new_sign_in_from_another_tab(lab, run):
    page = step(lab.bench, run)
    lab.bench.sign_in("technician", PASSWORD)
    assert page.press(GO, {"d1-Wo": "50.12"}).value("d1-Wo") == "50.12"


def test_a_decimal_comma_lab_can_save_again_a_value_that_looks_like_thousands(lab, run):
    lab.set(decimal_mark=",")
    lab.enter(run, {"Wo": "1.400"})
    page = lab.bench.open(run)
    assert page.value("d1-Wo") == "1,400"
    assert not page.press("Save", {"d1-Tx": "20,5"}).errors
    assert (history_of(run, "Wo"), history_of(run, "Tx")) == (["1.400"], ["20.5"])


@pytest.mark.parametrize(("day", "cause"), [("2999-01-01", "future"), ("2001-01-01", "received")])
def test_a_date_tested_must_lie_between_receipt_and_today(lab, run, day, cause):
    assert cause in lab.bench.open(run).press("Save", {"d0-tested_on": day}).errors


def test_readings_cannot_be_edited_deleted_or_forked(lab, run):
    lab.enter(run, {"Wo": "50.12"})
    reading = run.readings.get(key="Wo")
    for attempt in (reading.save, reading.delete, Reading.objects.all().delete):
        with pytest.raises(Refused):
            attempt()
    with pytest.raises(Refused):
        run.readings.update(value="1")
    with pytest.raises(IntegrityError), transaction.atomic():
        run.readings.create(determination=reading.determination, key="Wo", by=lab.technician)
