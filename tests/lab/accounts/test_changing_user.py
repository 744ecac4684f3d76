"""One person hands a shared tablet to the next."""

from density.lab.models import User
from tests.support.example_lab import CORE, PASSWORD


def named(page):
    return page.html.select_one(".menu.person summary").get_text(strip=True)


def test_the_next_person_presses_their_name_and_types_their_password(lab):
    page = lab.bench.open("/samples/")
    assert named(page) == "The Technician"
    page = page.follow("Change user").press("Change user", username="supervisor", password=PASSWORD)
    assert (page.path, named(page)) == ("/", "The Supervisor")


def test_at_the_bench_the_next_person_carries_on_from_the_same_page(lab):
    run = lab.start("core-displacement", CORE)
    page = lab.bench.open(run).follow("Change user")
    page = page.press("Change user", username="supervisor", password=PASSWORD)
    assert (page.path, named(page)) == (run.get_absolute_url(), "The Supervisor")


def test_a_wrong_password_changes_nobody_and_counts_toward_a_lockout(lab):
    page = lab.bench.open("/change-user/")
    for _ in range(4):
        page = page.press("Change user", username="manager", password="a guess")
    assert "This is not that person's password" in page.errors
    page.press("Change user", username="manager", password="a guess", status=429)
    page = page.press("Change user", username="manager", password=PASSWORD, status=429)
    assert named(lab.bench.open("/")) == "The Technician"


def test_only_others_who_can_sign_in_are_offered(lab):
    User.objects.filter(username="viewer").update(is_active=False)
    offered = lab.bench.open("/change-user/").html.select("input[name=username]")
    assert [each["value"] for each in offered] == ["manager", "supervisor"]
