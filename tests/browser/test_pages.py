"""What scripts and styles add to the pages."""

import pytest
from playwright.sync_api import expect

from tests.support.example_lab import CORE, PASSWORD, history_of

pytestmark = pytest.mark.thorough


def test_the_error_summary_takes_focus_and_leads_to_the_box(shared_lab, open_as):
    page = open_as("technician")
    page.goto(f"/runs/{shared_lab.start()}/steps/core/")
    page.get_by_label("Core (A)").fill("14oo")
    page.get_by_role("button", name="Save and go on").click()
    expect(page.locator(".errors")).to_be_focused()
    page.wait_for_load_state()  # the summary has the focus before the scripts have come
    page.locator(".errors a").click()
    expect(page.get_by_label("Core (A)")).to_be_focused()
    expect(page.get_by_label("Core (A)")).to_have_value("14oo")


def test_a_reason_is_asked_for_only_once_a_saved_value_changes(shared_lab, open_as):
    page = open_as("technician")
    page.goto(f"/runs/{shared_lab.start('core-displacement', CORE)}/")
    page.locator("summary", has_text="Take the core").click()
    page.get_by_label("Lift", exact=True).fill("3")
    expect(page.get_by_label("Reason for a correction")).to_be_hidden()
    page.get_by_label("Core (A)").fill("1401")
    expect(page.get_by_label("Reason for a correction")).to_be_visible()


def test_enter_goes_from_a_correction_to_its_reason_and_then_saves(shared_lab, open_as):
    run, page = shared_lab.start("core-displacement", CORE), open_as("technician")
    page.goto(f"/runs/{run}/")
    page.get_by_label("Core (A)").fill("1401")
    page.keyboard.press("Enter")
    expect(page.get_by_label("Reason for a correction")).to_be_focused()
    page.keyboard.type("Misread")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    assert history_of(run, "A") == [CORE["A"], "1401"]


def test_downloading_a_backup_says_so_and_leaves_no_password_behind(shared_lab, open_as):
    page = open_as("manager")
    page.goto("/backup/")
    page.get_by_label("Your password").fill(PASSWORD)
    with page.expect_download() as download:
        page.get_by_role("button", name="Download a backup").click()
    assert download.value.path().read_bytes().startswith(b"PK")
    expect(page.locator("#download-note")).to_contain_text("among your downloads")
    expect(page.get_by_label("Your password")).to_have_value("")


def test_enter_in_a_checklist_saves_and_starts_no_timer(shared_lab, open_as):
    run, page = shared_lab.start("rms-t129"), open_as("technician", java_script_enabled=False)
    page.goto(f"/runs/{run}/steps/preparation/")
    page.get_by_label("Soaking time").fill("24")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    assert history_of(run, "soak_h") == ["24"]
    assert not run.timers.exists()
