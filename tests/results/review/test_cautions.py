"""What the signer is told, and must accept."""

import pytest

from density.results.certificates.snapshot.drafts import build_draft
from density.samples import register
from tests.support.example_lab import CORE, PASSWORD, T100, WEIGHED, days_ago, state

CALIBRATED = {key: text for key, text in T100.items() if key != "Wa"}


def said(run):
    return " ".join(each.message for each in build_draft(state(run)).cautions)


@pytest.fixture
def traced(lab):
    lab.calibrate_the_bench()
    return lab


def test_equipment_with_no_calibration_must_be_accepted_and_stays_on_the_record(lab):
    run = lab.submit(lab.start("aashto-t100", T100, options=WEIGHED))
    page = lab.office.open(f"/runs/{run}/review/").press("Approve and issue", password=PASSWORD)
    assert "Accept this warning" in page.errors
    box = next(name for name in page.names if name.startswith("accept-"))
    page = page.press("Approve and issue", {box: True}, password=PASSWORD)
    assert "signing. No calibration is recorded for Balance B1 and Thermometer T1." in page.text


def test_a_sound_run_has_none(traced):
    traced.calibrate(traced.flasks[0], balance=traced.balance, thermometer=traced.thermometer)
    assert said(traced.start("aashto-t100", CALIBRATED)) == ""


def test_a_reading_finer_than_its_balance(traced):
    assert "more decimals than Balance B1" in said(
        traced.start("core-displacement", {"A": "1.0001"})
    )


def test_a_pycnometer_calibrated_on_nothing_or_on_a_balance_that_then_failed(traced):
    other = traced.instrument("balance", "B2")
    with days_ago(9):
        traced.calibrate(traced.flasks[0], balance=other)
    traced.log(other, days_ago=5, kind="check", failed=True)
    found = said(traced.start("aashto-t100", CALIBRATED))
    assert "does not name both its balance and its thermometer" in found
    assert "F1 was calibrated with Balance B2. Balance B2 failed its routine check" in found


def test_a_tester_who_is_not_authorised(traced):
    run = traced.start("core-displacement", CORE)
    traced.set(enforce_authorisation=True)
    assert said(run) == "The Technician took part, and is not authorised to test by Core density."


def test_a_calibration_made_after_the_readings_is_not_cited(traced):
    run = traced.start("aashto-t100", T100, options=WEIGHED)
    traced.calibrate(traced.flasks[0], full="660.00")
    items = traced.approve(traced.submit(run)).snapshot["test"]["equipment"]
    assert [item["calibration"] for item in items if item["code"] == "F1"] == [None]


def test_a_certificates_page_keeps_the_signed_details_and_says_what_has_changed(traced):
    certificate = traced.certificate()
    sample, details = certificate.run.sample, {"reference": "TP9"}
    register.correct(by=traced.technician, sample=sample, details=details, reason="Misread")
    text = traced.bench.open(certificate).text
    assert f"Sample {sample} TP1" in text
    assert "Client's reference: Was “TP1”; now “TP9”" in text
