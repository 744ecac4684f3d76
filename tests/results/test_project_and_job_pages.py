"""What the pages of a project and of a job say of their results."""

import pytest

from density.bench.services import batches, lifecycle
from density.methods.catalogue import methods
from density.methods.conformity import Limits
from density.results.certificates import amending
from density.results.review import sign_off
from density.results.specifications import specifying
from density.samples import requested_tests
from density.samples.models import RequestedTest
from tests.support.example_lab import CORE, PASSWORD
from tests.support.lots import make_lot
from tests.support.reports import METHOD, job_of_cores, report_of, signed_core


def latest(lab):
    rows = lab.office.open(lab.project).html.select("#latest-results li")
    return [" ".join(row.get_text(" ").split()) for row in rows]


@pytest.mark.each_database
def test_a_project_shows_its_five_newest_results_with_their_verdicts(lab):
    assert "None yet" in latest(lab)[0]
    limits = {METHOD: {"dry_density": Limits("1800")}}
    specifying.add(
        by=lab.supervisor,
        project=lab.project,
        name="Fill",
        rule="simple",
        only_for="",
        limits=limits,
    )
    job_of_cores(lab, 6)
    rows = latest(lab)
    assert [row.split()[0] for row in rows] == ["TP6", "TP5", "TP4", "TP3", "TP2"]
    assert "Core density" in rows[0]
    assert "Dry density 1796.2 kg/m³" in rows[0]
    assert rows[0].endswith("Fail")


def test_a_withdrawn_result_is_left_out_and_a_reopened_one_is_marked(lab):
    _, (first, second) = job_of_cores(lab)
    amending.withdraw(by=lab.supervisor, password=PASSWORD, certificate=second, reason="Mixed up")
    amending.reopen(by=lab.supervisor, certificate=first, reason="Wrong tare")
    (row,) = latest(lab)
    assert first.number in row
    assert "Being amended" in row


def test_a_job_asks_for_its_report_only_while_a_result_is_in_none(lab):
    def buttons(kind):
        return [each.get_text() for each in lab.office.open(job).html.select(f"main .btn-{kind}")]

    job, (first,) = job_of_cores(lab, 2, signed=1)
    assert "Make the report" in buttons("outline-primary")
    second = signed_core(lab, job.samples.latest("pk"))
    assert buttons("primary") == ["Make the report"]
    report_of(lab, first, second, job=job)
    assert not buttons("primary")
    assert "Make another report" in buttons("link")


def test_a_cancelled_request_is_not_shown_beside_a_later_result(lab):
    job, _ = job_of_cores(lab, 1, signed=0)
    sample, first = job.samples.get(), RequestedTest.objects.get()
    requested_tests.cancel(by=lab.technician, test_ids=[first.pk], reason="Asked in error")
    assert "Asked in error" in lab.office.open(job).html.select_one(".job-grid").get_text()
    requested_tests.request(
        by=lab.technician, tests=[RequestedTest(sample=sample, method_id=METHOD)]
    )
    signed_core(lab, sample)
    grid = lab.office.open(job).html.select_one(".job-grid").get_text()
    assert "1796.2" in grid
    assert "Cancelled" not in grid


def test_a_projects_open_job_is_not_pushed_out_by_newer_finished_ones(lab):
    waiting, _ = job_of_cores(lab, 1, signed=0)
    finished = [job_of_cores(lab, 1)[0] for _ in range(5)]
    page = lab.office.open(lab.project)
    shown = [link.get_text() for link in page.html.select(".panel .rows a[href^='/jobs/']")]
    assert shown == [job.number for job in (waiting, *reversed(finished[1:]))]
    assert "All its jobs" in page.text


def test_a_job_says_why_a_test_is_not_done_until_it_is(lab):
    job, _ = job_of_cores(lab, 1, signed=0)
    sample = job.samples.get()
    lifecycle.void(by=lab.technician, run_id=lab.start(sample=sample).pk, reason="Spilt")
    again = lab.submitted(sample=sample)
    sign_off.return_to_bench(by=lab.supervisor, run_id=again.pk, comment="Check the tare")
    text = lab.office.open(job).text
    assert "was voided: Spilt" in text
    assert "Returned Check the tare" in text
    lab.approve(lab.submit(again))
    assert "Spilt" not in lab.office.open(job).text
    queue = lab.office.open(f"/review/?job={job}")
    assert queue.follow("Back to job").path == job.get_absolute_url()


@pytest.mark.each_database
def test_a_lot_an_order_and_a_client_are_found_by_name(lab):
    job, _ = job_of_cores(lab, 1, signed=0, order_number="PO 77")
    assert lab.office.open("/find/?q=po+77").path == job.get_absolute_url()
    assert job.number in lab.office.open("/find/?q=roads").text
    assert lab.office.open("/find/?q=road").path == "/samples/"
    lot = make_lot(lab)
    assert lab.office.open("/find/?q=lot+14").path == lot.get_absolute_url()
    assert lab.office.open("/find/?q=lot+1").path == "/samples/"


def test_a_job_names_its_specification_and_a_batch_shows_each_verdict(lab):
    job, _ = job_of_cores(lab, 3, signed=0)
    assert "Specification None yet" in lab.office.open(job).text
    limits = {METHOD: {"compaction": Limits("95")}}
    specifying.add(by=lab.supervisor, project=lab.project, name="Fill", limits=limits)
    assert "Specification Fill" in lab.office.open(job).text
    batch = batches.start(
        by=lab.technician,
        samples=list(job.samples.all()),
        method=methods()[METHOD],
        options={},
        equipment={"balance": lab.balance},
    )
    for run, maximum in zip(batch.runs.order_by("pk"), ("1800", "2000", ""), strict=True):
        lab.enter(run, CORE)
        lab.enter(run, {"max_dry_density": maximum}, 0)
    rows = lab.bench.open(batch).html.select(".with-result")
    good, low, bare = (" ".join(row.get_text(" ").split()) for row in rows)
    assert "99.8 % ✓ Pass" in good
    assert "Fail Compaction must be at least 95 %" in low
    assert "No verdict Compaction must be at least 95 %" in bare
    assert "Review them" not in lab.office.open(batch).text
    for run in batch.runs.all():
        lab.submit(run)
    assert lab.office.open(batch).follow("Review them").path == "/review/"
