"""Putting samples in a lot, and the ways in which it can lose or replace a result."""

import pytest

from density.bench.services import batches, lifecycle, set_up
from density.core.refusals import Refused
from density.methods.catalogue import methods
from density.results.lots import grouping
from density.results.models import Lot
from density.samples import register
from tests.results.charts.helpers import issue
from tests.results.reports.helpers import reopen, withdraw
from tests.support.lots import (
    FIVE,
    lot_of_cores,
    make_lot,
    other_project,
    parts,
    specify_lots,
    summary_of,
    weighed_core,
    weighed_retest,
)
from tests.support.reports import METHOD, job_of_cores


def lot_with_a_low_core_at_the_bench(lab):
    specify_lots(lab, least=1)
    lot, _ = lot_of_cores(lab, ["98.0"])
    run = weighed_core(lab, "91.0")
    grouping.add_samples(by=lab.technician, lot=lot, samples=[run.sample])
    return lot, run


@pytest.mark.each_database
def test_a_job_and_a_batch_go_into_a_lot_with_one_form_each(lab):
    job, _ = job_of_cores(lab, 3, signed=0)
    form = lab.bench.open(job).follow("Put in a lot")
    assert "Give the lot a name." in form.press("Save").errors
    page = form.press("Save", name="Lot  7", layer="Base", extent="Ch 0 to 200")
    form.press("Save")  # a double click
    lot = Lot.objects.get()
    assert "Layer Base Extent Ch 0 to 200 Samples 3" in page.text
    assert len(summary_of(lot).awaited) == 3

    samples = [job.samples.first(), lab.sample(), lab.sample()]
    equipment = {"balance": lab.balance}
    batch = batches.start(
        by=lab.technician,
        samples=samples,
        method=methods()[METHOD],
        options={},
        equipment=equipment,
    )
    form = lab.bench.open(batch).follow("Put in a lot")
    assert "already has a lot called “lot 7”" in form.press("Save", name="lot 7").errors
    assert "Choose “A new lot”" in form.press("Save", lot=str(lot.pk)).errors
    form.press("Save", name="")
    assert len(summary_of(lot).awaited) == 5
    assert "Lot 7 · Base · Ch 0 to 200 · 5 samples" in lab.bench.open(batch).text


@pytest.mark.each_database
def test_a_sample_is_in_one_lot_of_its_own_project(lab):
    make_lot(lab, [sample := lab.sample()])
    with pytest.raises(Refused, match="already in the lot “Lot 14”"):
        make_lot(lab, [sample], "Lot 15")
    with pytest.raises(Refused, match="is not in the project J1"):
        make_lot(lab, [lab.sample(project=other_project(lab))], "Lot 15")
    assert Lot.objects.count() == 1


def test_an_untested_sample_leaves_freely_and_an_empty_lot_can_be_voided(lab):
    lot = make_lot(lab, [lab.start().sample])
    page = lab.bench.open(lot).follow("Take out").press("Take it out")
    assert parts(lot) == []
    page.follow("Void").press("Void the lot", reason="A slip")
    assert "Lot 14" not in lab.bench.open("/lots/").text
    make_lot(lab)


def test_even_an_unapproved_result_leaves_only_by_a_supervisor_and_stays_on_view(lab):
    lot, run = lot_with_a_low_core_at_the_bench(lab)
    for by, cause in ((lab.technician, "only a supervisor"), (lab.supervisor, "Give a reason")):
        with pytest.raises(Refused, match=cause):
            grouping.take_out(by=by, lot=lot, sample=run.sample)
    form = lab.office.open(lot).follow(f"Take out {run.sample}")
    assert f"{run}: Compaction 91.0 %." in form.text
    page = form.press("Take it out", reason="From the next lift")
    assert "Taken out by The Supervisor" in page.text
    assert parts(lot) == [("counts", "98.0"), ("taken-out", "91.0")]
    assert summary_of(lot).verdict == "pass"

    second = make_lot(lab, [run.sample], "Lot 15")
    assert "It was in the lot “Lot 14”" in lab.bench.open(second).text


@pytest.mark.parametrize("how", ["voided", "emptied", "withdrawn", "run moved", "sample moved"])
def test_a_lost_result_stays_on_view_and_holds_up_the_verdict(lab, how):
    lot, run = lot_with_a_low_core_at_the_bench(lab)
    sample, by = run.sample, lab.technician
    if how == "emptied":
        lab.enter(run, {"A": ""}, reason="Misread")
    if how in ("voided", "emptied"):
        lifecycle.void(by=by, run_id=run.pk, reason="Lost")
        register.void(by=by, sample=sample, reason="Thrown away")
    elif how == "withdrawn":
        withdraw(lab, issue(lab, run))
    elif how == "run moved":
        set_up.move_to_sample(by=by, run_id=run.pk, sample=lab.sample(), reason="Lost")
        lab.enter(run, {"A": "1450"}, reason="Misread")
    else:
        register.correct(
            by=by, sample=sample, details={"project": other_project(lab)}, reason="Lost"
        )
    summary = summary_of(lot)
    lost = summary.entries[1]
    part = {"emptied": "voided"}.get(how, how.split()[-1])
    assert (lost.part, lost.values["compaction"], lost.reason) == (part, "91.0", "Lost")
    assert (summary.verdict, summary.awaited) == ("undecided", [sample.number])
    assert f"A result was lost on {sample}" in lab.bench.open(lot).text

    grouping.take_out(by=lab.supervisor, lot=lot, sample=sample, reason="No other core")
    assert summary_of(lot).verdict == "pass"
    assert ": Lost · Taken out by The Supervisor" in lab.bench.open(lot).text


def test_a_run_that_gave_nothing_is_no_loss_and_the_next_is_no_retest(lab):
    lot = make_lot(lab, [sample := lab.sample()])
    lifecycle.void(by=lab.technician, run_id=lab.start(sample=sample).pk, reason="Wrong method")
    issue(lab, weighed_core(lab, "98.0", sample))
    assert parts(lot) == [("counts", "98.0")]


def test_a_certificate_leaves_with_its_run_only_once_it_is_amended(lab):
    lot, [first, _] = lot_of_cores(lab, FIVE[:2])
    reopen(lab, first)
    set_up.move_to_sample(
        by=lab.technician, run_id=first.run_id, sample=lab.sample(), reason="Mixed"
    )
    assert parts(lot) == [("counts", "97.4"), ("counts", "98.6")]
    issue(lab, first.run)
    assert parts(lot) == [("moved", "97.4"), ("counts", "98.6")]


@pytest.mark.each_database
@pytest.mark.parametrize("where", ["same sample", "new sample", "new sample in the lot"])
def test_a_retest_counts_only_by_a_decision(lab, where):
    """With 98.0 for 95.9, the mean is 97.98 and s is 0.9176, so the value is 97.4."""
    specify_lots(lab)
    lot, certificates = lot_of_cores(lab)
    low = certificates[2]
    if where == "same sample":
        run = weighed_core(lab, "98.0", low.run.sample)
    else:
        run = weighed_retest(lab, low, "98.0")
    if where == "new sample in the lot":
        grouping.add_samples(by=lab.technician, lot=lot, samples=[run.sample])
    assert parts(lot)[2:4] == [("counts", "95.9"), ("retest-awaited", None)]
    retest = issue(lab, run)
    assert parts(lot)[2:4] == [("counts", "95.9"), ("retest-undecided", "98.0")]
    verdict = "undecided" if where == "new sample in the lot" else "fail"
    assert (summary_of(lot).limits[0].low, summary_of(lot).verdict) == ("96.7", verdict)

    form = lab.office.open(retest).follow("Lot 14").follow("Decide")
    assert form.press("Record the decision", replaces="yes").errors
    page = form.press("Record the decision", reason="Rolled again")
    assert parts(lot)[2:4] == [("replaced", "95.9"), ("counts", "98.0")]
    assert (summary_of(lot).limits[0].low, summary_of(lot).verdict) == ("97.4", "pass")
    if where == "new sample":
        with pytest.raises(Refused, match="counts as a retest in the lot “Lot 14”"):
            make_lot(lab, [run.sample], "Lot 15")
        withdraw(lab, retest)
        assert parts(lot)[2:4] == [("counts", "95.9"), ("withdrawn", "98.0")]
        form = lab.office.open(lot).follow("Judge without it")
        form.press("Judge the lot without it", reason="Wet")
    else:
        page.follow("Change the decision").press("Record the decision", replaces="no", reason="No")
        assert parts(lot)[2:4] == [("counts", "95.9"), ("retest-declined", "98.0")]
    assert summary_of(lot).verdict == "fail"


def test_voiding_a_low_core_and_testing_again_still_needs_a_decision(lab):
    lot, run = lot_with_a_low_core_at_the_bench(lab)
    lifecycle.void(by=lab.technician, run_id=run.pk, reason="Looks wrong")
    retest = issue(lab, weighed_core(lab, "99.0", run.sample))
    assert summary_of(lot).verdict == "undecided"
    decision = {"lot": lot, "run_number": retest.run.number, "replaces": True, "reason": "Cracked"}
    grouping.decide(by=lab.supervisor, **decision)
    assert parts(lot) == [("counts", "98.0"), ("voided", "91.0"), ("counts", "99.0")]
    assert summary_of(lot).verdict == "pass"


def test_taking_an_original_out_does_not_let_its_retest_count_with_no_decision(lab):
    lot, [low] = lot_of_cores(lab, ["91.0"])
    retest = issue(lab, weighed_retest(lab, low, "99.0"))
    grouping.add_samples(by=lab.technician, lot=lot, samples=[retest.run.sample])
    grouping.take_out(by=lab.supervisor, lot=lot, sample=low.run.sample, reason="Low")
    assert parts(lot) == [("retest-undecided", "99.0"), ("taken-out", "91.0")]
    grouping.take_out(by=lab.supervisor, lot=lot, sample=retest.run.sample, reason="Verge")
    assert parts(lot) == [("taken-out", "91.0"), ("taken-out", "99.0")]
