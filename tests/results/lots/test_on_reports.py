"""A lot on a report: what prints, and what later changes and doubts do to it."""

import pytest

from density.delivery.contents import Contents
from density.results.lots import grouping
from density.results.models import Report
from density.results.reports import printing
from density.results.reports.queries import out_of_date_reports, why_out_of_date
from density.results.reports.snapshot import read_report
from density.results.specifications import specifying
from tests.results.charts.helpers import issue
from tests.results.reports.helpers import amended, check, printed, sign, withdraw, words
from tests.support.example_lab import CORE
from tests.support.lots import (
    FIVE,
    lot_of_cores,
    lot_terms,
    make_lot,
    maximum_for,
    signed_cores,
    specify_lots,
    weighed_retest,
)
from tests.support.pdf_text import needs_pango, pages
from tests.support.reports import METHOD, report_of


def lot_section(report):
    return words(printed(report).select_one(".lot"))


@needs_pango
def test_the_pdf_has_the_statistics_the_verdict_the_rule_and_all_that_does_not_count(lab):
    specify_lots(lab)
    lot, certificates = lot_of_cores(lab, [*FIVE, "90.0"], name="Lot <7>")
    retest = issue(lab, weighed_retest(lab, certificates[2], "98.0"))
    grouping.take_out(by=lab.supervisor, lot=lot, sample=certificates[5].run.sample, reason="Verge")
    page = sign(lab.office.open(lot).press("Make a report"))
    assert "Verdict on “Lot <7>”: Fail." in page.text
    text = " ".join(pages(bytes(printing.stored_file(Report.objects.get()).pdf)))
    assert "characteristic value 5 97.56 1.305 0.67 96.7 at least 97.0 Fail" in text
    assert f"{retest} (98.0) Not counted: no decision A retest of {certificates[2]}" in text
    assert "(90.0) Taken out of the lot Taken out by The Supervisor" in text
    for expected in ("Layer: Subgrade", "Verge", "mean − k·s against a minimum", "Q6, Annexure L"):
        assert expected in text


@needs_pango
@pytest.mark.thorough
@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_a_lot_of_five_cores_takes_one_page_and_gives_each_result_once(lab, paper):
    lab.set(paper=paper)
    specify_lots(lab)
    _, certificates = lot_of_cores(lab)
    report = report_of(lab, *certificates)
    (text,) = pages(bytes(printing.stored_file(report).pdf))
    assert [text.count(compaction) for compaction in FIVE] == [1] * 5
    assert ", ".join(map(str, certificates)) in lot_section(report)
    assert "characteristic value 5 97.56 1.305 0.67 96.7 at least 97.0 Fail" in text


def test_a_report_of_some_cores_gives_the_whole_lot_and_the_check_names_nothing(lab):
    specify_lots(lab)
    _, certificates = lot_of_cores(lab)
    report = report_of(lab, certificates[1], certificates[3])  # 98.6 and 99.1
    assert f"{certificates[2]} 95.9 Counted" in lot_section(report)
    assert "96.7 at least 97.0 Fail" in lot_section(report)
    public = check(report).text
    assert "Lot, from 5 results Compaction, characteristic value 96.7 % ✗ Fail" in public
    assert "Lot 14" not in public


def test_an_unfinished_lot_prints_no_statistics_and_finishing_it_outdates_nothing(lab):
    specify_lots(lab, "90.0")
    lot, certificates = lot_of_cores(lab, FIVE[:4])
    grouping.add_samples(by=lab.technician, lot=lot, samples=[last := lab.sample()])
    report = report_of(lab, *certificates)
    assert f"The lot is not finished: it awaits a result for {last}." in lot_section(report)
    assert report.signed.lots[0].verdict == "undecided"
    assert "97.75" not in str(report.snapshot)
    signed_cores(lab, FIVE[4:], [last])
    assert not out_of_date_reports()


@pytest.mark.each_database
@pytest.mark.parametrize(
    ("change", "listed"),
    [
        ("added", "99.0 % (counted)"),
        ("amended", "99.1 % (counted); now C-"),
        ("withdrawn", "Lot 14: verdict: Was Fail; now No verdict"),
        ("decided", "now 97.4 %, Pass (at least 97.0 %; n = 5; k = 0.67)"),
        (
            "limit",
            "Was 96.7 %, Fail (at least 97.0 %; n = 5; k = 0.67); now 96.7 %, Pass (at least 96.0",
        ),
    ],
)
def test_a_change_to_the_lot_outdates_the_report_and_its_amendment_lists_it(lab, change, listed):
    specification = specify_lots(lab)
    lot, certificates = lot_of_cores(lab)
    retest = issue(lab, weighed_retest(lab, certificates[2], "98.0"))
    report = report_of(lab, certificates[0])
    frozen = lot_section(report)
    weighed_retest(lab, certificates[1], "99.0")  # one that is under way changes nothing
    assert not out_of_date_reports()
    by = lab.supervisor
    if change == "added":
        grouping.add_samples(by=by, lot=lot, samples=[signed_cores(lab, ["99.0"])[0].run.sample])
    elif change == "amended":
        amended(lab, certificates[3])
    elif change == "withdrawn":
        withdraw(lab, certificates[2])
    elif change == "decided":
        grouping.decide(
            by=by, lot=lot, run_number=retest.run.number, replaces=True, reason="Rolled"
        )
    else:
        same = {"name": specification.name, "limits": {}, "rule": "simple", "only_for": ""}
        version = specifying.version(specification)
        specifying.change(
            by=by,
            specification=specification,
            edited_version=version,
            reason="Addendum",
            for_lots=lot_terms("96.0"),
            **same,
        )
    assert why_out_of_date(report) == ["The lot “Lot 14” has changed."]
    assert lot_section(Report.objects.get()) == frozen
    assert "1 report to amend" in lab.office.open("/").text
    assert "A lot in it has changed." in check(report).text
    assert "the lot “Lot 14” has changed" in Contents.sending([report]).why_not_sendable()
    page = lab.office.open(report).follow("Amend the report")
    assert ("accepted" in page.names) == (change == "withdrawn")  # it takes out the verdict
    sign(page, reason="The lot changed", **({"accepted": True} if change == "withdrawn" else {}))
    assert listed in words(printed(report.latest))
    assert not out_of_date_reports()


@pytest.mark.each_database
def test_a_failed_balance_puts_the_lot_in_doubt_and_each_report_that_rests_on_it(lab):
    specify_lots(lab, least=1)
    balance = lab.instrument("balance", "B2", capacity=5000, readability="0.001")
    run = lab.start(METHOD, CORE, balance=balance)
    lab.enter(run, {"max_dry_density": maximum_for("98.0")}, 0)
    doubted, (sound, apart) = issue(lab, run), signed_cores(lab, FIVE[:2])
    lot = make_lot(lab, [run.sample, sound.run.sample])
    holding, through_lot, unrelated = (report_of(lab, each) for each in (doubted, sound, apart))
    places = (lot, lab.project, "/lots/", holding, through_lot, "/deliveries/to-send/")
    assert not any(lab.office.open(each).html.select(".status.bad") for each in places)

    lab.log(balance, kind="check", failed=True)
    for place in places:
        assert "In doubt" in lab.office.open(place).text, place
    assert "Pass, but in doubt" in lab.office.open(lot).text
    found = lab.office.open("/").follow("2 reports in doubt").text
    assert [each.number in found for each in (holding, through_lot, unrelated)] == [
        True,
        True,
        False,
    ]
    assert [each for each, _ in Contents.sending([through_lot]).doubts] == [doubted]
    assert f"The lab is reviewing {doubted}" in check(through_lot).text
    assert f"reviewing {doubted}, on which the lot rests" in lot_section(report_of(lab, sound))


def test_a_core_that_was_kept_out_of_the_lot_is_pointed_out(lab):
    specify_lots(lab, least=1)
    _, [grouped] = lot_of_cores(lab, ["98.0"])
    [low] = signed_cores(lab, ["91.0"])
    report = report_of(lab, grouped, low)
    assert "This test is in no lot." in words(printed(report))
    assert f"These have a limit for lots, but are in no lot: {low}." in lab.office.open(report).text


def test_a_report_from_before_lots_still_opens(lab):
    stored = report_of(lab).snapshot
    del stored["lots"], stored["tests"][0]["conformity"]["for_lots"]
    assert "1 test on 1 sample." in printing.as_html(read_report(stored))
