"""The backups that `serve` takes by itself."""

import re
import shutil
from collections import namedtuple
from datetime import date, timedelta
from pathlib import Path

import pytest

from density.core.tasks import running
from density.core.tasks.models import Queue, Task
from density.lab import clock
from labsite.backup import automatic, folders, lost_work, making, trial
from labsite.health import schedule
from tests.support.addresses import issue
from tests.support.example_lab import PASSWORD
from tests.support.http_browser import HttpBrowser
from tests.support.installation import wait_until

Usage = namedtuple("Usage", "total used free")


@pytest.mark.thorough
@pytest.mark.each_database
def test_serve_takes_one_at_its_start_and_copies_it_to_a_second_place(empty, demo_folder, tmp_path):
    (home := empty()).succeed("restore", "--nothing-lost", demo_folder / "demo.zip")
    (drive := tmp_path / "drive").mkdir()
    with home.serving() as server:
        home.wait_until_idle()
        (backup,) = (home.folder / "backups").iterdir()
        office = HttpBrowser(server.port).sign_in("manager")
        assert "Name a second place" in office.get("/").text
        office.post("/backup/second-place/", {"folder": drive, "password": "demo"})
        wait_until(lambda: list(drive.glob("*.zip")))
        home.wait_until_idle()
        both = sorted((home.folder / "backups").iterdir())
        assert both[0] == backup  # and a new one is made for the drive
        backup = both[1]
        assert not re.search("second place|failed", office.get("/").text)
        assert "records were intact" in office.get("/health/").text
        assert office.post("/backup/", {"password": "demo"}).content.startswith(b"PK")
        wait_until(lambda: not any((home.folder / "downloads").iterdir()))
    assert "records are intact" in empty().succeed("restore", drive / backup.name)
    with home.serving() as server:
        assert HttpBrowser(server.port).get("/healthz").status == 200
        home.wait_until_idle()
    assert sorted((home.folder / "backups").iterdir()) == both


@pytest.mark.thorough
def test_a_backup_that_does_not_restore_is_not_kept(lab, monkeypatch):
    monkeypatch.setattr(making, "_lines", lambda model: [b"[]\n"])
    run_what_is_due()
    assert "so it was not kept" in lab.visit(lab.manager).open("/").errors
    assert list(folders.local_folder().iterdir()) == []


def run_what_is_due(hours_on=0, at_start=False):
    with clock.frozen_at(clock.now() + timedelta(hours=hours_on)):
        schedule.queue_what_is_due(at_start=at_start)
        while running.run_next(Queue.UPKEEP):
            pass
    return automatic.back_up.tasks().count()


@pytest.fixture
def untried(monkeypatch):
    """The trial restore takes seconds, and the tests above cover it."""
    monkeypatch.setattr(trial, "count_problems_when_restored", lambda backup: 0)


def test_the_next_is_taken_when_the_last_is_over_a_day_old(lab, untried):
    assert [run_what_is_due(hours) for hours in (0, 23, 25, 26)] == [1, 1, 2, 2]
    assert len(folders.automatic_backups(folders.local_folder())) == 2


def test_a_restore_is_backed_up_at_once_and_the_backup_before_it_stays(lab, untried):
    run_what_is_due(-1)
    Task.objects.all().delete()  # a backup holds none
    lost_work.begin_restore(clock.now(), 0, nothing_lost=False)
    lost_work.finish_restore()
    run_what_is_due(at_start=True)
    assert len(folders.automatic_backups(folders.local_folder())) == 2


def test_an_unplugged_drive_shows_on_today_until_a_later_try_succeeds(lab, untried, tmp_path):
    (drive := tmp_path / "drive").mkdir()
    manager = lab.visit(lab.manager)
    assert "second place" not in manager.open("/").text
    issue(lab)
    page = manager.open("/").follow("Name a second place")
    page.press("Save", folder=str(drive), password=PASSWORD)
    drive.rename(tmp_path / "away")
    drive.mkdir()  # as a mount point is left
    assert [run_what_is_due(hours) for hours in (0, 0.5)] == [1, 1]
    for visitor in (manager, lab.office):
        assert "Is that drive connected?" in visitor.open("/").errors
    assert "backup" not in lab.bench.open("/").text
    assert list(drive.iterdir()) == []

    drive.rmdir()
    (tmp_path / "away").rename(drive)
    assert run_what_is_due(1.1) == 2
    assert manager.open("/").errors == ""
    (local,) = folders.local_folder().iterdir()
    assert (drive / local.name).read_bytes() == local.read_bytes()


@pytest.mark.parametrize(
    ("folder", "password", "cause"),
    [
        ("backups", PASSWORD, "whole path"),
        ("{spare}/absent", PASSWORD, "no such folder"),
        ("{data}", PASSWORD, "in the data folder"),
        ("{spare}/" + "x" * 300, PASSWORD, "cannot write there"),
        ("{spare}", "a guess", "not your password"),
    ],
)
def test_a_second_place_that_will_not_do_is_refused(
    lab, settings, tmp_path, folder, password, cause
):
    page = lab.visit(lab.manager).open("/backup/second-place/")
    folder = folder.format(spare=tmp_path, data=settings.KEY_FOLDER)
    assert cause in page.press("Save", folder=folder, password=password).errors


def backup_of(folder, day, size=0):
    file = Path(folder) / f"{folders.prefix()}-{day}-020000.zip"
    file.write_bytes(bytes(size))
    return file


def test_two_years_leave_7_days_4_weeks_and_12_months_and_other_files_alone(tmp_path):
    others = {tmp_path / "densitylab-2020-01-01-020000.zip", tmp_path / "notes.txt"}
    others.add(tmp_path / "densitylab-auto-ffffff-2020-01-01-020000.zip")  # another lab's
    for other in others:
        other.touch()
    for days in range(730, -1, -1):
        folders.rotate(backup_of(tmp_path, date(2026, 12, 24) - timedelta(days)))
    kept = sorted(folders.stamp(file)[5:10] for file in set(tmp_path.iterdir()) - others)
    months = "01-31 02-28 03-31 04-30 05-31 06-30 07-31 08-31 09-30 10-31 11-30"
    sundays, days = "12-06 12-13", "12-18 12-19 12-20 12-21 12-22 12-23 12-24"
    assert " ".join(kept) == f"{months} {sundays} {days}"
    assert all(other.exists() for other in others)
    folders.rotate(from_a_wrong_clock := backup_of(tmp_path, "2001-01-01"))
    assert (from_a_wrong_clock.exists(), len(list(tmp_path.iterdir()))) == (True, 24)


def test_the_oldest_make_room_but_never_the_newest_two(tmp_path, monkeypatch):
    files = [backup_of(tmp_path, f"2026-12-0{day}", 100) for day in range(1, 6)]
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: Usage(1000, 850, 150))
    assert not folders.make_room(tmp_path, 351)  # a tenth of the disk stays free
    assert sorted(tmp_path.iterdir()) == files
    assert folders.make_room(tmp_path, 151)
    assert sorted(tmp_path.iterdir()) == files[2:]


def test_with_no_room_none_is_begun_and_today_says_so(lab, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: Usage(10**11, 0, 400 * 2**20))
    run_what_is_due()
    said = lab.visit(lab.manager).open("/").errors
    assert "There is not room for a backup" in said
    assert "disk is nearly full: 400.0 MB" in said
    assert list(folders.local_folder().iterdir()) == []
