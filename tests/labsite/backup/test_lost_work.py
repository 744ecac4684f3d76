"""Back up, work on, restore, and work again: nothing may come to mean another record."""

import json
import re
import shutil
from datetime import timedelta
from html import unescape
from urllib.request import Request, urlopen

import pytest
from django.test import Client

from density.bench.models import Run
from density.bench.other_runs import related_runs
from density.bench.services import lifecycle
from density.lab import clock, numbering
from density.lab.models import AuditEntry, Counter, Lab, Restore
from density.results.certificates import amending
from density.samples import register
from density.samples.models import Project
from density.samples.views import filters
from labsite.backup import lost_work
from tests.support import in_demo_lab
from tests.support.example_lab import days_ago, history_of
from tests.support.http_browser import HttpBrowser
from tests.support.links import clients_reference, signed_curve
from tests.support.lots import other_project
from tests.support.visitor import Visitor

pytestmark = pytest.mark.each_database
TABLES = ("samples_sample", "bench_run", "results_certificate")
LISTS = ("samples", "runs", "certificates", "certificate-events")


def numbers(home):
    return {number for table in TABLES for (number,) in home.sql(f"SELECT number FROM {table}")}


def listed(server, token, name, after=0):
    address = f"http://127.0.0.1:{server.port}/api/v1/{name}/?after={after}"
    with urlopen(Request(address, headers={"Authorization": f"Bearer {token}"})) as answer:
        return json.load(answer)


def work(home, count):
    """Issue so many certificates and start a run. It gives the new numbers, and that run's step."""
    before = numbers(home)
    in_demo_lab.ask(home, "issue_with_pdfs_queued", count)
    [step] = in_demo_lab.ask(home, "cores_to_weigh", 1)
    return numbers(home) - before, step


@pytest.mark.thorough
def test_no_number_cursor_or_kept_weighing_crosses_a_restore(demo, empty, tmp_path):
    token = in_demo_lab.ask(demo, "api_token", 0)
    demo.succeed("backup", tmp_path / "lab.zip")
    lost, step = work(demo, 3)
    with demo.serving() as server:
        cursors = {name: listed(server, token, name)["cursor"] for name in LISTS}
        page = HttpBrowser(server.port).sign_in("technician").get(step).text
    kept = {"box": "d1-A", "text": "1400", "seen": 10**9, "age": 5}
    kept |= {"run": step.split("/")[2], "run_id": re.search('data-run-id="(.*?)"', page)[1]}
    kept["user"] = re.search('data-user="(.*?)"', page)[1]

    said = (restored := empty()).succeed("restore", tmp_path / "lab.zip")
    assert "no number is used twice" in said
    new, _ = work(restored, 2)
    assert (len(lost), len(new), lost & new) == (11, 8, set())
    with restored.serving() as server:
        later = {name: listed(server, token, name, cursors[name]) for name in LISTS}
        assert [len(later[name]["items"]) for name in LISTS] == [3, 3, 2, 2]
        assert not any(listed(server, token, n, later[n]["cursor"])["items"] for n in LISTS)
        bench = HttpBrowser(server.port).sign_in("technician")
        assert "lost when a backup was restored" in bench.post("/outbox/", kept).text
        office = HttpBrowser(server.port).sign_in("manager")
        assert "See what to redo" in office.get("/").text
        assert "Next certificate" in office.get("/audit/?q=Restored").text
    assert "records are intact" in restored.succeed("verify")


@pytest.mark.thorough
def test_with_nothing_lost_the_numbers_run_on_and_today_asks_for_nothing(demo_folder, empty):
    (home := empty()).succeed("restore", "--nothing-lost", demo_folder / "demo.zip")
    with home.serving() as server:
        office = HttpBrowser(server.port).sign_in("manager")
        registered = office.post(*office.registration())
        samples = home.numbers_with_no_gap("samples_sample")
        assert (len(samples), registered.path) == (6, f"/samples/{samples[-1]}/")
        assert "restored" not in office.get("/").text
        assert "said that nothing was lost" in office.get("/audit/").text


@pytest.mark.thorough
def test_a_database_that_was_replaced_by_an_older_copy_is_treated_as_a_restore(
    demo, empty, tmp_path
):
    demo.succeed("backup", tmp_path / "lab.zip")
    lost, _ = work(demo, 2)
    (older := empty()).succeed("restore", "--nothing-lost", tmp_path / "lab.zip")
    for name in ("chain.head", "numbers.last"):  # so it is as if only the database went back
        shutil.copy(demo.folder / name, older.folder)
    with older.serving() as server:
        assert "replaced by an older copy" in server.said
        older.wait_until_idle()
        office = HttpBrowser(server.port).sign_in("manager")
        today = office.get("/").text
        page = unescape(office.get(re.search(r"/backup/restores/\d+/", today)[0]).text)
    first, last = sorted(number for number in lost if number.startswith("C"))
    assert f"{first} to {last} are lost" in page
    assert "Removed" not in today  # the gap in the ledger is explained
    assert not work(older, 2)[0] & lost
    with older.serving() as server:
        assert "older copy" not in server.said


def restore(days_lost):
    """What `restore` does after it has stored the tables. `serve` does it if that was cut short."""
    lost_work.begin_restore(clock.now() - timedelta(days=days_lost), 0, nothing_lost=False)
    return lost_work.check_at_start()


def test_the_gap_grows_with_the_time_lost_and_covers_each_year_in_it(lab):
    with days_ago(401):
        lab.sample()
    restore(400)
    years = {(clock.now() - timedelta(days=days)).year for days in (0, 200, 400)}
    skipped = dict(Counter.objects.values_list("series", "last"))
    assert skipped.keys() >= {f"{letter}-{year}" for letter in "SRBC" for year in years}
    assert min(skipped[f"C-{year}"] for year in years) > 400 * 100


def test_a_clock_that_is_behind_the_backup_does_not_make_the_gap_small(lab):
    assert "30 days are taken to be lost" in " ".join(restore(-5))
    assert int(lab.sample().number[7:]) > 3000


def test_the_clocks_year_skips_too_when_the_backup_is_dated_in_a_later_one(lab):
    restore(-400)
    assert int(lab.sample().number[7:]) > 3000


def test_records_are_found_though_a_long_gap_takes_their_ids_past_32_bits(lab, monkeypatch):
    restore(400)
    details = {"code": "J2", "name": "Ring road", "client": lab.client}
    lab.project = register.save(by=lab.manager, record=Project(), details=details)
    newcomer = lab.person("newcomer", "technician")
    assert min(lab.project.pk, newcomer.pk) > 2**31

    voided = lab.start()
    lifecycle.void(by=lab.technician, run_id=voided.pk, reason="Spilt")
    again = lab.start()  # on a sample of the same name
    assert [other.run for other in related_runs(again, Lab.current())] == [voided]

    lab.enter(again, {"W": "500"}, by=newcomer)
    assert again.number in lab.visit(newcomer).open("/").html.select_one("#open-work").text

    monkeypatch.setattr(filters, "MAX_INDEXED_ROWS", 0)
    assert again.number in lab.bench.open(f"/runs/?project={lab.project.pk}").text


def test_job_and_report_numbers_skip_too(lab):
    lost = [numbering.next_number(letter) for letter in ("J", "TR")]
    restore(1)
    page = lab.visit(lab.manager).open(f"/backup/restores/{Restore.objects.get().pk}/")
    for letter, kind, number in zip(("J", "TR"), ("job", "report"), lost, strict=True):
        following = numbering.next_number(letter)
        assert int(following[-4:]) > int(number[-4:]) + 200
        assert f"The next {kind} became {following}" in page.text


def test_an_amendment_skips_the_numbers_that_lost_ones_may_have_had(lab):
    def amended(certificate):
        amending.reopen(by=lab.supervisor, certificate=certificate, reason="Remarks")
        lab.enter(certificate.run, {"remarks": certificate.number}, number=0, reason="Added")
        return lab.approve(lab.submit(certificate.run))

    first = lab.certificate()
    restore(1)
    second = amended(first)
    assert [second.number, amended(second).number] == [f"{first}-A11", f"{first}-A12"]
    assert amended(lab.certificate()).number.endswith("-A1")


def test_a_reference_density_skips_the_numbers_that_lost_ones_may_have_had(lab):
    clients_reference(lab)
    had_none = other_project(lab)
    restore(1)
    assert [signed_curve(lab).reference_density.number, clients_reference(lab).number] == [12, 13]
    assert clients_reference(lab, project=had_none).number == 11
    details = {"code": "J3", "name": "Begun since", "client": lab.client}
    new = register.save(by=lab.manager, record=Project(), details=details)
    assert clients_reference(lab, project=new).number == 1


def test_the_public_check_warns_until_a_manager_has_redone_the_work(lab):
    before = lab.certificate()
    restore(1)

    def warns(code, status=200):
        return "may not show here yet" in Visitor().open(f"/check/{code}/", status).text

    assert warns(before.code)
    assert warns("AAAA-BBBB-CCCC", 404)
    assert not warns(lab.certificate().code)
    page = lab.visit(lab.manager).open("/").follow("See what to redo")
    assert "Withdraw or amend again" in page.text
    today = page.press("Record that it is all redone", reason="Two clients told")
    assert ("restored from a backup" in today.text, warns(before.code)) == (False, False)
    assert AuditEntry.objects.get(code="closed-restore").reason == "Two clients told"


def test_a_kept_weighing_goes_only_into_the_run_that_it_was_typed_for(lab):
    older, client = lab.start(), Client()
    restore(1)
    newer = lab.start()
    client.force_login(lab.technician)

    def deliver(run, **more):
        entry = {"user": lab.technician.pk, "box": "d1-A", "text": "1400", "seen": 10**12}
        return client.post("/outbox/", {"run": run.number, "age": 3600, **entry, **more}).json()

    assert "lost" in deliver(newer, run_id=older.random_id)["problem"]
    assert "lost" in deliver(newer)["problem"]  # as release 0.1.0 kept it, before this run began
    assert history_of(newer, "A") == []
    assert deliver(newer, run_id=newer.random_id) == deliver(older) == {"saved": True}
    Run.objects.update(random_id=None)  # as release 0.1.0 started them
    assert deliver(older, run_id="") == {"saved": True}
