"""Choosing what goes in a report, and signing it."""

from datetime import timedelta

import pytest
from django.core.exceptions import PermissionDenied

from density.core.refusals import Refused
from density.lab import audit
from density.lab.accounts import authorisations
from density.lab.models import Act, Lab
from density.results.models import Report
from density.results.reports import drafts, issuing
from density.results.reports.scope import Scope
from density.results.reports.views import making
from density.samples import register, requested_tests
from density.samples.models import Client, Project, RequestedTest
from tests.results.charts.helpers import issue
from tests.results.review.test_races import at_once
from tests.support.example_lab import CORE, PASSWORD, T100, WEIGHED
from tests.support.reports import METHOD, job_of_cores, report_of, signed_core

from .helpers import amended, compacted, printed, reopen, sign, specify, ticks, words


def making_page(lab, job):
    return lab.office.open(f"/jobs/{job}/report/")


def test_a_jobs_report_takes_one_page_and_one_password(lab):
    job, certificates = job_of_cores(lab, order_number="PO 77")
    page = lab.office.open(job).follow("Make the report")
    assert ticks(page) == [each.number for each in certificates]
    assert "partial" not in page.text
    assert "out of date" not in page.text
    assert "accepted" not in page.names
    done = sign(page)
    report = Report.objects.get()
    assert report.number == f"TR-{Lab.current().today().year}-0001"
    assert done.path == f"/reports/{report}/"
    assert "2 tests on 2 samples." in done.text
    assert [item.certificate for item in report.items.all()] == certificates
    text = words(printed(report))
    assert f"Job {job} Order number* PO 77" in text
    assert "Not in this report" not in text
    for subject in (job, certificates[0], lab.project, certificates[0].run.sample, "/reports/"):
        assert lab.visit(lab.viewer).open(subject).follow(report.number).path == done.path


def test_find_opens_a_job_or_a_report(lab):
    job, certificates = job_of_cores(lab, 1)
    report = report_of(lab, *certificates, job=job)
    for typed, record in ((job.number, job), (report.number, report), (report.code, report)):
        assert lab.bench.open(f"/find/?q={typed.lower()}").path == record.get_absolute_url()


def test_a_partial_report_names_what_it_lacks_and_a_fuller_one_can_follow(lab):
    job, (first,) = job_of_cores(lab, 3, signed=1)
    waiting, cancelled = RequestedTest.objects.all()[1:]
    requested_tests.cancel(by=lab.technician, test_ids=[cancelled.pk], reason="Core crumbled")
    assert "A partial report." in making_page(lab, job).text
    partial = report_of(lab, first, job=job)
    text = words(printed(partial))
    assert f"Report {partial} (partial)" in text
    assert "This is a partial report." in text
    assert f"Core density Not yet finished {waiting.sample} (TP2)" in text
    assert f"Core density Cancelled: Core crumbled {cancelled.sample} (TP3)" in text

    signed_core(lab, waiting.sample)
    page = making_page(lab, job)
    assert f"Already in {partial}" in page.text
    sign(page)
    full = Report.objects.last()
    assert full.number.endswith("0002")
    assert not full.is_partial
    assert full.items.count() == 2
    assert "Cancelled: Core crumbled" in words(printed(full))


def test_a_samples_tests_make_one_report_that_names_a_run_under_way(lab):
    sample = signed_core(lab).run.sample
    assert "report" not in lab.office.open(sample).text.lower()
    issue(lab, lab.start("aashto-t100", T100, options=WEIGHED, sample=sample))
    lab.start("rms-t127", sample=sample)
    assert "2 tests on 1 sample." in sign(lab.office.open(sample).follow("Make one report")).text
    assert "Not yet finished" in words(printed(Report.objects.get()))


@pytest.mark.each_database
def test_chosen_samples_say_that_their_job_has_others_and_a_failed_one_is_accepted(lab):
    specify(lab)
    job, _ = job_of_cores(lab, signed=0)
    good, bad = job.samples.order_by("pk")
    compacted(lab, "1800", good)
    failed = compacted(lab, "2000", bad)
    choosing = lab.office.open(lab.project).follow("Make a report")
    assert "Tick from 1 to 500 samples." in choosing.press("Continue").errors
    page = choosing.press("Continue", sample=[good.number])
    assert f"Other samples of the same job failed their specification: {failed}." in page.text
    sign(page, accepted=True)
    assert f"{job} (only 1 of its 2 samples)" in words(printed(Report.objects.get()))


def test_a_failed_test_is_left_out_only_once_accepted_and_is_still_named(lab):
    specify(lab)
    job, _ = job_of_cores(lab, signed=0)
    samples = job.samples.order_by("pk")
    passed, failed = compacted(lab, "1800", samples[0]), compacted(lab, "2000", samples[1])
    page = sign(making_page(lab, job), test=[passed.number])
    assert "has changed since it was shown" in page.errors
    assert ticks(page) == [passed.number]
    assert f"It leaves out what failed its specification: {failed}." in page.text
    assert "Accept this" in sign(page).errors
    draft = drafts.build_draft(Scope.of_job(job), [passed.number])
    with pytest.raises(Refused, match="Accept what"):
        issuing.sign(by=lab.supervisor, password=PASSWORD, draft=draft, draft_digest=draft.digest)
    sign(page, accepted=True)
    report = Report.objects.get()
    assert report.is_partial
    assert f"(TP2), certificate {failed}: Fail" in words(printed(report))
    assert failed.number in audit.history(report).get(code="accepted").changes[0][0]


def test_a_test_and_its_retest_are_not_parted_silently_even_on_two_samples(lab):
    first, run = signed_core(lab), lab.start(METHOD, CORE)
    run.repeats = first.run
    run.save()
    retest = issue(lab, run)
    for one, other, warning in (
        (retest, first, f"It has the retest {retest}, but not {first}, which that repeats."),
        (first, retest, f"It has {first}, but not its retest {retest}."),
    ):
        page = lab.office.open(f"/samples/{one.run.sample}/report/")
        assert warning in page.press("Update", test=[one.number]).text
        assert [each.certificate for each in report_of(lab, one).signed.missing] == [other.number]
    text = words(printed(report_of(lab, first, retest)))
    assert f"This was repeated. The retest is {retest}" in text
    assert f"This repeats run {first.run} of sample {first.run.sample}" in text


def test_a_certificate_being_amended_or_in_doubt_stays_out_until_that_is_settled(lab):
    job, (sound, reopened, doubted) = job_of_cores(lab, 3)
    stale = making_page(lab, job)
    reopen(lab, reopened)
    details = {"reference": "TP9"}
    register.correct(by=lab.technician, sample=doubted.run.sample, details=details, reason="Typo")
    page = sign(stale)
    assert f"{reopened} cannot be in the report. It is being amended." in page.errors
    assert ticks(page) == [sound.number]
    assert "It is in doubt." in page.text
    with pytest.raises(Refused, match="It is in doubt"):
        report_of(lab, sound, doubted, job=job)
    sign(page)
    assert "The laboratory is reviewing the result" in words(printed(Report.objects.get()))
    deciding = lab.office.open(doubted).follow("Record a decision")
    deciding.press("Record that it stands", reason="Same core")
    assert ticks(making_page(lab, job)) == [sound.number, doubted.number]


def test_only_current_certificates_signed_for_this_project_and_client_go_in(lab):
    old, moved = signed_core(lab), signed_core(lab)
    new = amended(lab, old)
    with pytest.raises(Refused, match="not a current certificate"):
        report_of(lab, old)
    client = register.save(by=lab.manager, record=Client(), details={"name": "Rail"})
    details = {"code": "J2", "name": "Siding", "client": client}
    other = register.save(by=lab.manager, record=Project(), details=details)
    sample = moved.run.sample
    register.correct(by=lab.manager, sample=sample, details={"project": other}, reason="Theirs")
    sample.refresh_from_db()
    with pytest.raises(Refused, match="another project or client"):
        report_of(lab, moved)
    theirs = issue(lab, lab.start("aashto-t100", T100, options=WEIGHED, sample=sample))
    with pytest.raises(Refused, match="not a current certificate of these samples"):
        report_of(lab, new, theirs)
    assert moved.number not in str(report_of(lab, theirs).snapshot)


def test_what_changed_after_the_page_was_shown_is_not_signed(lab):
    job, certificates = job_of_cores(lab, 1)
    draft = drafts.build_draft(Scope.of_job(job), [certificates[0].number])
    register.save(by=lab.manager, record=lab.client, details={"name": "Highways"})
    with pytest.raises(Refused, match="has changed since it was shown"):
        issuing.sign(by=lab.supervisor, password=PASSWORD, draft=draft, draft_digest=draft.digest)


def test_signing_needs_the_password_and_an_authorisation_for_each_method(lab):
    job, (core,) = job_of_cores(lab, 1)
    issue(lab, lab.start("aashto-t100", T100, options=WEIGHED, sample=core.run.sample))
    page = making_page(lab, job).press("Sign and issue", password="wrong")
    assert "password" in page.errors
    assert len(ticks(page)) == 2
    with pytest.raises(PermissionDenied):
        issuing.issue(by=lab.technician, certificates=[core])
    lab.set(enforce_authorisation=True)
    until = Lab.current().today() + timedelta(days=9)
    for method in ("aashto-t100", METHOD):
        assert "You are not authorised to sign" in sign(page).errors
        last_days = {(method, Act.SIGN): until}
        authorisations.grant(by=lab.manager, person=lab.supervisor, last_days=last_days, basis="CV")
    sign(page)
    report = Report.objects.get()
    assert report.number.endswith("0001")
    assert report.signed.authorisations[METHOD].until == until.isoformat()


def test_too_many_tests_are_refused_and_the_rest_are_offered_next(lab, monkeypatch):
    for module in (drafts, making):
        monkeypatch.setattr(module, "MAX_TESTS", 2)
    job, certificates = job_of_cores(lab, 3)
    numbers, page = [each.number for each in certificates], making_page(lab, job)
    assert "That is 3 tests, and a report holds 2." in sign(page, test=numbers).errors
    assert "Tick at least one test." in sign(page, test=[]).errors
    sign(making_page(lab, job))
    assert ticks(making_page(lab, job)) == numbers[2:]


@pytest.mark.each_database
def test_a_double_click_issues_one_report_and_a_second_signer_is_told(shared_lab):
    lab = shared_lab
    job, certificates = job_of_cores(lab, 1)
    assert (
        at_once(2, lambda n: report_of(lab, *certificates, job=job)) == [Report.objects.get()] * 2
    )
    with pytest.raises(Refused, match="The Supervisor has already issued this report"):
        issuing.issue(by=lab.manager, certificates=certificates, job=job)
