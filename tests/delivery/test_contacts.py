"""A client's contacts, and a project's recipients."""

import pytest

from density.core.refusals import Refused
from density.delivery.services import contacts
from density.samples import register

from .helpers import ENGINEER, add_contact, certificate, other_project, send_page, ticked


def test_a_contact_is_added_made_a_recipient_and_taken_out_of_use(lab):
    form = lab.bench.open(lab.client).follow("Add a contact")
    assert "valid email" in form.press("Save", name="Engineer", email="engineer@").errors
    assert ENGINEER in form.press("Save", name="Engineer", email=ENGINEER).text
    (contact,) = lab.client.contacts.all()
    choice = lab.bench.open(lab.project).follow("Choose recipients")
    page = choice.press("Save", recipients=True)
    assert f"Sending Choose recipients Engineer {ENGINEER}" in page.text
    assert "Changed the recipients" in page.text
    lab.bench.open(f"/contacts/{contact.pk}/edit/").press("Save", is_active=False)
    assert "No recipients are chosen" in lab.bench.open(lab.project).text
    assert ENGINEER not in send_page(lab.bench, certificate(lab)).text


@pytest.mark.each_database
def test_an_address_is_a_clients_only_once_and_anothers_only_when_confirmed(lab, people):
    form = lab.bench.open(lab.client).follow("Add a contact")
    again = form.press("Save", name="Again", email=ENGINEER.upper())
    assert "already has a contact with this address" in again.errors
    rail = other_project(lab).client
    form = lab.bench.open(rail).follow("Add a contact")
    assert "acts for both" not in form.text
    asked = form.press("Save", name="Engineer", email=ENGINEER.upper())
    assert "is a contact of another client, Roads" in asked.errors
    assert not rail.contacts.exists()
    asked.press("Save", is_shared=True)
    assert rail.contacts.count() == 1


def test_another_clients_contact_cannot_be_a_recipient(lab):
    stranger = add_contact(lab, "Stranger", other_project(lab).client)
    with pytest.raises(Refused, match="not a contact of Roads"):
        contacts.set_recipients(by=lab.manager, project=lab.project, contacts=[stranger])


def test_a_project_that_changes_client_leaves_its_recipients_behind(lab, people):
    rail = other_project(lab).client
    add_contact(lab, "Buyer", rail)
    lab.project = register.save(by=lab.manager, record=lab.project, details={"client": rail})
    page = send_page(lab.bench, certificate(lab))
    assert "buyer@rail.example" in page.text
    assert ENGINEER not in page.text
    assert ticked(page) == []
