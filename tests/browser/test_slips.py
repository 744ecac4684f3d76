"""Slips of a technician who types without looking up, or changes their mind."""

import pytest
from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from tests.support.example_lab import CORE, PASSWORD, history_of

from .keying import delay_each_request, key_in, reopen, rows, start_batch, states, stored, unfold

pytestmark = pytest.mark.thorough

ALL_BUT_D = {key: text for key, text in CORE.items() if key != "D"}


@pytest.fixture
def page(open_as):
    return open_as("technician", may_be_offline=True, service_workers="block")


@pytest.fixture
def batch(shared_lab, page):
    batch = start_batch(shared_lab, 4)
    page.goto(f"/batches/{batch}/steps/liquid-only/")
    return batch


def test_a_mistyped_mass_is_not_taken_for_a_printout_that_swallows_the_next(batch, page):
    key_in(page, "668.oi", "668.01+", "668.23")
    expect(states(page)).to_have_text(["Not saved", "Not saved", "Saved"])
    assert stored(batch) == [[], [], ["668.23"], []]


@pytest.mark.parametrize("slip", ["668", "668.1", "668010"])
def test_masses_typed_over_a_question_about_decimals_go_into_no_box(batch, page, slip):
    page.keyboard.type(f"{slip}\n", delay=80)
    key_in(page, "668.12", "668.23")
    expect(page.locator(".typed-ahead")).to_contain_text("668.12 668.23")
    assert [box.input_value() for box in rows(page).all()] == [slip, "", "", ""]
    assert stored(batch) == [[]] * 4


def test_the_missing_decimals_can_still_be_added(batch, page):
    key_in(page, "668", ".10", "668.2", "0")
    expect(states(page)).to_have_text(["Saved", "Saved"])
    assert stored(batch) == [["668.10"], ["668.20"], [], []]


def test_the_next_mass_is_not_taken_for_a_reason(batch, page):
    key_in(page, "668.01")
    expect(states(page)).to_have_text(["Saved"])
    rows(page).first.fill("668.10")
    key_in(page, "", "668.12", "668.23")
    expect(page.locator(".typed-ahead")).to_contain_text("668.12 668.23")
    assert stored(batch) == [["668.01"], [], [], []]


def test_enter_twice_does_not_leave_a_batchs_step(batch, page):
    key_in(page, "668.01", "", "668.12")
    expect(states(page)).to_have_text(["Saved", "Saved"])
    assert stored(batch) == [["668.01"], ["668.12"], [], []]


@pytest.mark.parametrize("second", ["668.10", ""])
def test_a_mass_that_is_on_its_way_is_corrected_like_one_that_is_saved(batch, page, second):
    delay_each_request(page, 3000)
    key_in(page, "668.01")
    rows(page).first.fill(second)
    key_in(page, "")
    expect(page.locator(".query")).to_contain_text("This was 668.01. Give a reason")
    key_in(page, "Misread")
    page.wait_for_function("() => localStorage['densitylab-outbox'] === '[]'")
    assert stored(batch)[0] == ["668.01", second]


def test_a_correction_that_is_put_back_on_its_way_stays_put_back(batch, page):
    key_in(page, "668.01")
    expect(states(page)).to_have_text(["Saved"])
    delay_each_request(page, 3000)
    for text in ("668.12", "668.01"):
        rows(page).first.fill(text)
        key_in(page, "", "Slip")
    expect(states(page)).to_have_text(["Saved"], timeout=20_000)
    expect(rows(page).first).to_have_value("668.01")
    assert stored(batch)[0] == ["668.01", "668.12", "668.01"]


def test_a_mass_moved_to_its_right_row_offline_is_stored_once(batch, page, set_offline):
    set_offline(page, True)
    key_in(page, "668.12")
    expect(page.locator(".outbox")).to_contain_text("Not saved yet: 1")
    rows(page).first.fill("")
    rows(page).nth(1).click()
    key_in(page, "668.12")
    set_offline(page, False)
    expect(states(page)).to_have_text(["Saved"], timeout=20_000)
    assert stored(batch) == [[], ["668.12"], [], []]


def test_save_waits_for_a_printout_to_end(shared_lab, page):
    run = shared_lab.start()
    page.goto(f"/runs/{run}/steps/core/")
    key_in(page, "Gross 1450.00 g", "Tare 50.00 g", "Net 1400.00 g")
    with page.expect_navigation():
        page.get_by_role("button", name="Save and go on").click()
    assert history_of(run, "A") == ["1400.00"]


def test_a_colleagues_remarks_are_shown_before_they_are_replaced(shared_lab, page):
    run = shared_lab.start("core-displacement", ALL_BUT_D)
    page.goto(f"/runs/{run}/")
    unfold(page, "Notes")
    page.get_by_label("Remarks").fill("Mine")
    shared_lab.enter(run, {"remarks": "Core cracked"}, 0, by=shared_lab.supervisor)
    page.get_by_label("Dry sample").focus()
    key_in(page, "447")
    expect(page.get_by_label("Remarks")).to_be_focused()
    expect(page.locator(".query")).to_contain_text("Core cracked has just been saved")
    assert history_of(run, "remarks") == ["Core cracked"]
    with page.expect_navigation():
        page.get_by_role("button", name="Save", exact=True).click()
    assert history_of(run, "remarks") == ["Core cracked", "Mine"]


@pytest.mark.parametrize(("reason", "weighed_again"), [("", True), ("Typo", False)])
def test_weighed_again_is_offered_only_with_its_own_reason(shared_lab, page, reason, weighed_again):
    run = shared_lab.start("core-displacement", {"tare": "0", "W": "500", "A": "1400"})
    page.goto(f"/runs/{run}/")
    page.get_by_label("Wet sample").fill("501")
    key_in(page, "")
    page.get_by_label("I weighed it again").check()
    page.get_by_label("Reason for a corr").focus()
    key_in(page, "Balance was not level")
    page.get_by_label("Core (A)").fill("1410")
    key_in(page, "", reason)
    expect(states(page)).to_have_text(["Saved", "Saved"])
    assert run.readings.filter(key="A").latest("pk").weighed_again is weighed_again


def test_a_balance_chosen_for_the_next_mass_is_not_given_to_a_corrected_one(shared_lab, page):
    shared_lab.instrument("balance", "B2")
    run = shared_lab.start("core-displacement", {"tare": "50"})
    page.goto(f"/runs/{run}/steps/wet/")
    page.get_by_label("Weighed on").select_option("B2")
    page.get_by_label("Empty container").fill("51")
    with page.expect_navigation():
        key_in(page, "", "Typo", "500")
    weighed = run.readings.filter(key__in=["tare", "W"]).values_list("value", "instrument__code")
    assert list(weighed) == [("50", "B1"), ("51", "B1"), ("500", "B2")]


def test_a_draft_comes_back_with_its_balance(shared_lab, page):
    shared_lab.instrument("balance", "B2")
    page.goto(f"/runs/{shared_lab.start()}/steps/wet/")
    page.get_by_label("Empty container").fill("51")
    page.get_by_label("Weighed on").select_option("B2")
    again = reopen(page, page.url)
    key_in(again, "")
    expect(states(again)).to_have_text(["Saved, on B2"])


def test_submit_straight_after_the_last_enter_submits(shared_lab, page):
    run = shared_lab.start("core-displacement", ALL_BUT_D)
    page.goto(f"/runs/{run}/")
    delay_each_request(page, 2000)
    page.get_by_label("Dry sample").focus()
    with page.expect_navigation():
        key_in(page, "447")
        page.get_by_role("button", name="Submit for review").click()
    run.refresh_from_db()
    assert run.status == "submitted"


def test_a_step_is_finished_after_signing_in_again_in_another_tab(batch, page):
    Session.objects.all().delete()
    key_in(page, "668.01")
    expect(page.locator(".outbox")).to_contain_text("Your sign-in has expired")
    tab = reopen(page, "/sign-in/")
    tab.get_by_label("User name").fill("technician")
    tab.get_by_label("Password").fill(PASSWORD)
    with tab.expect_navigation():
        tab.keyboard.press("Enter")
    page.bring_to_front()
    with page.expect_navigation():
        key_in(page, "668.12", "668.23", "668.34")
    assert stored(batch) == [["668.01"], ["668.12"], ["668.23"], ["668.34"]]
    assert "liquid-only" not in page.url


def test_a_correction_that_came_back_for_its_reason_is_saved_with_one_press(shared_lab, page):
    run = shared_lab.start("core-displacement", CORE)
    page.goto(run.get_absolute_url())
    page.get_by_label("Core (A)").fill("1410")
    with page.expect_navigation():
        page.get_by_role("button", name="Submit for review").click()
    expect(page.locator(".errors")).to_contain_text("Give a reason")
    page.get_by_role("button", name="Misread").click()
    expect(page.locator(".figures")).to_contain_text("2.03")  # 1410 g in 695 mL
    with page.expect_navigation():
        page.get_by_role("button", name="Submit for review").click()
    run.refresh_from_db()
    assert (history_of(run, "A"), run.status) == (["1400", "1410"], "submitted")


def test_an_impossible_value_for_all_is_named_and_can_be_corrected(shared_lab, page):
    batch = start_batch(shared_lab, 2, "core-displacement", {})
    for run in batch.runs.all():
        shared_lab.enter(run, CORE)
    page.goto(f"/batches/{batch}/steps/{batch.method.step_of['max_dry_density']}/")
    page.get_by_label("Maximum dry density, for all").fill("1.87")
    with page.expect_navigation():
        page.get_by_role("button", name="Save and go on").click()
    expect(page.locator("[data-stop]").filter(has_text="not possible")).to_have_count(2)
    for box in page.locator("[data-box$=max_dry_density]").all():
        box.fill("1870")
    with page.expect_navigation():
        page.get_by_role("button", name="Save and go on").click()
    for button in page.get_by_role("button", name="Typing mistake").all():
        button.click()
    expect(page.locator("[data-stop]")).to_have_count(0)
    assert stored(batch, "max_dry_density") == [["1.87", "1870"]] * 2
