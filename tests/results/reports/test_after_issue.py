"""A report whose certificates change: its check, Today, its amendment and its withdrawal."""

import pytest
from django.db import connection

from density.core.refusals import Refused
from density.results.models import Report
from density.results.reports import queries
from density.samples import jobs, register
from density.samples.models import Client, Project
from tests.results.charts.helpers import issue
from tests.support.example_lab import PASSWORD, days_ago
from tests.support.reports import job_of_cores, report_of, signed_core
from tests.support.tampering import drop_triggers

from .helpers import amended, check, printed, reopen, row_of, sign, ticks, withdraw, words


def today(lab):
    return lab.office.open("/").text


def test_the_public_check_gives_the_results_and_nothing_of_the_client(lab):
    job, certificates = job_of_cores(lab, order_number="PO 77")
    page = check(report_of(lab, *certificates, job=job))
    assert "Current" in page.text
    assert page.text.count("Dry density 1796.2 kg/m³") == 2
    assert not page.html.select(".column .note")
    for private in ("Roads", "Bypass", "TP1", "PO 77", job.number, "S-20"):
        assert private not in page.response.text


@pytest.mark.each_database
def test_an_amended_certificate_is_followed_to_an_amended_report(lab):
    job, (kept, wrong) = job_of_cores(lab)
    report = report_of(lab, kept, wrong, job=job)
    assert "to amend" not in today(lab)
    assert queries.why_out_of_date(report) == []
    right = amended(lab, wrong)
    why = f"{wrong} has been replaced by {wrong}-A1."
    assert queries.why_out_of_date(report) == [why]
    assert why in check(report).errors
    assert "Current" not in check(report).text
    assert "to amend" not in lab.bench.open("/").text
    assert "to report" not in today(lab)

    page = lab.office.open("/").follow("1 report to amend").follow(report.number)
    assert why in page.errors
    page = page.follow("Amend the report")
    assert ticks(page) == [kept.number, right.number]
    assert "Reason" in sign(page).errors
    done = sign(page, reason="A mass was misread")
    new = Report.objects.get(replaces=report)
    assert done.path == f"/reports/{report}-A1/" == sign(page, reason="Twice").path
    text = words(printed(new))
    assert f"Replaces {report}" in text
    assert f"{right} replaces {wrong}." in text
    assert "A mass was misread" in text
    assert "Was 1796.2 kg/m³; now 1787.3 kg/m³" in text
    assert "1787.3" in row_of(new, right)
    assert "1796.2" in row_of(report, wrong)
    assert f"has been replaced by {new}. Do not rely on it." in check(report).text
    assert "to amend" not in today(lab)
    assert not check(new).html.select(".column .note")
    assert report_of(lab, kept, replaces=new, reason="Again").number == f"{report}-A2"
    with pytest.raises(Refused, match="already been superseded"):
        report_of(lab, right, replaces=new, reason="Late")


def test_a_withdrawn_certificate_is_taken_out_and_what_was_left_out_stays_out(lab):
    job, (kept, lost, _) = job_of_cores(lab, 3)
    report = report_of(lab, kept, lost, job=job)
    withdraw(lab, lost)
    assert f"{lost} has been withdrawn." in check(report).errors
    page = lab.office.open(f"/jobs/{job}/report/").follow(f"Amend {report}")
    assert ticks(page) == [kept.number]
    assert "Tests not in it (withdrawn, and not yet repeated): Was 0; now 1" in page.text
    assert f"{lost} was withdrawn, and is taken out." in sign(page, reason="Withdrawn").text


def test_a_certificate_that_is_reopened_or_in_doubt_is_said_to_be_under_review(lab):
    first, second = signed_core(lab), signed_core(lab)
    report = report_of(lab, first, second)
    reopen(lab, first)
    assert f"The lab is reviewing {first}, and may replace it." in check(report).text
    details = {"reference": "TP9"}
    register.correct(by=lab.technician, sample=second.run.sample, details=details, reason="Typo")
    assert f"The lab is reviewing {first}, {second}, and" in check(report).text
    assert "Misread" not in check(report).text
    assert "to amend" not in today(lab)
    assert "TP9" not in words(printed(Report.objects.get()))


def test_a_report_is_withdrawn_with_a_password_and_its_certificates_stand(lab):
    certificate = signed_core(lab)
    report = report_of(lab, certificate)
    withdrawing = lab.office.open(report).follow("Withdraw")
    press = f"Withdraw {report}"
    assert withdrawing.press(press, reason="Wrong job", password="no").errors
    assert "Wrong job" in withdrawing.press(press, reason="Wrong job", password=PASSWORD).text
    assert "already been" in withdrawing.press(press, reason="Again", password=PASSWORD).errors
    assert "The lab withdrew this report" in check(report).errors
    assert "Wrong job" not in check(report).text
    assert "Current" in check(certificate).text
    assert report_of(lab, certificate).number.endswith("0002")


def test_an_amendment_never_goes_to_another_client(lab):
    report = report_of(lab)
    client = register.save(by=lab.manager, record=Client(), details={"name": "Rail"})
    register.save(by=lab.manager, record=lab.project, details={"client": client})
    assert "now has another client" in lab.office.open(f"/reports/{report}/amend/").text


def test_the_check_vouches_for_no_report_that_has_been_altered(lab):
    report = report_of(lab)
    drop_triggers()
    with connection.cursor() as cursor:
        cursor.execute("UPDATE results_report SET number = 'TR-1999-0001'")
    assert "record of this report cannot be confirmed" in check(report).errors


@pytest.mark.each_database
def test_today_counts_a_finished_job_until_it_is_reported_or_two_weeks_pass(lab):
    signed_core(lab)
    job, (first,) = job_of_cores(lab, signed=1)
    assert "to report" not in today(lab)
    report_of(lab, first, job=job)
    signed_core(lab, job.samples.latest("pk"))
    for days, count in ((13, 1), (15, 0)):
        with days_ago(-days):
            assert queries.jobs_to_report().count() == count
    assert "to report" not in lab.bench.open("/").text
    sign(lab.office.open("/").follow("1 job to report").follow("Make the report"))
    assert "to report" not in today(lab)


def correct(lab, job, **details):
    jobs.correct(by=lab.technician, job=job, details=details, reason="Typo")


def test_a_corrected_order_number_is_flagged_until_the_report_is_amended(lab):
    job, _ = job_of_cores(lab, 1, order_number="PO 71")
    page = lab.office.open(f"/jobs/{job}/report/")
    assert "Order number PO 71" in page.text
    page = sign(page)
    assert "Order number PO 71" in page.text
    assert "Corrected since" not in page.text
    correct(lab, job, order_number="PO 77")
    page = lab.office.open(page.path)
    assert f"The order number of {job} is now “PO 77”, and the report gives “PO 71”." in page.text
    assert "PO 7" not in check(Report.objects.get()).text
    page = sign(page.follow("Amend the report"), reason="Order number")
    assert "Order number PO 77" in page.text
    assert "Corrected since" not in page.text


def test_a_jobs_report_follows_it_to_another_project_of_the_same_client_only(lab):
    job, (certificate,) = job_of_cores(lab, 1)
    report = report_of(lab, certificate, job=job)
    client = register.save(by=lab.manager, record=Client(), details={"name": "Rail"})
    theirs, ours = (
        register.save(by=lab.manager, record=Project(), details={"name": "Siding", **details})
        for details in ({"code": "J2", "client": client}, {"code": "J3", "client": lab.client})
    )
    correct(lab, job, project=theirs)
    assert "now has another client" in lab.office.open(f"/reports/{report}/amend/").text
    correct(lab, job, project=ours)
    assert f"{job} has moved to the project J3." in lab.office.open(report).text
    reopen(lab, certificate)
    issue(lab, certificate.run)
    page = sign(lab.office.open(f"/reports/{report}/amend/"), reason="Wrong project")
    assert "Corrected since" not in page.text
    assert Report.objects.get(replaces=report).project == ours
