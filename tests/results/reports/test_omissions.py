"""What a report says of the tests that are not in it, as requests, runs and samples change."""

import pytest

from density.bench.services import lifecycle, set_up
from density.results.certificates import amending
from density.results.models import Report
from density.results.reports.drafts import build_draft
from density.results.reports.scope import Scope
from density.samples import register, requested_tests
from density.samples.models import RequestedTest
from tests.results.charts.helpers import issue
from tests.support.example_lab import CORE
from tests.support.lots import weighed_retest
from tests.support.reports import METHOD, job_of_cores, report_of, signed_core

from .helpers import compacted, printed, reopen, row_of, sign, specify, ticks, withdraw, words


def draft(job, *certificates):
    return build_draft(Scope.of_job(job), [each.number for each in certificates])


def missing(job, *certificates):
    return [(each.sample, each.why) for each in draft(job, *certificates).content.missing]


def cancel(lab, test):
    requested_tests.cancel(by=lab.technician, test_ids=[test.pk], reason="Crumbled")


def void(lab, run):
    lifecycle.void(by=lab.technician, run_id=run.pk, reason="Spilt")


def move(lab, sample, job):
    register.correct(by=lab.technician, sample=sample, details={"job": job}, reason="Misfiled")


def pass_and_fail(lab):
    specify(lab)
    job, _ = job_of_cores(lab, signed=0)
    good, bad = job.samples.order_by("pk")
    return job, compacted(lab, "1800", good), compacted(lab, "2000", bad)


def test_a_cancelled_test_whose_run_goes_on_has_the_status_of_its_run(lab):
    job, _ = job_of_cores(lab, 1, signed=0)
    sample = job.samples.get()
    run = lab.start(METHOD, CORE, sample=sample)
    cancel(lab, sample.requested_tests.get())
    assert missing(job) == [(sample.number, "Not yet finished")]
    certificate = issue(lab, run)
    assert "Cancelled" not in words(printed(report_of(lab, certificate, job=job)))
    withdraw(lab, certificate)
    assert missing(job) == [(sample.number, "Cancelled: Crumbled")]


@pytest.mark.each_database
def test_a_withdrawn_test_is_called_that_until_it_is_started_again(lab):
    job, (lost, kept) = job_of_cores(lab)
    sample = lost.run.sample
    withdraw(lab, lost)
    text = words(printed(report_of(lab, kept, job=job)))
    assert f"Withdrawn, and not yet repeated {sample} (TP1), certificate {lost}" in text
    assert "This is a partial report" in text
    lab.start(METHOD, sample=sample)
    assert missing(job, kept) == [(sample.number, "Not yet finished")]


def test_a_test_that_is_requested_anew_is_no_longer_cancelled(lab):
    job, _ = job_of_cores(lab, 1, signed=0)
    sample = job.samples.get()
    cancel(lab, sample.requested_tests.get())
    anew = RequestedTest(sample=sample, method_id=METHOD)
    requested_tests.request(by=lab.technician, tests=[anew])
    assert missing(job) == [(sample.number, "Not yet finished")]
    assert missing(job, signed_core(lab, sample)) == []


def test_a_clients_repeat_that_is_cancelled_is_named_as_the_repeat(lab):
    job, (certificate,) = job_of_cores(lab, 1)
    asked = {"sample": job.samples.get(), "method_id": METHOD, "asked_as": "Core density"}
    _, repeat = (RequestedTest.objects.create(**asked) for _ in range(2))
    cancel(lab, repeat)
    (named,) = draft(job, certificate).content.missing
    assert (named.test, named.why) == (f"{repeat} (a repeat)", "Cancelled: Crumbled")


@pytest.mark.each_database
@pytest.mark.parametrize("on_another_sample", [False, True])
def test_a_retest_is_followed_through_voided_runs_and_withdrawn_certificates(
    lab, on_another_sample
):
    first = signed_core(lab)
    sample = lab.sample() if on_another_sample else first.run.sample
    spilt = lab.start(METHOD, CORE | {"A": "1410"}, sample=sample)
    if on_another_sample:
        set_up.set_retest_of(
            by=lab.technician, run_id=spilt.pk, repeats=first.run, is_separate=False, reason="Fresh"
        )
    void(lab, spilt)
    withdraw(lab, signed_core(lab, sample, A="1415"))
    last = signed_core(lab, sample, A="1420")
    for one, warning in (
        (first, f"It has {first}, but not its retest {last}."),
        (last, f"It has the retest {last}, but not {first}, which that repeats."),
    ):
        scope = Scope(lab.project, None, [one.run.sample.number])
        assert build_draft(scope, [one.number]).warnings == [warning]
    report = report_of(lab, first, last)
    assert f"{first} Retest 1" in row_of(report, first)
    assert f"Retest 1 This was repeated. The retest is {last}" in words(printed(report))


def test_the_retest_of_a_separate_test_is_not_linked_to_the_first(lab):
    job, (first,) = job_of_cores(lab, 1)
    other = lab.start(METHOD, CORE, sample=first.run.sample)
    set_up.set_retest_of(
        by=lab.technician, run_id=other.pk, repeats=None, is_separate=True, reason="Second core"
    )
    void(lab, other)
    last = signed_core(lab, first.run.sample)
    assert draft(job, first).warnings == draft(job, last).warnings == []


@pytest.mark.each_database
def test_a_reopened_certificate_stays_with_the_sample_that_it_was_signed_for(lab):
    job, passed, failed = pass_and_fail(lab)
    signed_for, (other, _) = failed.run.sample, job_of_cores(lab, 1, signed=0)
    target = other.samples.get()
    reopen(lab, failed)
    set_up.move_to_sample(by=lab.technician, run_id=failed.run_id, sample=target, reason="Wrong")
    assert missing(job, passed) == [(signed_for.number, "The laboratory is reviewing the result")]
    assert draft(job, passed).warnings == [
        f"It leaves out what failed its specification: {failed}."
    ]
    assert missing(other) == [(target.number, "Not yet finished")]
    assert failed.number not in lab.office.open(f"/jobs/{other}/report/").text


def test_what_was_unticked_stays_so_through_an_amendment_that_could_not_offer_it(lab):
    job, (kept, held, unticked) = job_of_cores(lab, 3)
    report = report_of(lab, kept, held, job=job)
    for each in (held, unticked):
        reopen(lab, each)
    report = report_of(lab, kept, replaces=report, reason="Address")
    for each in (held, unticked):
        amending.drop(by=lab.supervisor, certificate=each, reason="It was right")
    assert ticks(lab.office.open(f"/reports/{report}/amend/")) == [kept.number, held.number]
    report = report_of(lab, kept, unticked, replaces=report, reason="Swapped")
    assert ticks(lab.office.open(f"/reports/{report}/amend/")) == [kept.number, unticked.number]


@pytest.mark.each_database
def test_a_failure_on_a_sample_that_has_left_the_job_must_be_accepted(lab):
    job, passed, failed = pass_and_fail(lab)
    good, bad = job.samples.order_by("pk")
    move(lab, good, None)
    assert draft(job, failed).warnings == []
    move(lab, good, job)
    move(lab, bad, None)
    warning = f"Samples that have left the job failed their specification: {failed}."
    assert warning in lab.office.open(f"/samples/{good}/report/").text
    page = lab.office.open(f"/jobs/{job}/report/")
    assert warning in page.text
    assert "Accept this" in sign(page).errors
    sign(page, accepted=True)
    assert warning in lab.office.open(Report.objects.get()).text
    move(lab, bad, job)
    assert draft(job, passed, failed).warnings == []


def test_a_failure_that_an_amendment_takes_out_must_be_accepted(lab):
    job, passed, failed = pass_and_fail(lab)
    report = report_of(lab, passed, failed, job=job)
    assert "accepted" not in lab.office.open(f"/reports/{report}/amend/").names
    move(lab, failed.run.sample, None)
    page = lab.office.open(f"/reports/{report}/amend/")
    assert f"It takes out what failed its specification: {failed}." in page.text
    assert "have left the job" not in page.text
    assert "Accept this" in sign(page, reason="Address").errors


@pytest.mark.each_database
def test_a_jobs_report_offers_retests_on_samples_outside_the_job(lab):
    job, (first,) = job_of_cores(lab, 1)
    retest = issue(lab, weighed_retest(lab, first, "94.0"))
    again = issue(lab, weighed_retest(lab, retest, "98.0"))
    signed_core(lab)  # which repeats nothing
    page = lab.office.open(f"/jobs/{job}/report/")
    assert ticks(page) == [first.number, retest.number, again.number]
    sign(page)
    assert not Report.objects.get().is_partial
    report = report_of(lab, first, retest, replaces=Report.objects.get(), reason="Without one")
    assert [each.certificate for each in report.signed.missing] == [again.number]
    assert ticks(lab.office.open(f"/reports/{report}/amend/")) == [first.number, retest.number]


def test_a_test_that_was_never_offered_is_ticked_once_its_sample_joins_the_job(lab):
    job, _ = job_of_cores(lab, 1, signed=0)
    first = signed_core(lab)
    retest = issue(lab, weighed_retest(lab, first, "98.0", job.samples.get()))
    report = report_of(lab, retest, job=job)
    move(lab, first.run.sample, job)
    assert ticks(lab.office.open(f"/reports/{report}/amend/")) == [retest.number, first.number]
