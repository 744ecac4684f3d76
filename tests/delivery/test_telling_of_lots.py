"""A client who holds a lot's report is told when its verdict no longer stands."""

from density.results.reports import issuing
from tests.results.doubts.helpers import issue
from tests.results.reports.helpers import reopen
from tests.support.lots import lot_of_cores, specify_lots
from tests.support.reports import report_of

from .helpers import hand_over


def amended_lot(lab, holder, maximum):
    """A lot of three at 98.0 % passes 97.0, until one core's maximum dry density is corrected."""
    specify_lots(lab)
    _, (first, *others) = lot_of_cores(lab, ["98.0"] * 3)
    report = report_of(lab, first, *others)
    hand_over(lab, report, holder)
    reopen(lab, first)
    lab.enter(first.run, {"max_dry_density": maximum}, 0, reason="New curve")
    lab.submit(first.run)
    return report, first.run, others


def news(lab, report):
    return lab.office.open(f"/reports/{report}/tell/").text


def test_each_step_of_an_amendment_that_fails_a_lot_says_so(lab, people):
    report, run, others = amended_lot(lab, people[0], "1900")  # 94.5 %
    review = lab.office.open(f"/runs/{run}/review/").text
    assert "Lot 14 will be judged again" in review
    assert f"{report} will have to be amended" in review
    new = issue(lab, run)
    assert lab.office.open(new).follow(f"Amend {report}").path == f"/reports/{report}/amend/"
    assert "verdict on “Lot 14” was Pass. Please do not rely on it" in news(lab, report)
    issuing.issue(by=lab.supervisor, certificates=[new, *others], replaces=report, reason="Curve")
    assert "verdict on “Lot 14” was Pass, and is now Fail." in news(lab, report)
    assert "is out of date" not in lab.office.open(new).text


def test_nothing_is_said_of_a_verdict_that_is_signed_again_unchanged(lab, people):
    report, run, others = amended_lot(lab, people[0], "1830")  # 98.2 %
    certificates = [issue(lab, run), *others]
    issuing.issue(by=lab.supervisor, certificates=certificates, replaces=report, reason="Curve")
    assert "has been replaced" in news(lab, report)
    assert "verdict" not in news(lab, report)
