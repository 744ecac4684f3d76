"""A sample counts once, and its lot says what each result was measured against."""

import pytest

from density.bench.services import set_up
from density.results.lots.summary import Part
from tests.results.doubts.helpers import issue, to_accept
from tests.results.links.test_doubts import core_on
from tests.results.reports.helpers import amended, printed, words
from tests.support.example_lab import CORE
from tests.support.links import clients_reference
from tests.support.lots import (
    lot_of_cores,
    lot_with_a_retest,
    make_lot,
    maximum_for,
    parts,
    signed_cores,
    specify_lots,
    summary_of,
    weighed_core,
)
from tests.support.reports import METHOD, report_of

pytestmark = pytest.mark.each_database


def judged(lot):
    summary = summary_of(lot)
    return summary.measures[0].count, summary.limits[0].low, summary.verdict


def started_twice(lab):
    """A lot whose third core has an empty run, and a later run that is approved."""
    specify_lots(lab, "97.0")
    samples = [lab.sample(reference=f"Core {n}") for n in (1, 2, 3)]
    lot, forgotten = make_lot(lab, samples), lab.start(METHOD, sample=samples[2])
    return lot, forgotten, signed_cores(lab, ["96.0", "97.6", "99.4"], samples)[2]


def finish(lab, run):
    lab.enter(run, CORE)
    lab.enter(run, {"max_dry_density": maximum_for("99.0")}, 0)
    return issue(lab, run)


def test_a_run_that_is_started_first_and_finished_last_is_the_retest(lab):
    """96.0, 97.6 and 99.4 give 97.67 − 0.52 × 1.701 = 96.8. With 99.0 as a fourth they pass."""
    lot, forgotten, signed_first = started_twice(lab)
    assert summary_of(lot).verdict == "undecided"
    finish(lab, forgotten)
    expected = [(Part.COUNTS, "99.4"), (Part.RETEST_UNDECIDED, "99.0")]
    assert (parts(lot)[2:], judged(lot)) == (expected, (3, "96.8", "fail"))

    assert amended(lab, signed_first).signed.repeats is None
    assert [part for part, _ in parts(lot)[2:]] == [Part.COUNTS, Part.RETEST_UNDECIDED]

    page = lab.office.open(lot).follow("Decide")
    page.press("Record the decision", replaces="yes", reason="The batch's is the right one")
    assert parts(lot)[3] == (Part.COUNTS, "99.0")


def test_it_is_a_second_result_if_someone_says_that_it_is_separate(lab):
    lot, forgotten, _ = started_twice(lab)
    set_up.set_retest_of(
        by=lab.technician, run_id=forgotten.pk, repeats=None, is_separate=True, reason="Two cores"
    )
    finish(lab, forgotten)
    assert judged(lot) == (4, "97.0", "pass")


def test_an_older_run_that_is_moved_in_does_not_count_by_itself(lab):
    specify_lots(lab)
    moved = weighed_core(lab, "99.9")
    lot, certificates = lot_of_cores(lab, ["97.6", "98.4", "95.6"])
    sample = certificates[2].run.sample
    set_up.move_to_sample(by=lab.technician, run_id=moved.pk, sample=sample, reason="Its retest")
    issue(lab, moved)
    assert parts(lot)[2:] == [(Part.COUNTS, "95.6"), (Part.RETEST_UNDECIDED, "99.9")]


def test_a_retest_against_another_reference_density_says_so_everywhere(lab):
    """1796.25 kg/m³ is 93.6 % of 1920, and 99.3 % of 1809."""
    clients_reference(lab, "1809")
    clients_reference(lab, "1920", is_corrected=True)
    specify_lots(lab, least=1)
    first = issue(lab, core_on(lab, "2"))
    lot = make_lot(lab, [sample := first.run.sample])
    assert "Against reference" not in lab.office.open(lot).text

    retest = core_on(lab, "2", sample=sample)
    assert "other-reference" not in to_accept(retest)
    lab.enter(retest, {"reference_density": "1"}, 0, reason="The other")
    assert "other-reference" in to_accept(retest)
    issue(lab, retest)

    page = lab.office.open(lot).follow("Decide")
    assert "93.6 %, against reference density 2 (1920 kg/m³)" in page.text
    assert "99.3 %, against reference density 1 (1809 kg/m³)" in page.text
    text = words(printed(report_of(lab, first)).select_one(".lot"))
    assert "Against reference density 1 (1809 kg/m³)" in text


def test_a_page_that_was_opened_before_a_decision_does_not_overrule_it(lab):
    lot, _ = lot_with_a_retest(lab)
    other = lab.visit(lab.person("second", "supervisor"))
    stale = other.open(lot).follow("Decide")
    lab.office.open(lot).follow("Decide").press("Record the decision", replaces="no", reason="Wet")
    refused = stale.press("Record the decision", replaces="yes", reason="Re-rolled")
    assert "has decided on this retest since you opened the page: “Wet”" in refused.errors
    assert parts(lot)[1][0] == Part.RETEST_DECLINED

    page = other.open(lot).follow("Change the decision")
    page.press("Record the decision", replaces="yes", reason="Re-rolled")
    assert parts(lot)[1][0] == Part.COUNTS
