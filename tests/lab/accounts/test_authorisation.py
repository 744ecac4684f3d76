from datetime import timedelta

import pytest

from density.core.refusals import Refused
from density.lab.accounts import authorisations
from density.lab.models import Act, Lab
from tests.support.example_lab import CORE


def authorise(lab, person, act, days=0, method="core-displacement"):
    until = Lab.current().today() + timedelta(days=days)
    authorisations.grant(
        by=lab.manager, person=person, last_days={(method, act): until}, basis="Seen"
    )


def test_it_is_enforced_only_once_the_lab_turns_it_on(lab):
    run = lab.start()
    lab.visit(lab.manager).open("/settings/").press("Save", enforce_authorisation=True)
    page = lab.bench.open(run).press("Save", {"d1-A": "1400"})
    assert "not authorised to test by Core density" in page.errors
    assert page.value("d1-A") == "1400"


def test_it_is_by_method_and_lasts_through_its_last_day(lab):
    lab.set(enforce_authorisation=True)
    authorise(lab, lab.technician, Act.TEST)
    run = lab.start("core-displacement", CORE)
    with pytest.raises(Refused, match="not authorised to test by RMS T127"):
        lab.start("rms-t127")
    authorise(lab, lab.technician, Act.TEST, days=-1)
    with pytest.raises(Refused, match="ended on"):
        lab.submit(run)


def test_signing_needs_its_own_authorisation_which_the_certificate_keeps(lab):
    run = lab.submitted()
    lab.set(enforce_authorisation=True)
    authorise(lab, lab.supervisor, Act.TEST)
    assert "not authorised to sign" in lab.office.open(f"/runs/{run}/review/").errors
    with pytest.raises(Refused, match="not authorised to sign"):
        lab.approve(run)

    form = lab.visit(lab.manager).open("/authorisations/").follow("The Supervisor")
    form.press("Save", {"core-displacement.sign": "2999-03-01"}, basis="Training record 12")
    certificate = lab.approve(run)
    form.press("Save", {"core-displacement.sign": ""}, basis="Left the section")
    assessor = lab.visit(lab.viewer)
    assert "The Supervisor To sign, until 1 Mar 2999" in assessor.open(certificate).text
    assert "Training record 12" in assessor.open("/authorisations/").follow("The Supervisor").text
    assert (
        "not authorised"
        in lab.office.open(certificate)
        .follow("Amend")
        .press(f"Amend {certificate}", reason="Typo")
        .errors
    )
