"""Calibrations, checks, what falls due, and recall."""

import pytest
from django.core.exceptions import PermissionDenied

from density.equipment.models import Event, InstrumentKind
from density.equipment.services import logbook
from density.lab.models import Lab
from density.results.doubts import after_issue, recall
from density.results.models import Certificate
from tests.support.example_lab import CORE, T100, days_ago, unfit

pytestmark = pytest.mark.each_database

RECORD = "Record a calibration or check"


def recalled(event):
    issued = Certificate.objects.filter(pk__in=recall.certificate_ids(event))
    return [*(each.run for each in issued), *recall.unapproved_runs(event, Lab.current())]


@pytest.mark.parametrize("kind", InstrumentKind.values)
def test_each_kind_is_added_and_starts_on_twelve_months(lab, kind):
    page = lab.bench.open(f"/equipment/new/{kind}/")
    typed = {"code": "X1", "description": "New", "capacity": "500", "readability": "0.1"}
    assert "X1 is added" in page.press("Save", {n: typed[n] for n in page.names if n in typed}).text
    assert "every 12 months" in lab.bench.open("/equipment/?q=X1").follow("X1").text


def test_a_calibration_carries_its_particulars_and_falls_due_by_the_edited_interval(lab):
    lab.office.open(lab.balance).follow("Edit").press(
        "Save", calibration_months="6", reason="Drift"
    )
    form = lab.bench.open(lab.balance).follow(RECORD)
    typed = {
        "done_on": "2025-08-31",
        "done_by": "Cal Co",
        "reference": "K-77",
        "uncertainty": "0,02",
    }
    form.press("Save", typed)
    page = form.press("Save", typed).follow("31 Aug 2025: Calibration")
    assert "by Cal Co: passed Next due 28 Feb 2026 Certificate K-77 U (k = 2) 0.02 g" in page.text
    assert Event.objects.count() == 1
    assert (
        "Balance B1 calibration Overdue since 28 Feb 2026" in lab.bench.open("/equipment/due/").text
    )


@pytest.mark.parametrize(
    ("reading", "passes"), [("0.5", True), ("-0.5", True), ("0.6", False), ("-0,6", False)]
)
def test_an_ice_point_passes_within_half_a_degree(lab, reading, passes):
    page = lab.bench.open(lab.thermometer).follow(RECORD).press("Save", ice_point=reading)
    assert Event.objects.exists() == passes
    if not passes:
        assert "so it has failed" in page.errors
        assert "What relied on Thermometer T1" in page.press("Save", outcome="failed").text


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"density2": "792"}, "cannot be right"),
        ({"density2": "0.7990"}, "cannot be denser at 30 °C"),
        ({"t2": "20"}, "two densities for 20 °C"),
        ({"density2": ""}, "needs both"),
        ({"due_on": "2001-01-01"}, "must be after"),
        ({"uncertainty": "0"}, "more than zero"),
    ],
)
def test_a_doubtful_measurement_of_a_liquid_is_refused(lab, typed, cause):
    page = lab.bench.open(lab.instrument("liquid", "K1")).follow("Record its density")
    good = {"t1": "20", "density1": "0.7925", "t2": "30", "density2": "0.7850"}
    assert cause in page.press("Save", good | typed).errors
    assert not Event.objects.exists()


def test_recall_lists_what_relied_on_it_since_its_last_good_check_and_nothing_else(lab):
    other = lab.instrument("balance", "B2")
    with days_ago(30):
        before = lab.certificate()
    lab.log(lab.balance, days_ago=20, kind="check")
    with days_ago(10):
        issued, still_open = lab.certificate(), lab.start("core-displacement", {"A": "1400"})
        elsewhere = lab.start("core-displacement", CORE, balance=other)
    failure = lab.log(lab.balance, days_ago=5, kind="check", failed=True)
    lab.log(lab.balance, days_ago=3)
    after = lab.certificate()

    assert set(recalled(failure)) == {issued.run, still_open}
    text = lab.visit(lab.viewer).open(lab.balance).follow("What relied on it").text
    assert "1 certificate and 1 unapproved run" in text
    assert issued.number in text
    assert not [each for each in (before, after, elsewhere) if each.number in text]
    assert "In doubt. Balance B1 failed its routine check" in lab.bench.open(issued).errors
    assert not lab.bench.open(before).errors


def test_recall_reaches_a_run_copied_from_paper_after_the_repair(lab):
    with days_ago(10):
        sample = lab.sample()
    failure = lab.log(lab.balance, days_ago=5, kind="check", failed=True)
    lab.log(lab.balance, days_ago=3)
    run = lab.start("core-displacement", CORE, sample=sample)
    assert not recalled(failure)
    lab.enter(run, {"tested_on": sample.received_at.date().isoformat()}, number=0)
    assert list(recalled(failure)) == [run]


def test_recall_follows_a_balance_through_a_pycnometers_calibration(lab):
    other = lab.instrument("balance", "B2")
    with days_ago(50):
        calibration = lab.calibrate(lab.flasks[0], balance=other)
    readings = {key: text for key, text in T100.items() if key != "Wa"}
    certificate = lab.approve(lab.submit(lab.start("aashto-t100", readings)))
    failure = lab.log(other, days_ago=40, kind="check", failed=True)
    lab.log(other, days_ago=39)
    assert list(recalled(failure)) == [certificate.run]
    assert [each.event_id for each in after_issue.about_certificate(certificate)] == [failure.pk]

    page = lab.bench.open(calibration.event).follow("Void").press("Void the record", reason="B2")
    assert certificate.number in page.follow("What relied on it").text


def test_only_a_supervisor_voids_a_failure(lab):
    failure = lab.log(lab.balance, failed=True)
    assert "repair, and a new" in lab.bench.open("/equipment/due/").text
    with pytest.raises(PermissionDenied):
        logbook.void(by=lab.technician, event=failure, reason="Wrong balance")
    logbook.void(by=lab.supervisor, event=failure, reason="Wrong balance")
    assert "repair, and a new" not in lab.bench.open("/equipment/due/").text


def test_figures_that_decide_fitness_are_changed_only_by_a_supervisor_with_a_reason(lab):
    def edit(visitor, **typed):
        return visitor.open(lab.balance).follow("Edit").press("Save", typed).errors

    assert not edit(lab.bench, description="By the window")
    assert "Only a supervisor" in edit(lab.bench, readability="0.1", reason="Please")
    assert "Give a reason" in edit(lab.office, readability="0.1")
    assert not edit(lab.office, readability="0.1", reason="Mistyped when it was added")


def test_voiding_a_calibration_that_has_run_out_buys_no_time(lab):
    event, run = lab.log(lab.balance, days_ago=400), lab.start("core-displacement", CORE)
    logbook.void(by=lab.technician, event=event, reason="Inconvenient")
    assert "fell due" in unfit(run)


def test_a_routine_check_does_not_mend_a_failed_calibration(lab):
    lab.log(lab.balance, days_ago=3, failed=True)
    lab.log(lab.balance, days_ago=2, kind="check")
    assert "B1 Failed" in lab.bench.open(lab.balance).text
    assert "failed its calibration" in unfit(lab.start("core-displacement", CORE))
    lab.log(lab.balance, days_ago=1)
    assert not unfit(lab.start("core-displacement", CORE))


def test_a_run_begun_after_a_repair_on_the_same_day_is_not_recalled(lab):
    before = lab.start("core-displacement", CORE)
    failure = lab.log(lab.balance, kind="check", failed=True)
    lab.log(lab.balance, kind="check")
    lab.start("core-displacement", CORE)
    assert list(recalled(failure)) == [before]


def test_a_recall_stays_on_today_until_a_supervisor_closes_it(lab):
    certificate = lab.certificate()
    lab.log(lab.balance, kind="check", failed=True)
    page = lab.office.open("/").follow("Its recall is still open")
    page.press("Close the recall", text="It read 0.02 g low, which changes no result.")
    assert "recall" not in lab.office.open("/").text
    page = lab.bench.open(certificate)
    assert "changes no result" in page.text
    assert not page.errors
