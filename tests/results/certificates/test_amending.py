"""Amending and withdrawing an issued certificate."""

import pytest

from density.bench.services import determinations, lifecycle
from density.core.refusals import Refused
from density.lab.method_settings import change_method_settings
from density.results.certificates import amending
from density.samples import register
from tests.support.example_lab import PASSWORD, T100, WEIGHED
from tests.support.pdf_text import needs_pango, pdf_of, text_of
from tests.support.visitor import Visitor

pytestmark = [needs_pango, pytest.mark.each_database]


def reopen(lab, certificate, reason="Miscopied"):
    amending.reopen(by=lab.supervisor, certificate=certificate, reason=reason)
    return certificate.run


def public(certificate):
    return Visitor().open(f"/check/{certificate.code}/").text


def test_an_amendment_has_its_own_number_and_says_what_it_replaces_and_what_changed(lab):
    old = lab.certificate()
    before, run = pdf_of(old), reopen(lab, old)
    assert "Current" in public(old)
    lab.enter(run, {"A": "1420"}, reason="Miscopied")
    details = {"reference": "TP1.5"}
    register.correct(by=lab.technician, sample=run.sample, details=details, reason="Label")
    assert "Was 1400 g; now 1420 g" in lab.office.open(f"/runs/{lab.submit(run)}/review/").text
    new = lab.approve(run)

    assert new.number == f"{old}-A1"
    text = text_of(new)
    for words in (
        f"Replaces {old}",
        "Reason Miscopied",
        "Dry density Was 1796.2 kg/m³; now 1823.1 kg/m³",
        "Core (A) Was 1400 g; now 1420 g",
        "Was “TP1”; now “TP1.5”",
    ):
        assert words in text
    assert "Moisture content Was" not in text
    page = lab.bench.open(old)
    assert f"Superseded. {new} replaced it" in page.text
    download = page.follow("Download the PDF").response
    assert download.body == before
    assert f"{old}-superseded.pdf" in download.headers["Content-Disposition"]
    assert "1796.2" in lab.bench.open("/certificates/").text
    assert lab.certificate().number.endswith("-0002")


def test_a_second_amendment_replaces_the_first_and_the_original_points_to_it(lab):
    original = lab.certificate()
    first = lab.approve(lab.submit(reopen(lab, original)))
    assert "No result, reading or detail has changed" in text_of(first)
    with pytest.raises(Refused, match="already been superseded"):
        reopen(lab, original)
    second = lab.approve(lab.submit(reopen(lab, first)))
    assert (second.number, second.replaces) == (f"{original}-A2", first)
    assert f"has been replaced by {second}" in public(original)


def test_a_determination_added_in_an_amendment_does_not_rename_the_first(lab):
    old = lab.approve(lab.submit(lab.start("aashto-t100", T100, options=WEIGHED)))
    determinations.add(by=lab.technician, run_id=reopen(lab, old).pk)
    lab.enter(old.run, T100, number=2)
    changed = lab.approve(lab.submit(old.run)).snapshot["amendment"]["changes"]
    assert {each["what"].rpartition(", ")[2] for each in changed} == {"determination 2"}


def test_an_amendment_passes_review_again_by_a_second_person(lab):
    run = reopen(lab, lab.certificate())
    with pytest.raises(Refused, match="not waiting for review"):
        lab.approve(run)
    lab.enter(run, {"A": "1420"}, by=lab.supervisor, reason="Miscopied")
    with pytest.raises(Refused, match="someone else must approve"):
        lab.approve(lab.submit(run))


def test_a_supervisor_is_told_beforehand_that_correcting_bars_them_from_approving(lab):
    old, warning = lab.certificate(), "If you change a reading yourself, someone else must approve"
    assert "cannot then approve it" in lab.office.open(f"/certificates/{old}/amend/").text
    run = reopen(lab, old)
    assert warning in lab.office.open(f"/runs/{run}/").text
    assert warning not in lab.bench.open(f"/runs/{run}/").text


def test_an_amendment_can_be_dropped_only_while_the_run_matches_its_certificate(lab):
    certificate = lab.certificate()
    run = reopen(lab, certificate)
    with pytest.raises(Refused, match="stands on this run"):
        lifecycle.void(by=lab.technician, run_id=run.pk, reason="No")
    lab.enter(run, {"A": "1420"}, reason="Miscopied")
    form = lab.office.open(certificate).follow("Drop the amendment")
    assert "no longer matches" in form.press("Drop the amendment", reason="Mistake").errors
    lab.enter(run, {"A": "1400"}, reason="It was right")
    assert not form.press("Drop the amendment", reason="Mistake").errors
    assert lab.bench.open(run).path == certificate.get_absolute_url()
    assert "1796.2" in lab.bench.open("/runs/").text


def test_withdrawing_needs_a_password_and_keeps_its_reason_from_the_public(lab):
    certificate = lab.certificate()
    before, button = pdf_of(certificate), f"Withdraw {certificate}"
    form = lab.office.open(certificate).follow("Withdraw")
    assert "not your password" in form.press(button, reason="Wrong pit", password="x").errors
    page = form.press(button, reason="Wrong pit", password=PASSWORD)
    assert "Wrong pit" in page.errors
    assert "Dw = A / V = 1400 / 695" in page.text
    assert page.follow("Download the PDF").response.body == before
    assert "withdrew this certificate" in public(certificate)
    assert "Wrong pit" not in public(certificate)
    assert "1796.2" not in lab.bench.open(certificate.run.sample).text
    with pytest.raises(Refused, match="already been withdrawn"):
        reopen(lab, certificate)


def test_an_untouched_amendment_can_be_dropped_whatever_else_has_moved_on(lab):
    certificate = lab.certificate()
    settings = {"core-displacement": {"rounding": "final"}}
    change_method_settings(by=lab.manager, limits={}, settings=settings)
    run = reopen(lab, certificate)
    amending.drop(by=lab.supervisor, certificate=certificate, reason="Mistake")
    assert "1796.2" in lab.bench.open(run).text


def test_an_amendment_keeps_the_uncertainty_or_says_that_it_has_gone(lab):
    run = lab.start("aashto-t100", T100, options={**WEIGHED, "cohesive": "yes"})
    run = lab.submit(reopen(lab, lab.approve(lab.submit(run), uncertainty=True)))
    assert lab.office.open(f"/runs/{run}/review/").value("uncertainty")
    assert "Was 2.70 ± 0.05; now 2.70" in text_of(lab.approve(run, uncertainty=False))
