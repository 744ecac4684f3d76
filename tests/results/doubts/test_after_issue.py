"""A certificate in doubt stays so, everywhere, until a supervisor decides."""

import csv
from decimal import Decimal
from io import BytesIO, StringIO
from zipfile import ZipFile

import pytest
from django.core.exceptions import PermissionDenied

from density.equipment.services import logbook
from density.exchange.exports.formats import FORMATS
from density.lab.audit import verification
from density.results.certificates import amending
from density.results.doubts import deciding, in_doubt_flag
from density.results.doubts.after_issue import awaiting_decision
from density.samples import register
from density.samples.models import Client, Project
from tests.exchange.api.api_client import Program
from tests.support.example_lab import PASSWORD, days_ago
from tests.support.pdf_text import needs_pango, pages, pdf_of
from tests.support.visitor import Visitor

from .helpers import correct_sample, each_method, good_run, issue, specify

pytestmark = pytest.mark.each_database

STANDS = "Record that it stands"


def exported(project, format):
    FORMATS[format].write(project, file := BytesIO())
    return file.getvalue()


def rows(project):
    return list(csv.DictReader(StringIO(exported(project, "csv").decode("utf-8-sig"))))


def fail(lab):
    return lab.log(lab.balance, kind="check", failed=True)


def void(lab):
    logbook.void(
        by=lab.technician, event=lab.balance.events.first(), reason="Another's certificate"
    )


def carried(lab, certificate):
    """What Today, the CSV, AGS4 and the API each say of it."""
    api = Program(lab.viewer)
    assert api.get(f"certificates/{certificate}/")["doubts"] == api.items("results/", "doubts")[0]
    return [
        certificate.number in lab.office.open("/").errors,
        bool(rows(lab.project)[0]["In doubt"]),
        b"In doubt:" in exported(lab.project, "ags4"),
        bool(api.items("results/", "doubts")[0]),
        bool(api.items("results/?in_doubt=true")),
    ]


@pytest.fixture
def certificate(lab):
    with days_ago(1):
        return issue(lab, good_run(lab, sample=lab.sample(location="Pit 1", depth=Decimal("1.50"))))


@pytest.mark.parametrize(("cause", "said"), [(fail, "B1 failed"), (void, "has been voided")])
@pytest.mark.thorough
def test_it_is_carried_everywhere_until_a_supervisor_says_it_stands(lab, certificate, cause, said):
    signed = certificate.snapshot
    assert carried(lab, certificate) == [False] * 5
    cause(lab)
    assert carried(lab, certificate) == [True] * 5
    assert "is reviewing this certificate" in Visitor().open(f"/check/{certificate.code}/").text
    assert said in rows(lab.project)[0]["In doubt"]
    assert said in lab.bench.open("/certificates/in-doubt/").text

    form = lab.office.open("/").follow(certificate.number)
    assert "required" in form.press(STANDS).errors
    page = form.press(STANDS, reason="It read 0.02 g low")
    assert "Decided by The Supervisor" in page.text
    assert carried(lab, certificate) == [False] * 5
    certificate.refresh_from_db()
    assert (certificate.snapshot, list(verification.find_problems())) == (signed, [])


@each_method
def test_a_failed_thermometer_touches_only_what_it_read(lab, method):
    issue(lab, good_run(lab, method))
    lab.log(lab.thermometer, kind="check", failed=True)
    assert awaiting_decision().exists() == (method != "core-displacement")


def test_a_decision_covers_only_the_doubts_that_were_shown(lab, certificate):
    fail(lab)
    form = lab.office.open(certificate).follow("Record a decision")
    correct_sample(lab, certificate.run.sample, location="Pit 2")
    assert "Another doubt has arisen" in form.press(STANDS, reason="Small").errors
    lab.office.open(certificate).follow("Record a decision").press(STANDS, reason="Small")
    correct_sample(lab, certificate.run.sample, location="Pit 3")
    assert list(awaiting_decision()) == [certificate]
    with pytest.raises(PermissionDenied):
        deciding.let_stand(
            by=lab.technician, certificate=certificate, shown_tokens=[], reason="Fine"
        )


def test_amending_takes_it_off_today_but_exports_carry_it_until_it_is_replaced(lab, certificate):
    void(lab)
    asked = {"by": lab.supervisor, "certificate": certificate, "reason": "Its calibration is void"}
    amending.reopen(**asked)
    assert carried(lab, certificate) == [False, True, True, True, True]
    amending.drop(**asked)
    assert carried(lab, certificate) == [True] * 5
    amending.reopen(**asked)
    assert carried(lab, issue(lab, certificate.run)) == [False] * 5


def test_withdrawing_it_or_voiding_the_failure_ends_the_doubt(lab, certificate):
    other, failure = issue(lab, good_run(lab)), fail(lab)
    amending.withdraw(by=lab.supervisor, password=PASSWORD, certificate=other, reason="Unsafe")
    assert list(awaiting_decision()) == [certificate]
    logbook.void(by=lab.supervisor, event=failure, reason="It was the other balance")
    assert carried(lab, certificate) == [False] * 5


def test_what_came_before_the_last_good_check_or_after_a_newer_calibration_is_clear(lab):
    with days_ago(9):
        issue(lab, good_run(lab))
    lab.log(lab.balance, days_ago=5, kind="check")
    fail(lab)
    assert not awaiting_decision()
    lab.log(lab.thermometer)
    lab.log(lab.balance)
    issue(lab, good_run(lab, "aashto-t100"))
    logbook.void(by=lab.technician, event=lab.thermometer.events.first(), reason="Mistyped")
    assert not awaiting_decision()


def test_many_are_checked_after_the_commit_and_none_is_missed_meanwhile(
    lab, monkeypatch, django_capture_on_commit_callbacks
):
    monkeypatch.setattr(in_doubt_flag, "BATCH_SIZE", 2)
    issued = [issue(lab, good_run(lab)) for _ in range(5)]
    with django_capture_on_commit_callbacks(execute=True):
        fail(lab)
        assert list(awaiting_decision()) == issued
    assert len(Program(lab.viewer).items("results/?in_doubt=true")) == 5


def second_project(lab):
    client = register.save(by=lab.manager, record=Client(), details={"name": "Dams"})
    details = {"code": "J2", "name": "Dam", "client": client}
    return register.save(by=lab.manager, record=Project(), details=details)


def test_a_result_stays_with_the_project_that_it_was_signed_for(lab, certificate):
    other, api = second_project(lab), Program(lab.viewer)
    correct_sample(lab, certificate.run.sample, project=other)
    assert rows(other) == api.items("results/?project=J2") == []
    assert api.items("certificate-events/?project=J2") == []
    assert certificate.number.encode() not in exported(other, "ags4")
    assert "under another client" in rows(lab.project)[0]["Changed since signing"]
    assert b"Dams" not in exported(lab.project, "csv")
    assert carried(lab, certificate) == [True] * 5

    amending.reopen(by=lab.supervisor, certificate=certificate, reason="Wrong project")
    issue(lab, certificate.run)
    assert (rows(lab.project), rows(other)[0]["Changed since signing"]) == ([], "")
    assert api.items("certificate-events/?project=J1", "supersedes") == [None, certificate.number]


@needs_pango
@pytest.mark.thorough
def test_every_export_gives_the_signed_depth_and_says_that_it_has_changed(lab, certificate):
    before = pdf_of(certificate)
    correct_sample(lab, certificate.run.sample, depth=Decimal("2.50"))
    lab.office.open(certificate).follow("Record a decision").press(STANDS, reason="Client told")
    change = "Depth: was “1.50 m”; now “2.50 m”."
    row = rows(lab.project)[0]
    assert (row["Depth (m)"], row["In doubt"], row["Changed since signing"]) == ("1.50", "", change)
    assert change in pages(exported(lab.project, "pdf"))[0]
    ags = exported(lab.project, "ags4").decode()
    assert '"Pit 1","1.50"' in ags
    assert '"Pit 1","2.50"' not in ags
    assert "Changed since signing: Depth" in ags
    with ZipFile(BytesIO(exported(lab.project, "zip"))) as archive:
        assert change in archive.read("READ FIRST.txt").decode()
        assert archive.read(f"{certificate}.pdf") == before
    assert Program(lab.viewer).items("results/", "changed_since_signing") == [
        [{"what": "Depth", "signed": "1.50 m", "now": "2.50 m"}]
    ]


def test_a_clients_new_address_needs_no_decision_but_a_new_client_does(lab, certificate):
    register.save(by=lab.manager, record=lab.client, details={"address": "2 New Road"})
    assert "Client's address" in lab.bench.open(certificate).text
    assert not awaiting_decision()
    details = {"client": second_project(lab).client}
    register.save(by=lab.manager, record=lab.project, details=details)
    assert list(awaiting_decision()) == [certificate]


def test_a_correction_that_is_undone_ends_the_doubt(lab, certificate):
    for location, count in (("Pit 2", 1), ("Pit 1", 0)):
        correct_sample(lab, certificate.run.sample, location=location)
        assert awaiting_decision().count() == count


def test_each_row_of_a_spreadsheet_has_the_worst_verdict_too(lab):
    specify(lab, wet_density=("1.90", ""), dry_density_pcf=("115", ""))
    issue(lab, good_run(lab))
    assert {row["Overall verdict"] for row in rows(lab.project)} == {"Fail"}
