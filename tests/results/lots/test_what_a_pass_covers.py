"""A core's own Pass, when its compaction is judged only by its lot."""

from density.exchange.exports.reported import build_reported
from density.methods.conformity import Limits
from density.results.specifications import specifying
from tests.exchange.api.api_client import Program
from tests.results.reports.helpers import check, printed, row_of, words
from tests.results.review.helpers import boxes, row, ticked
from tests.support.lots import lot_terms, make_lot, signed_cores, specify_lots, weighed_core
from tests.support.reports import METHOD, job_of_cores, report_of

COVERS, FLAG = "Pass for dry density only", "Compaction is below the lot’s limit"


def specify(lab):
    limits, terms = {METHOD: {"dry_density": Limits("1700")}}, lot_terms("95.0", least=1)
    specifying.add(by=lab.supervisor, project=lab.project, name="A", limits=limits, for_lots=terms)


def test_the_queue_flags_a_core_below_the_lots_limit_and_tick_all_leaves_it(lab):
    lab.calibrate_the_bench()
    specify(lab)
    low, level = (lab.submit(weighed_core(lab, each)) for each in ("94.9", "95.0"))
    page = lab.office.open("/review/")
    assert all(COVERS in row(page, run) for run in (low, level))
    assert [FLAG in row(page, run) for run in (low, level)] == [True, False]
    assert low.number in boxes(page)
    assert ticked(page.press("Tick all")) == [level.number]
    assert "itself below the lot’s limit" in page.follow(low.number).text
    assert "itself below" not in page.follow(level.number).text


def test_the_job_and_the_report_say_what_the_pass_covers(lab):
    specify(lab)
    job, _ = job_of_cores(lab, signed=0)
    samples = list(job.samples.order_by("pk"))
    low, sound = signed_cores(lab, ["88.9", "97.0"], samples)
    make_lot(lab, samples)
    report = report_of(lab, low, sound, job=job)
    for page in (job, report, f"/jobs/{job}/report/"):
        text = lab.office.open(page).text
        assert (text.count(f"✓ {COVERS}"), text.count(FLAG)) == (2, 1), page
    assert check(report).text.count(COVERS) == 2
    assert COVERS in row_of(report, low)
    assert f"Each test on its own: {COVERS}: 2." in words(printed(report))
    assert "and not by this row’s verdict: Compaction." in words(printed(report))


def test_an_export_the_api_and_the_public_check_say_so_too(lab):
    specify(lab)
    second = {METHOD: {"dry_density": Limits("1750")}}  # with one limit, the check has no total
    specifying.add(by=lab.supervisor, project=lab.project, name="B", limits=second)
    [low] = signed_cores(lab, ["88.9"])
    assert build_reported(low.signed, ".").verdict == COVERS
    conformity = Program(lab.viewer).get(f"certificates/{low}/")["conformity"]
    assert (conformity["verdict"], conformity["left_to_the_lot"]) == ("pass", ["Compaction"])
    assert "For dry density only" in check(low).text


def test_a_pass_is_plain_if_the_result_has_a_limit_of_its_own(lab):
    specify_lots(lab, "95.0", each="92.0")
    assert "1 test on 1 sample. Pass: 1." in words(
        printed(report_of(lab, *signed_cores(lab, ["96.0"])))
    )
