"""A submitted run leads to someone who may approve it."""

from density.lab.models import Lab, User
from tests.support.addresses import issue
from tests.support.example_lab import CORE, PASSWORD

HAND_OVER = "Change user and review"


def offered(page):
    return {option["value"] for option in page.html.select("#approver option")}


def own_run(lab):
    """One that the manager has weighed and submitted."""
    lab.technician = lab.manager
    return lab.submit(lab.start("core-displacement", CORE))


def test_the_change_of_user_takes_their_password_and_leads_to_the_review(lab):
    run = lab.submitted()
    page = lab.bench.open(run)
    assert offered(page) == {"supervisor", "manager"}
    refused = page.press(HAND_OVER, username="supervisor", password="a guess")
    assert "not that person's password" in refused.errors
    assert refused.press("Change user", password=PASSWORD).path == f"/runs/{run}/review/"


def test_whoever_weighed_is_led_to_the_review_only_in_a_one_person_lab(lab):
    run, manager = own_run(lab), lab.visit(lab.manager)
    assert offered(manager.open(run)) == {"supervisor"}
    assert "Review it" not in manager.open(run).text
    Lab.objects.update(self_approval=True)
    assert manager.open(run).follow("Review it").path == f"/runs/{run}/review/"


def test_with_nobody_to_approve_a_manager_adds_someone_and_comes_back(lab):
    User.objects.filter(username="supervisor").update(is_active=False)
    run = own_run(lab)
    form = lab.visit(lab.manager).open(run).follow("Add a supervisor")
    passwords = {"password": PASSWORD, "password_again": PASSWORD}
    assert offered(form.press("Save", passwords, name="The Signer", username="signer")) == {
        "signer"
    }


def test_it_is_folded_away_once_the_lab_has_a_certificate_and_a_viewer_never_sees_it(lab):
    def is_open():
        return lab.bench.open(run).html.find(id="approver").find_parent("details").has_attr("open")

    run = lab.submitted()
    assert is_open()
    assert not offered(lab.visit(lab.viewer).open(run))
    issue(lab)
    assert not is_open()
