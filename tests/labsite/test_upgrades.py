"""What each release stored opens in this one. `tests/releases/README.md` says how to add one."""

import hashlib
import json
import re
from zipfile import ZipFile

import pytest
from bs4 import BeautifulSoup

from tests.support.http_browser import HttpBrowser
from tests.support.installation import wait_until
from tests.support.paths import ROOT
from tests.support.postgresql import free_port

RELEASES = sorted(held.parent for held in ROOT.glob("tests/releases/*/held.json"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
UNLOGGED = "exchange_unloggedsamples"  # working rows, which opening the lab must use up
LOT_DIGESTS = """
import json
from density.results.lots.state import LotState
from density.results.models import Lot
print(json.dumps({lot.pk: LotState.load(lot.pk).summary.digest for lot in Lot.objects.all()}))
"""


def check_that_it_is_whole(home, release):
    held = json.loads((release / "held.json").read_text("utf-8"))
    with home.serving() as server:
        browser = HttpBrowser(server.port).sign_in("supervisor")
        for number, digest in held["pdfs"].items():
            assert browser.get(f"/certificates/{number}/").status == 200
            pdf = browser.get(f"/certificates/{number}.pdf").content
            assert hashlib.sha256(pdf).hexdigest() == digest
        for run, results in held["results"].items():
            page = browser.get(f"/runs/{run}/")
            assert page.status == 200
            assert all(result in page.text for result in results), run
        for path, digest in held.get("files", {}).items():
            assert hashlib.sha256(browser.get(path).content).hexdigest() == digest, path
        for path in held.get("pages", []):
            assert browser.get(path).status == 200, path
        assert browser.post(*browser.registration()).path.startswith("/samples/S-")
        wait_until(lambda: not home.value(f"SELECT count(*) FROM {UNLOGGED}"))
    # A lot's digest must not change, or each report of it would be out of date.
    assert json.loads(home.succeed("shell", "-v0", "-c", LOT_DIGESTS)) == held.get("lots", {})
    for table, rows in (held["rows"] | {UNLOGGED: 0}).items():
        assert home.sql(f"SELECT count(*) FROM {table}")[0][0] >= rows, table
    assert "records are intact" in home.succeed("verify")


@each_release
@pytest.mark.thorough
def test_its_data_folder_opens(empty, release):
    home = empty(postgresql=False)
    with ZipFile(release / "data-folder.zip") as folder:
        folder.extractall(home.folder)
    check_that_it_is_whole(home, release)


@each_release
@pytest.mark.thorough
@pytest.mark.each_database
def test_its_backup_restores(empty, release):
    (home := empty()).succeed("restore", release / "backup.zip")
    check_that_it_is_whole(home, release)


@pytest.mark.thorough
@pytest.mark.each_database
def test_what_release_0_1_0_conceded_commented_and_issued_still_holds(empty):
    """`tests/releases/README.md` says what is in this lab."""
    (home := empty()).succeed("restore", ROOT / "tests/releases/0.1.0/loose-ends.zip")
    with home.serving() as server:
        office = HttpBrowser(server.port).sign_in("supervisor")

        def words(path):
            page = BeautifulSoup(office.get(path).text, "html.parser")
            return " ".join(page.main.get_text(" ").split())

        assert words("/runs/R-2026-0001/review/").count("Conceded, and prints as a departure") == 7
        assert "Check the soak Nothing has been changed since" in words("/runs/R-2026-0002/review/")
        assert 'value="Checked"' not in office.get("/runs/R-2026-0003/").text
        assert "Client's reference: Was “TP4”; now “TP44”" in words("/runs/R-2026-0004/review/")
        in_doubt = set(re.findall(r"C-2026-\d+", words("/certificates/in-doubt/")))
        assert in_doubt == {"C-2026-0001", "C-2026-0002"}
        assert "It changes no result" in words("/certificates/C-2026-0003/")
        assert "C-2026-0001" in office.get("/projects/1/export/csv/").text
        assert "C-2026-0001" not in office.get("/projects/2/export/csv/").text
        chart = words("/control/materials/1/")
        assert ("Relative to water at 20 °C" in chart, "another basis" in chart) == (True, False)
        assert "The Manager Made-up Lab Edited" in words("/audit/?q=Made-up")
        for run in ("R-2026-0001", "R-2026-0002"):
            assert f"{run} is approved" in office.post(*office.approval(run)).text
    assert "records are intact" in home.succeed("verify")


@pytest.mark.thorough
@pytest.mark.each_database
def test_density_requests_that_release_0_1_0_stored_become_requested_tests(empty):
    home, release = empty(), ROOT / "tests/releases/0.1.0"
    if "DATABASE_URL" in home.environment:
        home.succeed("restore", release / "backup.zip")
        back = "call_command('migrate', 'exchange', '0004')"
        home.succeed("shell", "-c", f"from django.core.management import call_command; {back}")
    else:
        with ZipFile(release / "data-folder.zip") as folder:
            folder.extractall(home.folder)
    ((sample, method),) = home.sql(
        "SELECT sample_id, method_id FROM bench_run WHERE status = 'approved' ORDER BY id LIMIT 1"
    )
    compaction = "Compaction 2.5kg rammer incl. particle density"
    cases = [  # its words, method, and whether it was declined and cancelled; then its stage
        ("Gas jar", "", False, False, "needs-method"),
        ("Small pyknometer", method, False, False, "done"),
        ("Bulk density", "", True, False, "cancelled"),
        ("Absorption", method, False, True, "cancelled"),
        (compaction, "", False, False, "cancelled"),
        ("MDD with SG", method, False, False, "done"),
        ("Particle density for compaction", "", False, False, "needs-method"),
    ]
    for words, method_id, declined, cancelled, _ in cases:
        home.sql(
            "INSERT INTO exchange_densityrequest (sample_id, schedule, instructions, due_on, test, "
            f"method_id, declined, cancelled) VALUES ({sample}, 'S1', 'Sieve it', '2026-03-20', "
            f"'{words}', '{method_id}', {declined}, {cancelled})"
        )
    project = home.value(f"SELECT project_id FROM samples_sample WHERE id = {sample}")
    with home.serving() as server:
        office = HttpBrowser(server.port).sign_in("supervisor")
        declined = office.get(f"/projects/{project}/requests/?stage=declined").text
        cancelled = office.get(f"/projects/{project}/requests/?stage=cancelled").text
    assert [case[0] for case in cases if case[0] in declined] == ["Bulk density", compaction]
    assert [case[0] for case in cases if case[0] in cancelled] == ["Absorption"]
    assert home.sql(
        "SELECT asked_as, method_id, stage FROM samples_requestedtest WHERE due_on = '2026-03-20' "
        f"AND instructions = 'Sieve it' AND sample_id = {sample} ORDER BY id"
    ) == [(words, method_id, stage) for words, method_id, _, _, stage in cases]
    assert "records are intact" in home.succeed("verify")


@each_release
def test_none_of_its_migrations_has_been_edited(release):
    for name, digest in json.loads((release / "held.json").read_text("utf-8"))[
        "migrations"
    ].items():
        assert hashlib.sha256((ROOT / name).read_text("utf-8").encode()).hexdigest() == digest, name


@pytest.mark.thorough
@pytest.mark.each_database
def test_an_older_database_is_backed_up_before_it_is_migrated(demo, empty):
    back = "from django.core.management import call_command as c; c('migrate', 'exchange', '0002')"
    demo.succeed("shell", "-c", back)
    assert "Run serve once first" in demo.run("verify").stderr
    for _ in range(2):
        with demo.serving():
            assert demo.sql("SELECT count(*) FROM exchange_token") == [(0,)]
    (kept,) = demo.folder.glob("before-*.zip")
    with ZipFile(kept) as archive:
        assert "tables/exchange_token.jsonl" not in archive.namelist()
    fresh, opened = empty(), empty()
    opened.succeed("migrate")  # as if serve had been started there first
    for home in (fresh, opened):
        assert "records are intact" in home.succeed("restore", kept)
        assert home.sql("SELECT count(*) FROM exchange_token") == [(0,)]


@pytest.mark.thorough
@pytest.mark.each_database
def test_a_database_from_a_newer_release_is_left_alone(demo):
    later = "('lab', '9999_later', '2099-01-01')"
    demo.sql(f"INSERT INTO django_migrations (app, name, applied) VALUES {later}")
    for command in (["serve", "--port", free_port()], ["backup", demo.folder]):
        refused = demo.run(*command)
        assert (refused.returncode, "from a newer release" in refused.stderr) == (2, True)
