"""Samples, runs and readings through the API: the pages' guards, and retries."""

import pytest

from density.bench.models import Reading, Run
from density.core.refusals import Refused
from density.equipment.services import logbook
from density.exchange.models.api import Receipt
from density.lab.models import AuditEntry
from density.methods.catalogue import methods
from density.samples.models import Sample
from tests.results.review.test_races import at_once
from tests.support.addresses import issue
from tests.support.example_lab import ALL_PASSING, CORE, T100, T127, WEIGHED, history_of

from .api_client import BENCH, Program, readings, secret_of

pytestmark = pytest.mark.each_database

SAMPLE = {"project": "j1", "reference": "007"}


@pytest.fixture
def api(lab):
    return Program(lab.technician)


def values(run):
    return {each["key"]: each["value"] for each in run["unapproved"]["results"]}


def test_a_sample_is_kept_as_sent_and_its_times_are_the_labs(lab, api):
    lab.set(time_zone="Australia/Sydney", decimal_mark=",")
    sent = {"description": "=1+1 <b>João</b>", "sampled_on": "2026-01-15", "depth": "1.5"}
    made = api.post("samples/", SAMPLE | sent | {"received_at": "2026-01-14T21:30:00Z"}, 201)
    expected = SAMPLE | sent | {"project": "J1", "depth": "1.50"}
    assert {key: made[key] for key in expected} == expected
    assert made["received_at"] == "2026-01-15T08:30:00+11:00"
    assert api.get(f"samples/{made['number'].lower()}/") == made
    assert Sample.objects.get().registered_by == lab.technician


def test_a_bad_sample_is_refused_by_its_field(api):
    for change, cause in [
        ({"project": "J9"}, "no project with the code “J9”"),
        ({"reference": ""}, "reference or a location"),
        ({"reference": "x" * 101}, "100 characters"),
        ({"depth": "-1"}, "negative"),
        ({"depth": "1.505"}, "0.01"),
        ({"depth": 10**30}, "under 10000"),
        ({"received_at": "2999-01-01T00:00:00Z"}, "future"),
        ({"received_at": "0001-01-01T00:00:00+14:00"}, "out of range"),
        ({"sampled_on": "2999-01-01"}, "after it was received"),
        ({"sampled_on": "03/11/2026"}, "YYYY-MM-DD"),
        ({"number": "S-1"}, "not known here"),
    ]:
        (field,) = change
        assert cause in api.post("samples/", SAMPLE | change, 400)["fields"][field]
    assert not Sample.objects.exists()


@pytest.mark.parametrize("method_id", methods())
def test_the_list_of_methods_says_enough_to_start_each(lab, api, method_id):
    method = next(each for each in api.items("methods/") if each["id"] == method_id)
    options = {o["key"]: o["choices"][-1]["value"] for o in method["options"] if not o["default"]}
    equipment = {e["kind"]: BENCH[e["kind"]] for e in method["equipment"] if e["required"]}
    body = {"sample": str(lab.sample()), "method": method_id}
    run = api.post("runs/", body | {"options": options, "equipment": equipment}, 201)
    defaults = {o["key"]: o["default"] for o in method["options"]}
    assert (defaults | options).items() <= run["options"].items()
    whole_run = {entry["key"]: entry["whole_run"] for entry in method["entries"]}
    assert run["unapproved"]["missing"]
    for box in run["unapproved"]["missing"]:
        assert whole_run[box["key"]] == (box["determination"] is None)


def test_a_run_needs_what_the_start_page_needs(lab, api):
    lab.instrument("liquid", "K1")
    broken = lab.instrument("balance", "B9")
    logbook.set_in_use(by=lab.manager, instrument=broken, in_use=False, reason="Dropped")
    body = {"sample": str(lab.sample()), "method": "rms-t127", "equipment": BENCH}
    for change, status, cause in [
        ({"equipment": {"balance": "B1"}}, 400, "equipment.thermometer: Give the code"),
        ({"equipment": BENCH | {"balance": "B7"}}, 400, "no equipment with the code “B7”"),
        ({"equipment": BENCH | {"balance": "T1"}}, 409, "T1 is not a balance"),
        ({"equipment": BENCH | {"balance": "B9"}}, 409, "B9 is not a balance that is in use"),
        ({"equipment": BENCH | {"liquid": "K1"}}, 400, "equipment.liquid: A run with these"),
        ({"equipment": BENCH | {"scales": "B1"}}, 400, "equipment.scales"),
        ({"options": {"rout": "natural"}}, 400, "Did you mean “route”"),
        ({"options": {"route": "wet"}}, 400, "options.route: Give oven-dried or natural"),
        ({"method": "aashto-t100"}, 400, "options.vessel: Give flask or bottle"),
        ({"method": "core-displacement", "options": {"rounding": "final"}}, 400, "for the lab"),
        ({"method": "t127"}, 400, "Did you mean “rms-t127”"),
        ({"determinations": 10**30}, 409, "from 2 to 2"),
        ({"determinations": 0}, 400, "determinations"),
        ({"sample": "S-1"}, 400, "no sample “S-1”"),
    ]:
        assert cause in api.post("runs/", body | change, status)["message"]
    lab.set(enforce_authorisation=True)
    assert "not authorised" in api.post("runs/", body, 409)["message"]
    assert not Run.objects.exists()


def test_zeros_survive_and_readings_are_marked(lab, api):
    lab.set(decimal_mark=",")
    run = lab.start("aashto-t100", options=WEIGHED)
    answer = api.post(f"runs/{run}/readings/", readings(T100))
    assert "2.70" in values(answer).values()
    assert {"determination": 1, "key": "Wo", "value": "50.10"} in answer["readings"]
    listed = api.items(f"runs/{run}/readings/", "key", "value", "source", "equipment", "by")
    assert ("Wo", "50.10", "api", "B1", "The Technician") in listed


def test_duplicates_go_to_their_own_determinations(lab, api):
    run, other = lab.start("rms-t127", options=ALL_PASSING), lab.instrument("balance", "B2")
    path = f"runs/{run}/readings/"
    api.post(path, readings(T127[0], 1))
    answer = api.post(path, readings(T127[1], 2, balance="b2"))
    assert values(answer)["apparent_density"] == "2.67"
    assert run.readings.get(key="M1", determination__number=2).instrument == other


def test_one_bad_reading_saves_none(lab, api):
    run = lab.start("rms-t127", options=ALL_PASSING)
    good, before = {"determination": 1, "key": "M1", "value": "412.6"}, Reading.objects.count()
    for change, field, cause in [
        ({"key": "M2", "value": 915.3}, "value", "as a string"),
        ({"key": "M2", "value": None}, "value", "null"),
        ({"key": "M2", "value": "9l5"}, "value", "not one number"),
        ({"key": "m2"}, "key", "Did you mean “M2”"),
        ({"key": "sample_mass"}, "key", "no entry “sample_mass”"),
        ({"key": "uses_balance"}, "key", "no entry"),
        ({}, "key", "twice"),
        ({"determination": None}, "determination", "in use: 1, 2"),
        ({"determination": 10**30}, "determination", "in use: 1, 2"),
        ({"key": "remarks"}, "determination", "whole run"),
        ({"unit": "g"}, "unit", "not known"),
    ]:
        error = api.post(f"runs/{run}/readings/", {"readings": [good, good | change]}, 400)
        assert cause in error["fields"][f"readings[1].{field}"]
    assert Reading.objects.count() == before


def test_a_correction_needs_a_reason_and_keeps_the_old_reading(lab, api):
    run = lab.start("core-displacement", CORE)
    path = f"runs/{run}/readings/"
    assert "Give a reason" in api.post(path, readings({"D": "450"}), 400)["message"]
    answer = api.post(path, readings({"D": "450"}, reason="Misread"))
    assert values(answer)["moisture_content"] == "11.1"  # 50 / 450
    history = [each for each in api.items(path, "key", "value", "current", "reason") if "D" in each]
    assert history == [("D", "447", False, None), ("D", "450", True, "Misread")]
    assert api.items(f"{path}?current=false", "value") == ["447"]
    answer = api.post(path, readings({"D": ""}, reason="Not dry yet"))
    assert answer["unapproved"]["missing"] == [{"determination": 1, "key": "D"}]
    assert values(answer) == {}


def test_a_stale_version_is_a_conflict_and_is_logged_once(lab, api):
    run = lab.start("core-displacement")
    path, version = f"runs/{run}/readings/", api.get(f"runs/{run}/")["version"]
    lab.enter(run, {"W": "500.12"}, by=lab.supervisor)
    body = readings({"W": "500.21"}, version=version, reason="Mine")
    for _ in range(2):
        error = api.post(path, body, 409, key="same")
        assert error["error"] == "conflict"
        assert "The Supervisor saved 500.12" in error["message"]
    assert history_of(run, "W") == ["500.12"]
    assert "500.21" in str(AuditEntry.objects.get(action__startswith="Not saved").changes)
    assert "version" in api.post(path, body | {"version": 10**30}, 400)["fields"]
    api.post(path, body | {"version": api.get(f"runs/{run}/")["version"]})
    assert history_of(run, "W") == ["500.12", "500.21"]


def test_an_approved_reading_cannot_be_changed(lab):
    """eLabFTW 3433."""
    run, api = issue(lab).run, Program(lab.manager)
    for value in ("450", ""):
        error = api.post(f"runs/{run}/readings/", readings({"D": value}, reason="Why not"), 409)
        assert error["message"] == f"{run} has been approved, and is locked."
    api.post(f"runs/{run}/comments/", {"finding": "x", "text": "x"}, 409)
    api.post(f"runs/{run}/submit/", status=409)
    assert history_of(run, "D") == ["447"]
    assert api.get(f"runs/{run}/")["unapproved"] is None


def test_submitting_needs_a_result_and_a_comment_on_each_warning(lab, api):
    run = lab.start("rms-t127", T127[0] | {"T": "29"}, {}, options=ALL_PASSING)
    assert "no result yet" in api.post(f"runs/{run}/submit/", status=409)["message"]
    (warning,) = api.post(f"runs/{run}/readings/", readings(T127[1], 2))["unapproved"]["findings"]
    assert "comment" in api.post(f"runs/{run}/submit/", status=409)["message"]
    api.post(f"runs/{run}/comments/", {"finding": "0" * 16, "text": "Warm"}, 400)
    answer = api.post(f"runs/{run}/comments/", {"finding": warning["id"], "text": "Warm"})
    assert answer["unapproved"]["findings"][0]["comment"] == "Warm"
    assert "status" in api.post(f"runs/{run}/submit/", {"status": "approved"}, 400)["fields"]
    assert api.post(f"runs/{run}/submit/")["status"] == "submitted"
    api.post(f"runs/{run}/readings/", readings({"remarks": "Late"}), 409)


def test_unfit_equipment_is_shown_and_stops_the_run(lab, api):
    run = lab.start(
        "core-displacement", CORE, balance=lab.instrument("balance", "B2", capacity=900)
    )
    assert "capacity" in api.get(f"runs/{run}/")["unapproved"]["equipment_problems"][0]
    assert "capacity" in api.post(f"runs/{run}/submit/", status=409)["message"]


def test_whoever_entered_by_token_cannot_approve(lab):
    run = lab.start("core-displacement")
    Program(lab.supervisor).post(f"runs/{run}/readings/", readings(CORE))
    with pytest.raises(Refused, match="someone else must"):
        lab.approve(lab.submit(run))


def test_each_post_sent_twice_adds_nothing_and_is_answered_alike(lab, api):
    again = Program(lab.technician)  # with another token

    def twice(path, body):
        first, count = api.send("POST", path, body, key=path), AuditEntry.objects.count()
        second = again.send("POST", path, dict(reversed(body.items())), key=path)
        assert first.status_code == second.status_code < 300
        assert (first.content, AuditEntry.objects.count()) == (second.content, count)
        assert (first.get("Idempotent-Replayed"), second["Idempotent-Replayed"]) == (None, "true")
        return first.json()

    sample = twice("samples/", SAMPLE)["number"]
    body = {"sample": sample, "method": "core-displacement", "equipment": {"balance": "B1"}}
    run = twice("runs/", body)["number"]
    twice(f"runs/{run}/readings/", readings(CORE))
    twice(f"runs/{run}/submit/", {})
    assert Sample.objects.count() == Run.objects.count() == 1


def test_a_retried_weighing_while_drying_is_not_taken_for_constant_mass(lab, api):
    run = lab.start("core-displacement", {"tare": "0", "W": "500"})
    for _ in range(2):
        api.post(f"runs/{run}/readings/", readings({"drying": "460"}), key="first weighing")
    assert (history_of(run, "drying"), history_of(run, "D")) == (["460"], [])


def test_a_key_is_needed_and_serves_one_request_of_one_person(lab, api):
    for key in (None, "x" * 201, "clé"):
        assert api.post("samples/", SAMPLE, 400, key=key)["error"] == "key-required"
    api.post("samples/", {"project": "J1"}, 400, key="k")  # a failure leaves it free
    api.post("samples/", SAMPLE, 201, key="k")
    assert api.post("samples/", SAMPLE | {"depth": "1"}, 422, key="k")["error"] == "key-reused"
    api.post("runs/", SAMPLE, 422, key="k")
    assert Sample.objects.count() == 1
    Program(lab.manager).post("samples/", SAMPLE, 201, key="k")
    assert Sample.objects.count() == 2


def test_a_write_whose_receipt_cannot_be_stored_is_undone(api, monkeypatch):
    monkeypatch.setattr(Receipt, "save", lambda *args, **kwargs: 1 / 0)
    api.client.raise_request_exception = False
    assert api.post("samples/", SAMPLE, 500)["error"] == "server-error"
    assert not Sample.objects.exists()


def test_retries_that_overlap_make_one_sample(shared_lab):
    secret = secret_of(shared_lab.technician)
    answers = at_once(6, lambda _: Program(secret=secret).post("samples/", SAMPLE, 201, key="k"))
    assert {each["number"] for each in answers} == {Sample.objects.get().number}
