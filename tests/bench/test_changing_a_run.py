"""Repeats, a changed set-up, submitting, taking back and voiding."""

import pytest

from density.bench.doubts.instrument_uses import every_use
from density.bench.services import determinations, lifecycle
from density.core.refusals import Refused
from tests.support.example_lab import (
    ALL_PASSING,
    CORE,
    T100,
    T127,
    WEIGHED,
    codes,
    history_of,
    results,
    state,
)

TOO_FAR = {**T127[1], "M3": "1704.3"}


def test_duplicates_that_differ_are_set_aside_together_and_repeated(lab):
    run = lab.start("rms-t127", T127[0], TOO_FAR, options=ALL_PASSING)
    page = lab.bench.open(run).press("Set aside determination 2")
    page = page.press("Set aside determinations 1 and 2", reason="They disagree")
    typed = {f"d{n}-{key}": text for n in (3, 4) for key, text in T127[n - 3].items()}
    page = page.press("Save", typed)
    assert "Apparent density, passing 4.75 mm 2.67 g/mL" in page.text
    assert "1704.3" in page.text
    assert "Determination 2 was set aside by The Technician: They disagree" in page.text


def test_a_third_determination_cannot_outvote_a_failed_pair(lab):
    run = lab.start("rms-t127", T127[0], TOO_FAR, options=ALL_PASSING)
    with pytest.raises(Refused, match="at most 2"):
        determinations.add(by=lab.technician, run_id=run.pk)


def test_an_added_determination_must_be_finished_or_set_aside(lab):
    run = lab.start("aashto-t100", T100, options=WEIGHED)
    page = lab.bench.open(run).press("Add a determination")
    assert "Determination 2: Still to enter" in page.press("Submit for review").errors
    page.press("Set aside determination 2").press("Set aside determination 2", reason="Not needed")
    assert results(run) == {"specific_gravity": "2.70"}


def test_each_warning_needs_a_comment_which_lapses_when_its_figure_changes(lab):
    run = lab.start("aashto-t100", {**T100, "soak_h": "10"}, options=WEIGHED)
    page = lab.bench.open(run).press("Submit for review")
    assert "Each warning needs the technician's comment" in page.errors
    box = next(name for name in page.names if name.startswith("comment-"))
    assert page.press("Save", {box: "Client is in a hurry"}).value(box) == "Client is in a hurry"
    lab.enter(run, {"soak_h": "1"}, reason="Misread")
    assert "needs the technician's comment" in lab.bench.open(run).press("Submit for review").errors


def test_changing_the_set_up_drops_readings_from_the_result_but_not_from_the_record(lab):
    run = lab.start("aashto-t100", T100, options=WEIGHED)
    page = lab.bench.open(run).follow("Change the set-up")
    page = page.press("Save", wa_from="filling", reason="Filled yesterday")
    assert codes(run) == ["missing"]
    assert history_of(run, "Wa") == ["668.00"]
    assert "A weighing at the test temperature → A weighing at another temperature" in page.text


def test_choices_that_cannot_go_together_are_refused_later_too(lab):
    page = lab.bench.open(lab.start("tmh1-b15")).follow("Change the set-up")
    assert "apparent density only" in page.press("Save", liquid="paraffin", reason="Salts").errors


@pytest.mark.parametrize(("earlier_too", "balances"), [(False, ["B1", "B2"]), (True, ["B2"])])
def test_a_change_of_balance_covers_earlier_readings_only_if_asked(lab, earlier_too, balances):
    other, run = lab.instrument("balance", "B2"), lab.start("core-displacement", {"W": "500"})
    page = lab.bench.open(run).follow("Change the set-up")
    page.press("Save", uses_balance=other.pk, earlier_too=earlier_too, reason="Moved bench")
    lab.enter(run, {"A": "1400"})
    assert sorted({use.instrument.code for use in every_use(state(run))}) == balances


def test_a_submitted_run_can_be_changed_only_once_taken_back(lab):
    run = lab.submitted()
    with pytest.raises(Refused, match="Take it back"):
        lab.enter(run, {"A": "1410"}, reason="Reweighed")
    page = lab.bench.open(run).press("Take it back")
    assert not page.press("Save", {"d1-A": "1410", "reason": "Reweighed"}).errors


def test_a_voided_run_stays_on_the_record_and_gives_no_result(lab):
    run = lab.start("core-displacement", CORE)
    page = lab.bench.open(run).follow("Void the run").press(f"Void {run}", reason="Wrong sample")
    assert "Wrong sample" in page.text
    assert "Core (A) 1400 g" in page.text
    assert "1796.2" not in page.text
    lab.bench.open(f"/runs/{run}/draft.pdf", status=409)
    with pytest.raises(Refused, match="voided"):
        lifecycle.submit(by=lab.technician, run_id=run.pk)
