"""Equipment that is not fit for the test, and concessions."""

import pytest
from django.core.exceptions import PermissionDenied

from density.bench import doubts
from density.bench.doubts.instrument_uses import every_use
from density.bench.services import concessions
from density.core.refusals import Refused
from density.equipment.services import logbook
from density.lab import clock
from tests.support.example_lab import ALL_PASSING, CORE, T100, T127, WEIGHED, days_ago, state, unfit
from tests.support.pdf_text import needs_pango, text_of

GO = "Save and go on"


@pytest.mark.parametrize(("due_in", "blocked"), [(0, False), (-1, True)])
def test_equipment_is_fit_up_to_and_on_its_due_date(lab, due_in, blocked):
    with days_ago(-due_in):
        lab.log(lab.balance, days_ago=100, due_on=clock.now().date())
    page = lab.bench.open(lab.start("core-displacement", CORE)).press("Submit for review")
    assert ("Balance B1 was used after its calibration fell due" in page.errors) == blocked
    assert ("is submitted for review" in page.text) != blocked


def test_it_is_the_day_of_the_reading_that_counts(lab):
    lab.log(lab.balance, days_ago=370)
    with days_ago(10):
        in_time = lab.start("core-displacement", CORE)
    with days_ago(2):
        late = lab.start("core-displacement", CORE)
    lab.log(lab.balance)
    assert not unfit(in_time)
    assert "fell due" in unfit(late)


def test_a_run_copied_from_paper_is_judged_on_its_date_tested(lab):
    lab.log(lab.balance, days_ago=370)
    with days_ago(10):
        sample, then = lab.sample(), clock.now().date()
    run = lab.start("core-displacement", CORE, sample=sample)
    assert "fell due" in unfit(run)
    lab.enter(run, {"tested_on": then.isoformat()}, number=0)
    assert not unfit(run)


def test_overdue_equipment_shows_on_the_first_step_and_on_today(lab):
    oven = lab.instrument("oven", "OV1", check_months=1)
    lab.log(oven, days_ago=45)
    run = lab.start(oven=oven)
    page = lab.bench.open(f"/runs/{run}/steps/preparation/")
    assert "Oven OV1 was used after its routine check fell due" in page.errors
    assert "It cannot be submitted" in lab.bench.open("/").text
    lab.log(oven, kind="check")
    assert not unfit(run)


def test_equipment_with_no_calibration_gets_one_interval_of_grace(lab):
    with days_ago(370):
        old = lab.instrument("balance", "B2")
    assert not unfit(lab.start("core-displacement", CORE))
    assert "fell due" in unfit(lab.start("core-displacement", CORE, balance=old))


def test_only_readings_taken_while_it_was_withdrawn_are_blocked(lab):
    def move(in_use):
        logbook.set_in_use(by=lab.technician, instrument=lab.balance, in_use=in_use, reason="Away")

    before, during, after = lab.start("core-displacement", CORE), lab.start(), lab.start()
    move(False)
    lab.enter(during, CORE)
    move(True)
    lab.enter(after, CORE)
    assert "was used after it was withdrawn" in unfit(during)
    assert not unfit(before)
    assert not unfit(after)


def test_a_failed_check_stops_a_run_that_is_already_waiting_for_review(lab):
    run = lab.submitted()
    lab.log(lab.balance, kind="check", failed=True)
    with pytest.raises(Refused, match="failed its routine check"):
        lab.approve(run)
    lab.log(lab.balance)
    assert "in doubt" in unfit(run)
    assert not unfit(lab.start("core-displacement", CORE))


@pytest.mark.parametrize(
    ("kind", "details", "cause"),
    [
        ("balance", {"readability": "0.1"}, "reads to 0.1 g; the method needs 0.01 g or finer"),
        ("balance", {"readability": "0.01", "capacity": 700}, ""),
        ("balance", {"capacity": 699}, "(Wb) is 699.54 g, more than the capacity of Balance X"),
        ("thermometer", {"readability": "1"}, "the method needs 0.5 °C or finer"),
        ("pycnometer", {"capacity": 50}, "takes 50 mL; the method needs at least 100 mL"),
        ("pycnometer", {"capacity": 100}, ""),
    ],
)
def test_t100_rules_out_the_wrong_equipment(lab, kind, details, cause):
    item = lab.instrument(kind, "X", **details)
    readings = T100 | ({"pycnometer": "X"} if kind == "pycnometer" else {})
    uses = {} if kind == "pycnometer" else {kind: item}
    found = unfit(lab.start("aashto-t100", readings, options=WEIGHED, **uses))
    assert cause in found
    assert bool(found) == bool(cause)


@pytest.mark.parametrize(
    ("method", "options", "capacity", "wanted"),
    [
        ("rms-t127", ALL_PASSING, 500, "800 to 1200 mL"),
        ("rms-t129", {}, 1000, "500 mL"),
        ("tmh1-b15", {"size": "small"}, 500, "50 to 100 mL"),
        ("tmh1-b15", {"size": "large"}, 100, "500 to 1000 mL"),
        ("aashto-t100", {**WEIGHED, "route": "natural", "cohesive": "yes"}, 250, "500 mL"),
    ],
)
def test_each_method_has_its_size_of_pycnometer(lab, method, options, capacity, wanted):
    lab.instrument("pycnometer", "X", capacity=capacity)
    lab.enter(run := lab.start(method, options=options), {"pycnometer": "X"})
    assert f"the method needs {wanted}" in unfit(run)


def test_the_whole_sample_can_be_weighed_on_a_bigger_coarser_balance(lab):
    platform = lab.instrument("balance", "B9", capacity=30_000, readability="1")
    run = lab.start("rms-t127", *T127)
    typed = {"d0-sample_mass": "8210", "d0-passing_mass": "7400", "balance": platform.pk}
    lab.bench.open(f"/runs/{run}/steps/sieve/").press(GO, typed)
    assert not unfit(run)
    assert {"B1", "B9"} <= {use.instrument.code for use in every_use(state(run))}


def test_a_missing_balance_cannot_be_conceded(lab):
    run = lab.start("core-displacement", CORE, balance=None)
    (problem,) = doubts.blocking(state(run))
    assert "No balance is recorded" in problem.message
    with pytest.raises(Refused):
        concessions.grant(by=lab.supervisor, run_id=run.pk, token=problem.token, reason="Please")


@needs_pango
def test_a_concession_lets_the_run_through_and_prints_as_a_departure(lab):
    lab.log(lab.balance, days_ago=370)
    run = lab.start("core-displacement", CORE)
    page = lab.office.open(run).follow("Grant a concession")
    page.press("Grant a concession", reason="Checked with a 1 kg mass that morning")
    text = text_of(lab.approve(lab.submit(run)))
    assert "Departures from the method Balance B1 was used after its calibration fell due" in text
    assert "Concession by The Supervisor: Checked with a 1 kg mass that morning" in text


def test_a_concession_needs_a_second_person_and_covers_only_what_it_names(lab):
    small = lab.instrument("balance", "B2", capacity=1000)
    run = lab.start("core-displacement", CORE, balance=small)
    lab.enter(run, {"lift": "2"}, by=lab.manager)
    asked = {"run_id": run.pk, "token": doubts.blocking(state(run))[0].token, "reason": "Halved"}
    with pytest.raises(PermissionDenied):
        concessions.grant(by=lab.technician, **asked)
    with pytest.raises(Refused, match="someone else must grant"):
        concessions.grant(by=lab.manager, **asked)
    concessions.grant(by=lab.supervisor, **asked)
    assert not unfit(run)
    lab.enter(run, {"A": "1450"}, reason="Reweighed")
    assert "is 1450 g" in unfit(run)


def test_equipment_is_added_on_the_spot_and_nothing_chosen_or_typed_is_lost(lab):
    page = lab.bench.open(lab.sample()).follow("Start a test").follow("TMH1 B15")
    page = page.press("Add", size="small")
    page = page.press("Save", code="B2", capacity="220", readability="0,001")
    assert page.value("size") == "small"
    page = page.press("Start the test").press(GO).press("Add a pycnometer", {"d1-E": "31.204"})
    page = page.press("Save", code="P9", capacity="100")
    assert (page.value("d1-E"), page.value("d1-pycnometer")) == ("31.204", "P9")
    assert page.value("balance") == ""
    assert "Weighed on B2" in page.text


def test_a_run_cannot_start_without_its_balance_and_thermometer(lab):
    page = lab.bench.open(lab.sample()).follow("Start a test").follow("RMS T129")
    page = page.press("Start the test", uses_balance="", uses_thermometer="")
    assert "Choose the balance" in page.errors
    assert "Choose the thermometer" in page.errors
