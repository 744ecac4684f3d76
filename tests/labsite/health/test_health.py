"""The health page, what Today says of it, and the log."""

import logging
import os
from datetime import UTC, datetime, timedelta

import pytest

from density.core.tasks import running
from density.core.tasks.models import Queue, Task
from density.lab import clock
from density.lab.audit import verification
from density.lab.models import Lab
from labsite import logs
from labsite.backup import trial
from labsite.health import schedule
from tests.support.addresses import issue
from tests.support.tampering import drop_triggers
from tests.support.visitor import Visitor


@pytest.fixture
def log(settings, monkeypatch):
    monkeypatch.setenv("DENSITYLAB_DATA", str(settings.KEY_FOLDER))
    for old in settings.KEY_FOLDER.glob("logs/densitylab.log*"):
        old.unlink()
    return settings.KEY_FOLDER / "logs" / "densitylab.log"


@pytest.fixture
def upkeep(lab, settings, monkeypatch):
    settings.HAS_BACKGROUND_PROCESS = True
    monkeypatch.setattr(trial, "count_problems_when_restored", lambda backup: 0)

    def do_what_is_due():
        schedule.queue_what_is_due(at_start=False)
        while running.run_next(Queue.UPKEEP):
            pass

    return do_what_is_due


@pytest.mark.each_database
def test_a_lab_in_good_order_is_told_nothing_but_that_it_has_no_second_place(lab, upkeep, log):
    manager = lab.visit(lab.manager)
    assert not manager.open("/").html.select(".note.warning:not(.outbox)")
    issue(lab)
    assert len(manager.open("/").html.select(".note.warning:not(.outbox)")) == 1
    upkeep()
    page = manager.open("/health/")
    badges = {
        row.strong.text: row.select_one(".status").text for row in page.html.select(".checks li")
    }
    assert badges.pop("Second place") == "Check"
    assert {"Last backup", "Records", "Disk space", "Clock", "Seal"} < badges.keys()
    assert set(badges.values()) == {"Good"}
    assert page.text.count("None in the last week") == 2
    assert not lab.office.open("/").html.select(".note.warning:not(.outbox), .note.error")


def test_the_records_are_checked_once_a_night_in_the_labs_own_time(lab, upkeep):
    Lab.objects.update(time_zone="Australia/Brisbane")  # where 02:00 is 16:00 UTC
    upkeep()
    Task.objects.update(created_at=datetime(2026, 3, 4, 1, tzinfo=UTC))
    for hour, count in ((15, 1), (17, 2)):
        with clock.frozen_at(datetime(2026, 3, 4, hour, tzinfo=UTC)):
            upkeep()
        assert verification.verify.tasks().count() == count


def test_what_the_nightly_check_finds_is_on_today(lab, upkeep):
    drop_triggers()
    upkeep()
    assert "found 1 problem. Unguarded" in lab.visit(lab.manager).open("/").errors


def test_an_error_is_listed_with_its_cause_and_as_text(lab, log):
    try:
        raise ValueError("<b>bold</b>")
    except ValueError:
        forged = f"{clock.now():%Y-%m-%dT%H:%M:%SZ} ERROR forged entry"
        logging.getLogger("django.request").exception("It broke\n%s", forged)
    page = lab.visit(lab.manager).open("/health/")
    assert "Recent errors 1 It broke" in page.text
    assert "ValueError: <b>bold</b>" in page.text
    assert logs.errors_since(clock.now() + timedelta(minutes=1)) == []


@pytest.mark.parametrize(
    ("line", "secret"),
    [
        ("Internal Server Error: /first-run/{}/", "0123456789abcdef01234567"),
        ("Bearer {}", "dl_" + "ab" * 32),
        ("cannot reach postgres://lab:{}@db/lab", "p@ss"),
        ("connection failed with {}", "ox/bow lake"),
        ("host=db password={} user=lab", "hunter2"),
        ("bad row {}", "pbkdf2_sha256$1000000$salt$hash="),
        ("duplicate key\nDETAIL:  Key (session_key)=({}) already exists.", "k3y"),
    ],
)
def test_no_password_or_token_reaches_the_log(log, monkeypatch, line, secret):
    monkeypatch.setitem(os.environ, "DATABASE_URL", "postgres://lab:ox%2Fbow%20lake@db/lab")
    logging.getLogger("density").error("Failed", exc_info=ValueError(line.format(secret)))
    assert "[removed]" in log.read_text("utf-8")
    assert secret not in log.read_text("utf-8")


def test_a_password_typed_as_a_user_name_is_not_logged(lab, log):
    page = Visitor().open("/sign-in/")
    for status in (200, 200, 200, 200, 429):
        page = page.press("Sign in", username="hunter2", password="hunter2", status=status)
    logging.getLogger("density").info("The end")
    assert "hunter2" not in log.read_text("utf-8").lower()


def test_the_log_rotates_and_keeps_five_files(log):
    for number in range(70):
        logging.getLogger("density").info("%s %s", number, "x" * 100_000)
    files = list(log.parent.glob("densitylab.log*"))
    assert (len(files), max(file.stat().st_size for file in files) <= 2**20) == (5, True)
    assert " 69 x" in log.read_text("utf-8")
