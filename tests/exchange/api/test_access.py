"""Every address of the API, as nobody and as each role; and the page of tokens."""

import re

import pytest
from django.test import Client
from django.urls import reverse

from density.bench.state.warning_comments import finding_token
from density.exchange.api import tokens, urls
from density.exchange.models.api import Token
from density.lab.accounts import people
from density.lab.models import AuditEntry
from density.results.paper import pdf
from density.samples import jobs
from tests.support.addresses import issue
from tests.support.example_lab import CORE, PASSWORD, days_ago, state
from tests.support.lots import make_lot
from tests.support.reports import report_of

from .api_client import BENCH, Program, readings, secret_of

READS = """root projects methods equipment jobs job samples sample runs run readings results
    certificates certificate certificate-pdf events reports report report-pdf
    reference-densities lots lot""".split()  # noqa: SIM905


@pytest.fixture
def routes(lab, monkeypatch):
    """Each GET's path, and each POST's path with a body that would succeed."""
    monkeypatch.setattr(pdf, "why_unavailable", lambda: "")
    monkeypatch.setattr(
        "density.results.certificates.printing.issued_pdf", lambda certificate: b"%PDF"
    )
    monkeypatch.setattr("density.results.reports.printing.issued_pdf", lambda report: b"%PDF")
    certificate, run = issue(lab), lab.start("core-displacement", {**CORE, "W": "200", "D": "199"})
    numbers = {"sample": run.sample, "certificate": certificate, "certificate-pdf": certificate}
    numbers["report"] = numbers["report-pdf"] = report_of(lab, certificate)
    numbers["lot"] = make_lot(lab).pk
    numbers["job"] = jobs.book_in(
        by=lab.technician, project=lab.project, samples=[jobs.NewSample({"reference": "TP3"})]
    )

    numbers["determinations"] = numbers["set-aside"] = lab.start("moisture-density")

    def path(name):
        route = next(each for each in urls.version_1 if each.name == name)
        return reverse(f"api:{name}", args=[numbers.get(name, run)] * len(route.pattern.converters))

    (warning,) = state(run).outcome.warnings
    writes = {
        "jobs": {"project": "J1", "samples": [{"reference": "TP4", "tests": ["rms-t127"]}]},
        "samples": {"project": "J1", "reference": "TP2"},
        "runs": {"sample": str(run.sample), "method": "rms-t129", "equipment": BENCH},
        "readings": readings({"remarks": "Firm"}),
        "comments": {"finding": finding_token(warning), "text": "Peat"},
        "determinations": {},
        "set-aside": {"determination": 1, "reason": "Spilt"},
        "submit": {},
    }
    assert {*READS, *writes, "schema", "calculate"} == {each.name for each in urls.version_1}
    reads = [("GET", path(name), b"") for name in READS]
    reads.append(("POST", path("calculate"), {"method": "rms-t127"}))
    return reads, [("POST", path(name), body) for name, body in writes.items()]


def statuses(program, requests):
    return {program.send(*each).status_code for each in requests}


def test_without_a_live_token_everything_is_401(lab, routes):
    revoked = secret_of(lab.manager)
    tokens.revoke(by=lab.manager, token=Token.objects.get(), reason="Lost")
    gone = secret_of(lab.supervisor)
    people.change(by=lab.manager, person=lab.supervisor, details={"is_active": False})
    signed_in = Program()
    signed_in.client.force_login(lab.manager)
    before = AuditEntry.objects.count()
    for program, cause in [
        (Program(), "Bearer"),
        (signed_in, "Bearer"),
        (Program(secret="dl_é"), "not one of"),
        (Program(secret=revoked), "revoked"),
        (Program(secret=gone), "no longer sign in"),
    ]:
        for request in (*routes[0], *routes[1]):
            response = program.send(*request)
            assert (response.status_code, response["WWW-Authenticate"]) == (401, "Bearer")
            assert cause in response.json()["message"]
    assert AuditEntry.objects.count() == before


@pytest.mark.parametrize("role", ["technician", "supervisor", "manager"])
@pytest.mark.thorough
def test_a_technician_or_above_reads_and_writes(lab, routes, role):
    program = Program(getattr(lab, role))
    assert statuses(program, routes[0]) == {200}
    assert statuses(program, routes[1]) == {200, 201}


@pytest.mark.thorough
def test_a_viewer_or_a_read_only_token_only_reads(lab, routes):
    demoted = Program(lab.supervisor)
    people.change(by=lab.manager, person=lab.supervisor, details={"role": "viewer"})
    programs = [Program(lab.viewer), demoted, Program(secret=secret_of(lab.manager, True))]
    before = AuditEntry.objects.count()
    for program in programs:
        assert statuses(program, routes[0]) == {200}
        assert statuses(program, routes[1]) == {403}
    assert AuditEntry.objects.count() == before


def test_nothing_takes_put_patch_or_delete(lab, routes):
    program = Program(lab.manager)
    for method in ("PUT", "PATCH", "DELETE"):
        every = [(method, path, {}) for _, path, _ in (*routes[0], *routes[1])]
        assert statuses(program, every) == {405}
    assert program.send("POST", "results/")["Allow"] == "GET, HEAD"


def test_no_address_ignores_a_parameter(lab, routes):
    program = Program(lab.manager)
    for method, path, body in (*routes[0], *routes[1]):
        assert list(program.send(method, f"{path}?colour=red", body).json()["fields"]) == ["colour"]


def test_a_token_opens_no_page(lab):
    response = Program(lab.supervisor).client.get(reverse("review", args=[lab.submitted()]))
    assert response.url.startswith("/sign-in/")


def test_before_the_lab_is_set_up_the_answer_is_still_json(db):
    assert Program().get("samples/", 401)["error"] == "unauthenticated"


def make(visitor, name="Ledger", password=PASSWORD, **more):
    return visitor.open("/tokens/").press("Make a token", {"name": name}, password=password, **more)


def test_a_token_is_shown_once_and_stored_nowhere(lab):
    secret = re.search(r"dl_\w+", make(lab.bench, read_only=True).text)[0]
    assert "Never used" in (page := lab.bench.open("/tokens/")).text
    assert secret not in page.response.text
    assert secret[3:] not in str([*Token.objects.values(), *AuditEntry.objects.values()])
    caller = Program(secret=secret).get("")
    assert (caller["person"], caller["read_only"]) == ("The Technician", True)
    assert "Last used" in lab.bench.open("/tokens/").text
    assert "“Ledger” of The Technician Made" in lab.bench.open("/audit/").text


def test_making_one_needs_the_password_and_a_reload_makes_no_second(lab):
    assert "not your password" in make(lab.bench, password="guess").errors
    make(lab.bench)
    assert "already have a token of this name" in make(lab.bench).errors
    assert Token.objects.count() == 1


def test_last_use_moves_on(lab):
    program = Program(lab.technician)
    with days_ago(3):
        program.get("")
    program.get("")
    token = Token.objects.get()
    assert token.used_at >= token.made_at


def test_only_its_owner_or_a_manager_sees_and_revokes_a_token(lab):
    program = Program(secret=re.search(r"dl_\w+", make(lab.bench).text)[0])
    assert "Ledger" not in lab.office.open("/tokens/").text
    other = Client()
    other.force_login(lab.supervisor)
    address = reverse("token-revoke", args=[Token.objects.get().pk])
    assert other.post(address, {"reason": "x"}).status_code == 404
    program.get("")

    page = lab.visit(lab.manager).open("/tokens/").follow("Revoke")
    assert "Ledger" not in page.press("Revoke the token", reason="Left in a script").text
    program.get("", 401)
    last = AuditEntry.objects.latest("pk")
    assert (last.by, last.action, last.reason) == (lab.manager, "Revoked", "Left in a script")
    assert "Copy this token now" in make(lab.bench).text  # its name is free again


def test_a_viewer_makes_and_revokes_a_token_that_stays_read_only(lab):
    visitor = lab.visit(lab.viewer)
    make(visitor)
    assert Token.objects.get().read_only
    visitor.open("/tokens/").follow("Revoke").press("Revoke the token", reason="Done with")
    assert Token.objects.get().revoked_at
