"""Entries that waited on a device."""

from datetime import timedelta

import pytest
from django.test import Client

from density.lab import audit, clock
from tests.support.example_lab import CORE, days_ago, history_of, state

pytestmark = pytest.mark.each_database


@pytest.fixture
def run(lab):
    with days_ago(1):
        return lab.start()


@pytest.fixture
def deliver(lab, run):
    seen = state(run).last_reading_id

    def post(text="1400", signed_in=lab.technician, **more):
        client = Client()
        if signed_in:
            client.force_login(signed_in)
        item = {"user": lab.technician.pk, "run": run.number, "box": "d1-A", "seen": seen, "age": 0}
        return client.post("/outbox/", {**item, "text": text, **more}).json()

    return post


def test_it_is_stored_once_under_its_own_time_and_says_when_it_arrived(lab, run, deliver):
    with clock.frozen_at(now := clock.now()):
        assert deliver(age=3600) == deliver(age=3660) == {"saved": True}
    reading = run.readings.get(key="A")
    assert (reading.at, reading.received_at) == (now - timedelta(hours=1), now)
    assert audit.history(run)[0].action.startswith("Entered on a device at")


def test_sending_it_again_does_not_undo_a_later_correction(lab, run, deliver):
    deliver()
    lab.enter(run, {"A": "1410"}, by=lab.supervisor, reason="Reweighed")
    assert deliver() == {"saved": True}
    assert history_of(run, "A") == ["1400", "1410"]


def test_it_cannot_be_dated_before_its_run(run, deliver):
    deliver(age=10**8)
    assert run.readings.get(key="A").at == run.started_at


def test_it_waits_for_its_own_author(lab, run, deliver):
    assert deliver(signed_in=None) == {"user": None}
    assert deliver(signed_in=lab.supervisor) == {"user": lab.supervisor.pk}
    assert history_of(run, "A") == []


def test_a_conflict_is_reported_and_overwrites_nothing(lab, run, deliver):
    lab.enter(run, {"A": "1410"}, by=lab.supervisor)
    assert "The Supervisor saved 1410" in deliver(reason="Even with a reason")["problem"]
    assert history_of(run, "A") == ["1410"]


@pytest.mark.parametrize(
    ("item", "cause"),
    [
        ({"text": "14oo"}, "not the unit"),
        ({"box": "d7-A"}, "no place"),
        ({"run": "R-0"}, "any run"),
    ],
)
def test_what_cannot_be_saved_comes_back_with_its_cause(deliver, item, cause):
    assert cause in deliver(**item)["problem"]


def test_a_run_that_has_moved_on_refuses_it(lab, run, deliver):
    lab.enter(run, CORE)
    lab.submit(run)
    assert "has been submitted" in deliver(box="d1-lift", text="3")["problem"]


def test_a_copy_made_before_the_lab_asked_for_masses_twice_cannot_skip_that(lab, run, deliver):
    lab.set(type_twice=True)
    assert "Type it again" in deliver()["problem"]
    assert deliver(twice="true") == {"saved": True}
