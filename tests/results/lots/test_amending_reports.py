"""Amending the report of a lot: doubts come first, and each change is said once."""

from density.results.lots import grouping
from density.results.models import Report
from tests.results.doubts.helpers import good_run, issue
from tests.results.reports.helpers import amended, printed, reopen, sign, ticks, words
from tests.support.links import signed_curve
from tests.support.lots import FIVE, lot_of_cores, specify_lots
from tests.support.reports import report_of


def test_an_amendment_that_drops_what_is_only_under_review_must_be_accepted(lab):
    specify_lots(lab)
    _, (first, second, third) = lot_of_cores(lab, FIVE[:3])
    report = report_of(lab, first, second, third)
    first = amended(lab, first)
    address = f"/reports/{report}/amend/"
    assert "accepted" not in lab.office.open(address).names
    assert "Deal with" not in lab.office.open(report).text
    for each in (first, second):
        reopen(lab, each)
    for place in (report, address):
        page = lab.office.open(place)
        assert "Deal with these certificates first" in page.text
        assert "Amend the report" not in page.text
        links = [link["href"] for link in page.html.select("#first a")]
        assert links == [first.get_absolute_url(), second.get_absolute_url()]
    assert ticks(page) == [third.number]
    assert f"It takes out what is only in doubt, or being amended: {first}, {second}." in page.text
    assert "It takes out the verdict on “Lot 14”." in page.text
    assert "Accept this" in sign(page, reason="Urgent").errors
    assert Report.objects.count() == 1


def test_the_report_says_what_changed_in_its_lot_and_the_amendment_says_it_once(lab):
    specify_lots(lab, each="90.0")
    lot, certificates = lot_of_cores(lab, ["98.0"] * 3)
    report = report_of(lab, *certificates)
    for each in certificates[:2]:
        reopen(lab, each)
        lab.enter(each.run, {"max_dry_density": "1900"}, 0, reason="New curve")  # gives 94.5 %
    new = [issue(lab, each.run) for each in certificates[:2]]
    page = lab.office.open(report)
    assert "Since it was signed, in Lot 14 : Verdict: Was Pass; now Fail" in page.text
    assert page.html.select(f".note a[href='{lot.get_absolute_url()}']")
    sign(page.follow("Amend the report"), reason="New curve")
    text = words(printed(Report.objects.get(replaces=report)))
    assert f"2 tests alike In {new[0]}, {new[1]}: Maximum dry density: Was" in text
    assert text.count("Maximum dry density: Was") == 1
    assert text.count("Compaction: Was 98.0 %; now 94.5 %") == 2
    assert "(counted)" not in text
    assert "Compaction, lowest result: Was 98.0 %" in text


def test_the_cores_of_an_amended_curve_come_first_and_their_new_reference_prints_once(lab):
    curve = signed_curve(lab)
    runs = [good_run(lab), good_run(lab)]
    for run in runs:
        lab.enter(run, {"reference_density": "1"}, 0)
    cores = [issue(lab, run) for run in runs]
    report = report_of(lab, curve, *cores)
    reopen(lab, curve)
    lab.enter(curve.run, {"mould_volume": "934"}, 0, reason="Misread")
    curve = issue(lab, curve.run)
    assert "Deal with these certificates first" in lab.office.open(report).text
    page = lab.office.open(f"/reports/{report}/amend/")
    assert f"only in doubt, or being amended: {cores[0]}, {cores[1]}." in page.text
    for each in cores:
        reopen(lab, each)
        lab.office.open(each.run).press(f"Use No. 1, {curve}")
    cores = [issue(lab, each.run) for each in cores]
    report = report_of(lab, curve, *cores, replaces=report, reason="Curve amended")
    assert words(printed(report)).count("Reference density 1: Was") == 1


def test_an_amendment_that_drops_a_verdict_for_a_new_sample_must_be_accepted(lab):
    specify_lots(lab)
    lot, certificates = lot_of_cores(lab, FIVE[:3])
    report = report_of(lab, *certificates)
    grouping.add_samples(by=lab.technician, lot=lot, samples=[lab.sample()])
    page = lab.office.open(report).follow("Amend the report")
    assert "It takes out the verdict on “Lot 14”." in page.text
    assert "Accept this" in sign(page, reason="The lot has grown").errors
