"""A requested test's stage follows its runs, and the job's pages show it."""

from datetime import date, timedelta

import pytest
from django.utils import timezone

from density.bench.services import lifecycle, set_up
from density.lab import audit
from density.methods.conformity import Limits
from density.results.certificates import amending
from density.results.specifications import specifying
from density.samples import register
from density.samples.job_progress import late_jobs, progress_of
from density.samples.models import RequestedTest
from tests.support.addresses import issue
from tests.support.example_lab import CORE, PASSWORD
from tests.support.jobs import CORES, book_cores, stages
from tests.support.pdf_text import needs_pango, pages

pytestmark = pytest.mark.each_database


def state_of(job):
    return progress_of([job])[job.pk].state


def ticks(job, *places):
    tests = list(RequestedTest.objects.filter(sample__job=job))
    return [str(tests[place].pk) for place in places]


def rows(page):
    return [" ".join(row.get_text(" ").split()) for row in page.html.select("main tbody tr")]


def overdue_job(lab, **more):
    received = timezone.now() - timedelta(days=30)
    return book_cores(lab, received_at=received, **more)


def test_a_test_follows_its_run_to_a_certificate_and_back(lab):
    job = book_cores(lab, 1)
    assert (stages(job), state_of(job)) == (["to-start"], "booked-in")
    run = lab.start(CORES, CORE, sample=job.samples.get())
    assert (stages(job), state_of(job)) == (["under-way"], "under-way")
    lab.submit(run)
    assert (stages(job), state_of(job)) == (["to-sign"], "to-sign")
    certificate = issue(lab, run)
    assert (stages(job), state_of(job)) == (["done"], "finished")
    amending.reopen(by=lab.supervisor, certificate=certificate, reason="A slip")
    assert stages(job) == ["done"]
    assert "Being amended" in lab.bench.open(job).text
    amending.withdraw(by=lab.supervisor, password=PASSWORD, certificate=certificate, reason="Lost")
    assert stages(job) == ["to-start"]
    assert f"{certificate} was withdrawn" in lab.bench.open(job).text


def test_a_run_that_is_moved_or_voided_leaves_its_test_to_be_done(lab):
    job = book_cores(lab)
    first, second = job.samples.order_by("pk")
    run = lab.start(CORES, sample=first)
    lab.start("rms-t127", sample=second)
    set_up.move_to_sample(by=lab.technician, run_id=run.pk, sample=second, reason="Wrong bag")
    assert stages(job) == ["to-start", "under-way"]
    lifecycle.void(by=lab.technician, run_id=run.pk, reason="Dropped")
    register.void(by=lab.technician, sample=first, reason="Not ours")
    assert stages(job) == ["cancelled", "to-start"]


def test_the_grid_shows_each_cells_state_or_result(lab):
    limits = {CORES: {"dry_density": Limits("1800")}}
    specifying.add(
        by=lab.supervisor,
        project=lab.project,
        name="Fill",
        rule="simple",
        only_for="",
        limits=limits,
    )
    job = book_cores(lab, 4)
    first, second, *_ = job.samples.order_by("pk")
    issue(lab, lab.submitted(sample=first))
    waiting = lab.submitted(sample=second)
    page = lab.office.open(job)
    done, submitted, *others = rows(page)
    assert "1796.2 kg/m³" in done
    assert "✗" in done
    assert submitted.endswith(f"{waiting} To sign")
    assert all("Start" in row for row in others)
    for words in ("1 of 4 done", "Start a batch of 2", "Sign 1"):
        assert words in page.text
    assert "Late" not in page.text
    assert "Start" not in lab.visit(lab.viewer).open(job).text


def test_a_job_is_late_while_a_test_past_its_date_is_outstanding(lab):
    late, today = overdue_job(lab, count=1), timezone.localdate()
    book_cores(lab, due_on=today)
    assert list(late_jobs(today)) == [late]
    (row,) = rows(lab.bench.open("/jobs/?state=late"))
    assert row.startswith(late.number)
    assert "Late" in row
    assert len(rows(lab.bench.open("/jobs/?state=open"))) == 2
    assert lab.bench.open(lab.project).text.split().count("Late") == 1
    issue(lab, lab.submitted(sample=late.samples.get()))
    assert not late_jobs(today)
    assert "Late" not in lab.bench.open(late).text


def test_a_tests_own_date_comes_before_its_jobs(lab):
    job = overdue_job(lab)
    page = lab.bench.open(job).follow("Assign or cancel tests")
    page.press("Change them", tests=ticks(job, 0, 1), due_on="2999-01-01")
    assert not late_jobs(timezone.localdate())
    assert list(late_jobs(date(2999, 1, 2))) == [job]


def test_tests_are_assigned_cancelled_and_reinstated(lab):
    job, me = book_cores(lab, 3), str(lab.technician.pk)
    page = lab.bench.open(job).follow("Assign or cancel tests")
    page = page.press("Change them", tests=ticks(job, 0, 1), assignee=me)
    assert "2 tests changed" in page.text
    page = page.press("Cancel them", tests=ticks(job, 1))
    assert "Say why" in page.errors
    page = page.press("Change them", reason="Core broke")
    assert "press Cancel them" in page.errors
    page = page.press("Cancel them")
    assert "Work has begun" not in page.text
    assert stages(job) == ["to-start", "cancelled", "to-start"]
    assert audit.history(job.samples.get(reference="C2"))[0].reason == "Core broke"
    assert "Cancelled Core broke" in lab.bench.open(job).text
    (mine,) = rows(lab.bench.open(f"/tests/?assignee={me}"))
    assert mine.startswith("C1")
    page.press("Reinstate them", tests=ticks(job, 1))
    assert stages(job) == ["to-start"] * 3


def test_a_signed_test_cannot_be_cancelled_and_a_begun_one_is_pointed_out(lab):
    job = book_cores(lab)
    first, second = job.samples.order_by("pk")
    issue(lab, lab.submitted(sample=first))
    lab.start(CORES, sample=second)
    page = lab.bench.open(f"/tests/?job={job}")
    page = page.press("Cancel them", tests=ticks(job, 0, 1), reason="Called off")
    assert f"on {first} has a certificate" in page.errors
    assert stages(job) == ["done", "under-way"]
    assert f"Work has begun on {second}" in page.press("Cancel them", tests=ticks(job, 1)).text
    assert state_of(job) == "finished"


def test_the_signer_is_told_of_a_run_whose_request_was_cancelled(lab):
    lab.calibrate_the_bench()
    job = book_cores(lab)
    wanted, cancelled = (lab.submitted(sample=each) for each in job.samples.order_by("pk"))
    lab.bench.open(f"/tests/?job={job}").press("Cancel them", tests=ticks(job, 1), reason="Broken")
    queue = lab.office.open("/review/")
    assert queue.text.count("The request for this test was cancelled: Broken") == 1
    assert f"sign-{wanted}" in queue.names
    assert f"sign-{cancelled}" not in queue.names


def test_samples_with_no_test_can_be_listed(lab):
    book_cores(lab)
    lab.start(CORES)
    untested = lab.sample()
    (row,) = rows(lab.bench.open("/samples/?show=untested"))
    assert row.startswith(untested.number)


def test_a_change_that_must_be_a_slip_is_refused(lab):
    job = book_cores(lab, 1, tests=[CORES, "rms-t127", "rms-t129"])
    issue(lab, lab.submitted(sample=job.samples.get()))

    def error(place, **typed):
        page = lab.bench.open(f"/tests/?job={job}")
        return page.press("Change them", tests=ticks(job, place), **typed).errors

    assert "cannot be given another method" in error(0, method_id="tmh1-b15")
    assert "the same test requested twice" in error(1, method_id="rms-t129")
    assert "was received" in error(1, due_on="0026-03-01")
    assert not error(1, method_id="tmh1-b15")
    assert [test.method_id for test in RequestedTest.objects.all()] == [
        CORES,
        "tmh1-b15",
        "rms-t129",
    ]


def test_more_tests_are_requested_for_a_job_with_no_duplicates(lab):
    job = book_cores(lab)
    page = lab.bench.open(job).follow("Request tests").press("Request", tests=[CORES, "rms-t127"])
    assert "2 tests requested. 2 had been requested already." in page.text
    assert len(stages(job)) == 4


def test_a_sample_with_no_job_can_have_a_test_requested_and_started(lab):
    page = lab.bench.open(lab.sample()).follow("Request a test")
    page = page.press("Request", tests=["rms-t127"], due_on="2999-01-01")
    assert "RMS T127 Due 1 Jan 2999 To start" in page.text
    assert page.follow("Start RMS T127").path.endswith("/start/rms-t127/")


@needs_pango
def test_a_jobs_labels_are_for_its_samples_alone(lab):
    other, job = lab.sample(), book_cores(lab)
    printed = " ".join(pages(lab.bench.open(f"/jobs/{job}/labels/?on=roll").response.body))
    assert all(sample.number in printed for sample in job.samples.all())
    assert other.number not in printed
