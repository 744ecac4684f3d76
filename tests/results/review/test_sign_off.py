"""Who may approve what."""

import pytest
from django.core.exceptions import PermissionDenied

from density.bench.services import determinations, lifecycle, set_up, timers
from density.bench.services.comments import save_comments
from density.bench.state.slots import Slot
from density.core.refusals import Refused
from density.equipment.services import logbook
from density.results.models import Certificate
from density.results.review import sign_off
from density.samples import register
from tests.support.example_lab import CORE, PASSWORD, T100, WEIGHED, days_ago, digest, history_of

APPROVE = "Approve and issue"


@pytest.fixture(autouse=True)
def calibrated(lab):
    lab.calibrate_the_bench()


def review(lab, run):
    return lab.office.open(f"/runs/{run}/review/")


def test_approving_issues_a_certificate_and_opens_the_next_in_the_queue(lab):
    first, second = lab.submitted(), lab.submitted()
    page = lab.office.open("/").follow(first.number).press(APPROVE, password=PASSWORD)
    assert page.path == f"/runs/{second}/review/"
    assert f"Certificate {first.certificates.get()}" in page.text


def test_a_wrong_password_approves_nothing(lab):
    assert "not your password" in review(lab, lab.submitted()).press(APPROVE, password="x").errors
    assert not Certificate.objects.exists()


def test_a_technician_cannot_approve(lab):
    with pytest.raises(PermissionDenied):
        lab.approve(lab.submitted(), by=lab.person("second", "technician"))


@pytest.mark.parametrize(
    "readings", [{"length": "150"}, {"A": "1401"}], ids=["entered", "corrected"]
)
def test_supervisor_who_weighed_cannot_approve(lab, readings):
    run = lab.start("core-displacement", CORE)
    lab.enter(run, readings, by=lab.supervisor, reason="Reweighed")
    lab.enter(run, {"A": "1402", "length": "151"}, reason="Since replaced by someone else")
    page = review(lab, lab.submit(run))
    assert "someone else must approve it" in page.errors
    assert "password" not in page.names
    with pytest.raises(Refused, match="someone else must approve"):
        lab.approve(run)
    assert lab.approve(run, by=lab.manager).snapshot["approval"]["also_tested"] is False


def test_supervisor_who_set_a_determination_aside_cannot_approve(lab):
    run = lab.start("aashto-t100", T100, T100, options=WEIGHED)
    determinations.set_aside(by=lab.supervisor, run_id=run.pk, number=2, reason="Looks wrong")
    with pytest.raises(Refused, match="someone else must approve"):
        lab.approve(lab.submit(run))


def test_supervisor_who_only_started_the_run_can_approve(lab):
    run = lab.submit(lab.start("aashto-t100", T100, options=WEIGHED, by=lab.supervisor))
    assert lab.approve(run).approved_by == lab.supervisor


def test_each_warning_is_accepted_on_its_own(lab):
    with days_ago(1):
        sample = lab.sample()
    readings = {**T100, "soak_h": "10", "oven_h": "3"}
    run = lab.start("aashto-t100", readings, options=WEIGHED, sample=sample)
    page = review(lab, lab.submit(run))
    first, second = (name for name in page.names if name.startswith("accept-"))
    page = page.press(APPROVE, {first: True}, password=PASSWORD)
    assert "Accept this warning" in page.errors
    with pytest.raises(Refused, match="Accept each warning"):
        sign_off.approve(
            by=lab.supervisor, password=PASSWORD, run_id=run.pk, draft_digest=digest(run)
        )
    assert "is approved" in page.press(APPROVE, {second: True}, password=PASSWORD).text


def change_a_reading(lab, run):
    lifecycle.take_back(by=lab.technician, run_id=run.pk)
    lab.enter(run, {"A": "1450"}, reason="Reweighed")
    lab.submit(run)


def change_the_client(lab, run):
    register.save(by=lab.technician, record=lab.client, details={"name": "Someone else"})


@pytest.mark.parametrize("change", [change_a_reading, change_the_client])
@pytest.mark.thorough
def test_nothing_is_signed_that_the_supervisor_did_not_see(lab, change):
    run = lab.submitted()
    page = review(lab, run)
    change(lab, run)
    page = page.press(APPROVE, password=PASSWORD)
    assert "has changed since you opened it" in page.errors
    assert not Certificate.objects.exists()
    accepted = {name: True for name in page.names if name.startswith("accept-")}
    assert "is approved" in page.press(APPROVE, accepted, password=PASSWORD).text


def test_a_run_whose_calibration_was_voided_while_it_waited_cannot_be_approved(lab):
    calibration = lab.calibrate(lab.instrument("pycnometer", "P7"))
    readings = {"pycnometer": "P7", **{key: T100[key] for key in ("Wo", "Wb", "Tx")}}
    run = lab.submit(lab.start("aashto-t100", readings))
    logbook.void(by=lab.technician, event=calibration.event, reason="Wet flask")
    with pytest.raises(Refused, match="no result"):
        lab.approve(run)


def test_a_double_click_on_approve_issues_one_certificate(lab):
    page = review(lab, lab.submitted())
    first, second = (page.press(APPROVE, password=PASSWORD) for _ in range(2))
    assert first.path == second.path == Certificate.objects.get().get_absolute_url()


def test_submit_return_set_aside_redo_and_approve(lab):
    run = lab.submit(lab.start("core-displacement", {**CORE, "A": "1444"}))
    page = review(lab, run).press("Return to the bench")
    assert "required" in page.errors
    page.press("Return to the bench", comment="The core crumbled: redo it")

    page = lab.bench.open("/").follow("The core crumbled: redo it")
    page = page.press("Set aside determination 1")
    page = page.press("Set aside determination 1", reason="It crumbled")
    page.press("Submit for review", {f"d2-{key}": text for key, text in CORE.items()})

    page = review(lab, run)
    assert "The core crumbled: redo it Set determination 1 aside" in page.text
    page = page.press(APPROVE, password=PASSWORD)
    assert "Dry density 1796.2 kg/m³" in page.text
    assert "Core (A) 1444 g 1400 g" in page.text


def test_an_approved_run_refuses_every_change(lab):
    run = lab.start("core-displacement", CORE)
    stale = lab.bench.open(run)
    lab.approve(lab.submit(run))
    assert "is locked" in stale.press("Save", {"d1-A": "1500", "reason": "Nicer"}).errors
    who = {"by": lab.manager, "run_id": run.pk}
    equipment = {"equipment": {"balance": None}, "earlier_too": True}
    for attempt in (
        lambda: lab.enter(run, {"A": "1500"}, by=lab.manager, reason="Nicer"),
        lambda: lifecycle.take_back(**who),
        lambda: lifecycle.void(**who, reason="No"),
        lambda: determinations.add(**who),
        lambda: determinations.set_aside(**who, number=1, reason="No"),
        lambda: set_up.change(**who, options={}, reason="No", **equipment),
        lambda: timers.start(**who, slot=Slot(1, "A")),
        lambda: save_comments(**who, texts={}),
        lambda: sign_off.return_to_bench(**who, comment="No"),
    ):
        with pytest.raises(Refused, match="is locked"):
            attempt()
    assert history_of(run, "A") == ["1400"]
    lab.visit(lab.manager).open("/admin/", status=404)
