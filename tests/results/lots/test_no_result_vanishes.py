"""A result leaves a lot only by a supervisor's decision, and no other project's comes into it.

The four good cores and one of 90.0 have a mean of 96.98 and an s of 3.910, so their value is 94.4.
"""

import pytest
from django.core.exceptions import PermissionDenied

from density.bench.services import determinations, lifecycle, set_up
from density.core.refusals import Refused
from density.lab.method_settings import change_method_settings
from density.results.lots import grouping
from density.samples import register
from tests.results.charts.helpers import issue
from tests.results.reports.helpers import printed, reopen, withdraw, words
from tests.support.example_lab import CORE
from tests.support.links import POINTS, clients_reference
from tests.support.lots import (
    lot_of_cores,
    make_lot,
    other_project,
    parts,
    signed_cores,
    specify_lots,
    summary_of,
    weighed_core,
    weighed_retest,
)
from tests.support.reports import METHOD, report_of

GOOD = ("98.4", "98.6", "99.1", "98.8")


def small_lot(lab):
    """A lot that passes on one core, that core's certificate, and its untested second sample."""
    specify_lots(lab, least=1)
    lot, [good] = lot_of_cores(lab, GOOD[:1])
    grouping.add_samples(by=lab.technician, lot=lot, samples=[sample := lab.sample()])
    return lot, good, sample


def judged(lot):
    summary = summary_of(lot)
    return summary.limits[0].measure.count, summary.limits[0].low, summary.verdict


def reported(lab, *certificates):
    return words(printed(report_of(lab, *certificates)))


def move(lab, run, sample):
    set_up.move_to_sample(by=lab.technician, run_id=run.pk, sample=sample, reason="Mixed up")


def amend_to(lab, certificate, sample):
    reopen(lab, certificate)
    move(lab, certificate.run, sample)
    return issue(lab, certificate.run)


def separate(lab, run):
    set_up.set_retest_of(
        by=lab.technician, run_id=run.pk, repeats=None, is_separate=True, reason="Another core"
    )
    return run


def set_aside(lab, run, number=1):
    determinations.set_aside(by=lab.technician, run_id=run.pk, number=number, reason="Cracked")


def void(lab, run):
    lifecycle.void(by=lab.technician, run_id=run.pk, reason="Cracked")


def correct(lab, sample, **details):
    register.correct(by=lab.technician, sample=sample, details=details, reason="Misbooked")
    sample.refresh_from_db()


def decide(lab, lot, retest, replaces=True):
    number = retest.run.number
    grouping.decide(by=lab.supervisor, lot=lot, run_number=number, replaces=replaces, reason="Ok")


def test_a_core_that_was_set_aside_is_taken_out_only_by_a_supervisor(lab):
    lot, _, sample = small_lot(lab)
    set_aside(lab, weighed_core(lab, "90.0", sample))
    assert parts(lot)[1:] == [("set-aside", "90.0"), ("awaited", None)]
    with pytest.raises(Refused, match="only a supervisor"):
        grouping.take_out(by=lab.technician, lot=lot, sample=sample)
    grouping.take_out(by=lab.supervisor, lot=lot, sample=sample, reason="No other core")
    assert parts(lot)[1:] == [("taken-out", "90.0")]


@pytest.mark.parametrize(
    "how",
    [
        pytest.param("set aside", marks=pytest.mark.each_database),
        "set aside, voided",
        "voided",
        "moved out",
        "moved within",
        "withdrawn",
    ],
)
def test_another_test_does_not_replace_a_lost_result_with_no_decision(lab, how):
    lot, good, sample = small_lot(lab)
    low = weighed_core(lab, "90.0", sample)
    if "set aside" in how:
        set_aside(lab, low)
    if "voided" in how:
        void(lab, low)
    elif "moved" in how:
        move(lab, low, good.run.sample if how == "moved within" else lab.sample())
    elif how == "withdrawn":
        withdraw(lab, issue(lab, low))
    if how == "set aside":
        lab.enter(low, CORE | {"A": "1560"}, 2)
        issue(lab, low)
    else:
        issue(lab, separate(lab, weighed_core(lab, "98.5", sample)))
    [lost] = summary_of(lot).undecided_losses
    assert (lost.values["compaction"], summary_of(lot).verdict) == ("90.0", "undecided")
    with pytest.raises(PermissionDenied):
        grouping.do_without(by=lab.technician, lot=lot, key=lost.loss, reason="Low")

    form = lab.office.open(lot).follow("Judge without it")
    assert "Compaction 90.0 %" in form.text
    form.press("Judge the lot without it", reason="Not a fair core")
    form.press("Judge the lot without it", reason="Not a fair core")  # a double click
    assert lot.loss_decisions.count() == 1
    assert judged(lot) == (2, "98.4", "pass")
    text = reported(lab, good)
    for expected in ("(90.0)", "Left out of the verdict by The Supervisor", "Not a fair core"):
        assert expected in text


def test_what_never_gave_a_result_is_set_aside_quietly(lab):
    lot = make_lot(lab, [core := lab.sample(), soil := lab.sample()])
    set_aside(lab, lab.start(METHOD, {"A": CORE["A"]}, sample=core))
    set_aside(lab, lab.start("moisture-density", *POINTS, sample=soil), 3)
    assert {part for part, _ in parts(lot)} == {"awaited"}


@pytest.mark.parametrize("order", [(0, 4), (4, 0)])
def test_swapped_labels_are_put_right_with_no_decision_and_the_same_verdict(lab, order):
    specify_lots(lab)
    lot, certificates = lot_of_cores(lab, [*GOOD, "90.0"])
    first, second = (certificates[n] for n in order)
    samples = first.run.sample, second.run.sample
    amend_to(lab, first, samples[1])
    amend_to(lab, second, samples[0])
    assert judged(lot) == (5, "94.4", "fail")
    assert [part for part, _ in parts(lot)] == ["counts"] * 5


def test_a_test_is_no_retest_once_the_other_has_moved_to_its_own_sample(lab):
    """With 98.0 too, the mean is 97.15 and s is 3.522, and k is 0.72."""
    specify_lots(lab)
    lot, certificates = lot_of_cores(lab, [*GOOD, "98.0"])
    grouping.add_samples(by=lab.technician, lot=lot, samples=[own := lab.sample()])
    signed_cores(lab, ["90.0"], [certificates[4].run.sample])
    amend_to(lab, certificates[4], own)
    assert judged(lot) == (6, "94.6", "fail")


def test_a_decision_follows_a_retest_through_its_amendment_but_not_to_another_original(lab):
    specify_lots(lab, least=1)
    lot, [low, other] = lot_of_cores(lab, ["90.0", "91.0"])
    retest = issue(lab, weighed_retest(lab, low, "99.0"))
    decide(lab, lot, retest)
    reopen(lab, retest)
    set_up.set_retest_of(
        by=lab.technician, run_id=retest.run_id, repeats=other.run, is_separate=False, reason="Slip"
    )
    assert parts(lot) == [("replaced", "90.0"), ("counts", "99.0"), ("counts", "91.0")]
    issue(lab, retest.run)
    assert parts(lot) == [("counts", "90.0"), ("counts", "91.0"), ("retest-undecided", "99.0")]


def test_what_was_already_decided_against_is_lost_quietly(lab):
    specify_lots(lab, least=1)
    lot, [low] = lot_of_cores(lab, ["90.0"])
    chosen, declined = (issue(lab, weighed_retest(lab, low, each)) for each in ("98.0", "99.0"))
    decide(lab, lot, chosen)
    decide(lab, lot, declined, replaces=False)
    withdraw(lab, low)
    withdraw(lab, declined)
    assert judged(lot) == (1, "98.0", "pass")


@pytest.mark.parametrize("original", ["never in", "taken out"])
def test_a_retest_without_its_original_needs_a_decision_and_both_print(lab, original):
    specify_lots(lab, least=1)
    [low] = signed_cores(lab, ["90.0"])
    retest = issue(lab, weighed_retest(lab, low, "99.0"))
    lot = make_lot(lab, [low.run.sample] if original == "taken out" else [])
    if original == "taken out":
        grouping.take_out(by=lab.supervisor, lot=lot, sample=low.run.sample, reason="Verge")
    grouping.add_samples(by=lab.technician, lot=lot, samples=[retest.run.sample])
    assert judged(lot) == (0, "", "undecided")
    form = lab.office.open(lot).follow("Decide")
    form.press("Record the decision", replaces="yes", reason="Rolled again")
    assert judged(lot) == (1, "99.0", "pass")
    assert reported(lab, retest).count("(90.0)") == 1
    assert not report_of(lab, low).signed.lots


def test_calling_a_low_core_a_retest_of_a_good_one_does_not_drop_it(lab):
    lot, good, sample = small_lot(lab)
    low = issue(lab, weighed_retest(lab, good, "90.0", sample))
    assert summary_of(lot).awaited == [sample.number]
    with pytest.raises(Refused, match="only a supervisor"):
        grouping.take_out(by=lab.technician, lot=lot, sample=sample)
    decide(lab, lot, low, replaces=False)
    assert judged(lot) == (1, "98.4", "pass")
    for each in (sample, good.run.sample):
        grouping.take_out(by=lab.supervisor, lot=lot, sample=each, reason="Verge")
        assert sorted(value for _, value in parts(lot)) == ["90.0", "98.4"]


def test_nothing_shows_of_a_sample_after_it_left_for_another_project(lab):
    lot, good, sample = small_lot(lab)
    begun = lab.start(METHOD, sample=sample)
    correct(lab, sample, project=other_project(lab), reference="Their pad")
    lab.enter(begun, CORE)
    void(lab, begun)
    move(lab, weighed_core(lab, "91.3"), sample)
    issue(lab, weighed_core(lab, "91.3", sample))
    assert parts(lot) == [("counts", "98.4"), ("awaited", None)]
    page = lab.bench.open(lot)
    assert f"{sample} is now in another project. Take it out" in page.text
    assert "Their pad" not in page.text + str(report_of(lab, good).snapshot)
    page.follow(f"Take out {sample}").press("Take it out")
    assert (parts(lot), summary_of(lot).verdict) == ([("counts", "98.4")], "pass")


def test_a_certificate_of_another_project_counts_only_once_it_is_amended(lab):
    [theirs] = signed_cores(lab, ["98.0"], [sample := lab.sample(project=other_project(lab))])
    correct(lab, sample, project=lab.project)
    lot = make_lot(lab, [sample])
    assert parts(lot) == [("awaited", None)]
    assert "was signed for another project" in lab.bench.open(lot).text
    reopen(lab, theirs)
    issue(lab, theirs.run)
    assert parts(lot) == [("counts", "98.0")]


def test_a_retest_cannot_count_from_another_project(lab):
    lot, [low] = lot_of_cores(lab, ["90.0"])
    run, project = weighed_retest(lab, low, "99.0"), other_project(lab)
    with pytest.raises(Refused, match="is in another project"):
        move(lab, run, lab.sample(project=project))
    retest = issue(lab, run)
    correct(lab, run.sample, project=project, reference="Their pad")
    with pytest.raises(Refused, match="is now in another project"):
        decide(lab, lot, retest)
    reopen(lab, retest)
    theirs = issue(lab, run)
    assert parts(lot) == [("counts", "90.0"), ("moved", "99.0")]
    text = lab.office.open(lot).text
    assert "Their pad" not in text
    assert theirs.number not in text
    assert "Judge without it" in text


def test_a_lost_figure_outlasts_a_cleared_reference_and_a_change_of_rounding(lab):
    """1796.25 kg/m³ is 90.0 % of 1995."""
    lot, _, sample = small_lot(lab)
    clients_reference(lab, "1995")
    low = lab.start(METHOD, CORE, sample=sample)
    lab.enter(low, {"reference_density": "1"}, 0)
    lab.enter(low, {"reference_density": ""}, 0, reason="Wrong one")
    void(lab, low)
    assert parts(lot)[1] == ("voided", "90.0")
    change_method_settings(by=lab.manager, limits={}, settings={METHOD: {"rounding": "final"}})
    assert parts(lot)[1] == ("voided", "90.0")
