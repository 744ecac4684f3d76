"""A database that is away, full or busy: the page says so, and keeps what was typed."""

import sqlite3
import subprocess
from contextlib import closing, contextmanager, suppress
from shutil import copytree

import pytest
from bs4 import BeautifulSoup
from django.db import connection
from django.test import Client

from density.bench.services import readings
from tests.support import in_demo_lab
from tests.support.http_browser import HttpBrowser
from tests.support.installation import Installation


def weighing_through(home, outage, heading):
    """Save a weighing during an outage, and send it again from the error page afterwards."""
    steps = (step for run in in_demo_lab.ask(home, "to_weigh", 5) for step in run)
    path = next(step["path"] for step in steps if step["path"].endswith("/core/"))
    saved = "SELECT count(*) FROM bench_reading WHERE text = '1412.34'"
    with home.serving() as server:
        bench = HttpBrowser(server.port).sign_in("technician")
        typed = {"seen": bench.get(path).hidden("seen"), "d1-A": "1412.34"}
        with outage():
            answer = bench.post(path, typed)
        page = BeautifulSoup(answer.text, "html.parser")
        assert (answer.status, page.h1.text) == (503, heading)
        assert ("1412.34" in page.form.ul.text, home.sql(saved)) == (True, [(0,)])
        again = {box["name"]: box["value"] for box in page.form.select("input")}
        assert bench.post(page.form["action"], again).status == 200
    assert home.sql(saved) == [(1,)]
    assert "records are intact" in home.succeed("verify")


@pytest.mark.thorough
def test_while_postgresql_is_away(empty, demo_folder, cluster):
    (home := empty(postgresql=True)).succeed("restore", demo_folder / "demo.zip")

    @contextmanager
    def away():
        cluster.stop()
        try:
            refused = home.run("verify")
            assert (refused.returncode, "cannot be used" in refused.stderr) == (2, True)
            yield
        finally:
            cluster.start()

    weighing_through(home, away, "The database does not answer")


@pytest.fixture
def small_disk(tmp_path):
    (disk := tmp_path / "disk").mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=12m", "densitylab-test", disk]
    if subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("Only root, on Linux, can mount a small disk to fill.")
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True)


@pytest.mark.thorough
def test_while_the_disk_is_full(demo_folder, small_disk):
    home = Installation(copytree(demo_folder, small_disk / "data"))

    @contextmanager
    def full():
        with suppress(OSError):
            (small_disk / "filler").write_bytes(bytes(12 * 2**20))
        assert "No space left" in home.run("backup", small_disk).stderr
        yield
        (small_disk / "filler").unlink()

    weighing_through(home, full, "The server’s disk is full")


@pytest.fixture
def step(shared_lab):
    """Sends a weighing."""
    if connection.vendor != "sqlite":
        pytest.skip("It sets SQLite's own limits.")
    run, client = shared_lab.start(), Client(raise_request_exception=False)
    client.force_login(shared_lab.technician)
    yield lambda typed, **more: client.post(f"/runs/{run}/", {"seen": 10**9, **typed}, **more)
    connection.close()


def test_while_something_else_holds_the_database(step):
    connection.cursor().execute("PRAGMA busy_timeout = 50")
    with closing(sqlite3.connect(connection.settings_dict["NAME"])) as other:
        other.execute("BEGIN IMMEDIATE")
        answer = step({"d1-A": "1400"})
    assert answer.status_code == 503
    assert "The database is busy" in answer.text


def test_a_fault_is_called_one_and_shows_no_password_and_no_other_sites_form(step, monkeypatch):
    monkeypatch.setattr(readings, "require_workable", None)
    typed = {"d0-remarks": "<b>Sandy</b>", "password": "a secret"}
    answer = step(typed)
    assert (answer.status_code, "a fault in DensityLab" in answer.text) == (500, True)
    assert "&lt;b&gt;Sandy" in answer.text
    assert "a secret" not in answer.text
    assert "Sandy" not in step(typed, headers={"Origin": "https://elsewhere.example"}).text
