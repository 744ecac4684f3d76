"""First run, settings and people."""

import pytest
from webtest import Upload

from density.lab import profile
from density.lab.models import Lab, User
from tests.support.example_lab import CORE, PASSWORD, codes, results
from tests.support.visitor import Visitor

FIRST = {
    "name": "New Lab",
    "address": "2 Quarry Lane",
    "time_zone": "Africa/Johannesburg",
    "full_name": "The Owner",
    "username": "owner",
    "password": PASSWORD,
    "password_again": PASSWORD,
}


def test_only_the_printed_link_sets_a_lab_up_and_only_once(db):
    visitor = Visitor()
    assert "not set up yet" in visitor.open("/samples/").text
    visitor.open("/first-run/guess/", status=404)
    page = visitor.open(profile.first_run_path()).press("Set up the lab", FIRST)
    assert "Choose your first test" in page.text
    assert User.objects.get().role == "manager"
    assert Visitor().open(profile.first_run_path()).path == "/sign-in/"


SUPERVISOR = {
    "supervisor-name": "The Signer",
    "supervisor-username": "signer",
    "supervisor-password": "silt and sand",
    "supervisor-password_again": "silt and sand",
}


def test_the_first_page_also_takes_a_supervisor_and_leads_to_the_first_test(db):
    form = Visitor().open(profile.first_run_path())
    page = form.press("Set up the lab", FIRST | SUPERVISOR, first_test="rms-t127")
    assert page.path == "/first-test/rms-t127/"
    assert dict(User.objects.values_list("username", "role")) == {
        "owner": "manager",
        "signer": "supervisor",
    }
    assert not Lab.current().self_approval
    today = Visitor().sign_in("signer", "silt and sand").open("/")
    assert today.path == "/"
    assert "second person" not in today.text


@pytest.mark.parametrize(
    ("slip", "error"),
    [
        ({"supervisor-username": "Owner"}, "your own user name"),
        ({"supervisor-name": ""}, "leave their four boxes blank"),
        ({"supervisor-password_again": "silt or sand"}, "two passwords differ"),
    ],
)
def test_a_slip_in_the_supervisor_sets_nothing_up(db, slip, error):
    form = Visitor().open(profile.first_run_path())
    page = form.press("Set up the lab", FIRST | SUPERVISOR | slip)
    assert error in page.errors
    assert page.value("name") == "New Lab"
    assert (Lab.objects.count(), User.objects.count()) == (0, 0)


def test_first_steps_ask_for_a_second_person_until_there_is_one(db):
    today = Visitor().open(profile.first_run_path()).press("Set up the lab", FIRST)
    typed = {name.removeprefix("supervisor-"): text for name, text in SUPERVISOR.items()}
    today = today.follow("Add a second person").press("Save", typed)
    assert today.path == "/"
    assert "second person" not in today.text
    assert User.objects.get(username="signer").role == "supervisor"


def test_a_weak_first_password_is_refused_and_the_rest_is_kept(db):
    weak = FIRST | {"password": "password", "password_again": "password"}
    page = Visitor().open(profile.first_run_path()).press("Set up the lab", weak)
    assert "too common" in page.errors
    assert page.value("name") == "New Lab"
    assert not Lab.objects.exists()


@pytest.fixture
def manager(lab):
    return lab.visit(lab.manager)


def test_a_manager_adds_a_person_resets_their_password_and_switches_them_off(manager):
    def signs_in(password):
        return Visitor().sign_in("Newcomer", password).open("/").path == "/"

    form = manager.open("/people/").follow("Add a person")
    passwords = {"password": PASSWORD, "password_again": PASSWORD}
    assert "already" in form.press("Save", passwords, name="Twin", username="Viewer").errors
    people = form.press("Save", passwords, name="The Newcomer", username="newcomer")
    assert signs_in(PASSWORD)
    page = people.follow("The Newcomer").follow("Set a new password")
    page.press("Save", password="silt and sand", password_again="silt and sand")
    assert (signs_in(PASSWORD), signs_in("silt and sand")) == (False, True)
    people.follow("The Newcomer").press("Save", is_active=False)
    assert not signs_in("silt and sand")


def test_the_last_manager_cannot_step_down(lab, manager):
    page = manager.open(f"/people/{lab.manager.pk}/").press("Save", role="viewer")
    assert "needs one manager" in page.errors
    assert User.objects.get(username="manager").role == "manager"


def test_changing_ones_own_password_needs_the_old_one(lab):
    form = lab.bench.open("/password/")
    new = {"password": "silt and sand", "password_again": "silt and sand"}
    assert "not your password" in form.press("Save", new, old_password="x").errors
    assert "is changed" in form.press("Save", new, old_password=PASSWORD).text


def test_method_settings_apply_to_open_runs_and_are_audited(lab, manager):
    run = lab.start("core-displacement", CORE)
    typed = {"usual_core_wet_high": "2,0", "core-displacement.rounding": "final"}
    manager.open("/settings/methods/").press("Save", typed)
    assert codes(run) == ["unusual"]
    assert results(run)["dry_density"] == "1800.9"
    assert "up to: 2.50 → 2.0" in manager.open("/audit/?q=method+settings").text


def test_a_range_cannot_be_turned_inside_out(manager):
    page = manager.open("/settings/methods/").press("Save", usual_core_wet_high="1")
    assert "must be more than the lower limit, 1.30" in page.errors


@pytest.mark.thorough
def test_a_logo_must_be_a_picture(manager):
    page = manager.open("/settings/").press("Save", new_logo=Upload("logo.png", b"<svg/>"))
    assert "not a PNG or JPEG" in page.errors
