"""A weighing keeps its instrument, its time and its calibration through a correction."""

from decimal import Decimal

import pytest

from density.bench.services import set_up
from density.bench.services.readings import NewReadings, save_readings
from density.bench.state.slots import Slot
from density.core.refusals import Refused
from density.results.certificates import amending
from tests.support.example_lab import CORE, days_ago, state, unfit

from .helpers import (
    CORES,
    GO,
    GOOD,
    at_bench,
    batch_of,
    by_worksheet,
    day,
    each_method,
    each_way_in,
    good_run,
    instrument_of,
    issue,
    old_sample,
    overdue_balance,
    printed,
    review,
    to_accept,
)

OVERDUE = "Balance B2 was used after its calibration fell due"


def weigh_on(lab, run, balance, key, text):
    typed = {Slot(1, key): text}
    save_readings(by=lab.technician, run_id=run.pk, new=NewReadings(typed, balance=balance))


@each_way_in
@pytest.mark.parametrize("again", [False, True])
@pytest.mark.thorough
def test_a_correction_keeps_an_overdue_balance_unless_it_was_weighed_again(lab, enter, again):
    _, (run,) = batch_of(lab, CORES, [lab.sample()])
    typed = {"d1-A": "1040", "balance": overdue_balance(lab).pk}
    lab.bench.open(f"/runs/{run}/steps/core/").press(GO, typed)
    assert OVERDUE in unfit(run)
    enter(lab, run, "A", "1400", again)
    assert state(run).value(Slot(1, "A")) == "1400"
    assert instrument_of(run, "A") == ("B1" if again else "B2")
    assert at_bench(run) == (["lifted"] if again else ["overdue"])


@each_method
@pytest.mark.thorough
def test_retyping_after_a_recalibration_does_not_trace_a_weighing_to_it(lab, method):
    balance, (_, (first, *_), key) = overdue_balance(lab), GOOD[method]
    with days_ago(3):
        run = good_run(lab, method, balance=balance)
    lab.log(balance, reference="NEW")
    for name, text in first.items():
        if name[0].isupper():
            by_worksheet(lab, run, name, f"{Decimal(text):.3f}")
    assert state(run).value(Slot(1, key)) == f"{Decimal(first[key]):.3f}"
    assert state(run).days == [day(3)]
    with pytest.raises(Refused, match=OVERDUE):
        lab.submit(run)


def test_emptying_a_box_first_changes_nothing(lab):
    run = good_run(lab, changed={"A": ""})
    weigh_on(lab, run, overdue_balance(lab), "A", "1040")
    by_worksheet(lab, run, "A", "")
    by_worksheet(lab, run, "A", "1400")
    assert OVERDUE in unfit(run)


def test_a_box_that_is_filled_again_once_its_balance_is_overdue_is_put_to_the_signer(lab):
    balance = overdue_balance(lab, due_days_ago=2)
    with days_ago(3):
        run = good_run(lab, balance=balance)
        lab.enter(run, {"D": ""}, reason="That was the wrong tin")
    lab.enter(run, {"D": "447"})
    assert to_accept(run) == ["lifted"]


def test_a_line_from_the_balance_is_a_new_weighing(lab):
    run = good_run(lab, changed={"A": ""})
    weigh_on(lab, run, overdue_balance(lab), "A", "1040")
    by_worksheet(lab, run, "A", "S S     1400.0 g")
    assert (instrument_of(run, "A"), at_bench(run)) == ("B1", ["lifted"])


def test_the_block_offers_to_weigh_again_and_the_same_figure_counts(lab):
    run = good_run(lab, changed={"A": ""})
    weigh_on(lab, run, overdue_balance(lab), "A", "1400")
    form = lab.bench.open(run).follow("Weigh again")
    assert "at least one new reading" in form.press("Save", reason="B2 is overdue").errors
    page = form.press("Save", {"d1-A": "1400", "reason": "B2 is overdue"})
    assert "1400 g (on B2) → 1400 g (on B1) Weighed again by The Technician" in page.text
    assert (unfit(run), to_accept(run)) == ("", ["lifted"])


def test_saying_that_it_was_another_balance_all_along_is_put_to_the_signer(lab):
    run = good_run(lab, balance=overdue_balance(lab))
    change = {"options": {}, "equipment": {"balance": lab.balance}, "reason": "Chosen wrongly"}
    set_up.change(by=lab.technician, run_id=run.pk, earlier_too=True, **change)
    assert to_accept(run) == ["lifted"]
    text = review(lab, lab.submit(run)).text
    assert f"on Balance B2 are now said to be on Balance B1. That lifts a block: {OVERDUE}" in text


@pytest.mark.parametrize("weighed_first", [True, False])
def test_taking_an_overdue_oven_off_a_run_that_it_served_is_put_to_the_signer(lab, weighed_first):
    with days_ago(400):
        oven = lab.instrument("oven", "OV1")
    run = lab.start(CORES, CORE if weighed_first else {}, oven=oven)
    change = {"options": {}, "equipment": {"oven": None}, "reason": "Not needed"}
    set_up.change(by=lab.technician, run_id=run.pk, earlier_too=False, **change)
    lab.enter(run, CORE)
    assert to_accept(run) == (["lifted"] if weighed_first else [])


def test_a_calibration_later_the_same_day_does_not_clear_a_weighing_unseen(lab):
    balance = overdue_balance(lab)
    before = good_run(lab, balance=balance)
    lab.log(balance)
    assert to_accept(before) == ["cleared-afterwards"]
    assert to_accept(good_run(lab, balance=balance)) == []


def test_an_amendment_that_adds_a_figure_adds_no_day_and_no_tester(lab):
    with days_ago(5):
        first = issue(lab, good_run(lab))
    amending.reopen(by=lab.supervisor, certificate=first, reason="The client sent a curve")
    lab.enter(first.run, {"max_dry_density": "1900"}, number=0, by=lab.manager)
    lab.enter(first.run, {"done_drive": "yes", "lift": "2"}, by=lab.manager)
    test = issue(lab, first.run).snapshot["test"]
    assert test["tested_on"] == [day(5).isoformat()]
    assert [each["name"] for each in test["tested_by"]] == ["The Technician"]


def test_weighing_again_adds_its_day_and_its_tester(lab):
    with days_ago(5):
        run = good_run(lab, sample=old_sample(lab))
    again = {Slot(1, "D"): "447"}
    save_readings(
        by=lab.manager, run_id=run.pk, new=NewReadings(again, weighed_again=again, reason="Damp")
    )
    test = issue(lab, run).snapshot["test"]
    assert test["tested_on"] == [day(5).isoformat(), day(0).isoformat()]
    assert [each["name"] for each in test["tested_by"]] == ["The Technician", "The Manager"]


def test_two_balances_are_told_apart_and_one_is_not_repeated(lab):
    run = good_run(lab, changed={"A": ""})
    lab.log(big := lab.instrument("balance", "B9", capacity=30_000))
    weigh_on(lab, run, big, "A", "1400")
    certificate = issue(lab, run)
    text = lab.bench.open(certificate).text
    assert "(W) 500 g on B1" in text
    assert "Core (A) 1400 g on B9" in text
    assert "Balance B1 (for empty container, W, D); Balance B9 (for A)" in printed(certificate)
    assert " on B1" not in lab.bench.open(issue(lab, good_run(lab))).text
