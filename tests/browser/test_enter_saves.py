"""Enter saves its box, and what is typed outlives its page."""

import re
import time

import pytest
from playwright.sync_api import expect

from density.lab import audit
from tests.support.example_lab import CORE, history_of

from .keying import (
    delay_each_request,
    key_in,
    kill,
    reopen,
    rows,
    start_batch,
    states,
    stored,
    unfold,
)

pytestmark = pytest.mark.thorough

MASSES = ["668.01", "668.12", "668.23", "668.34", "668.45"]


@pytest.fixture
def batch(shared_lab):
    return start_batch(shared_lab, 24)


@pytest.fixture
def address(batch):
    return f"/batches/{batch}/steps/liquid-only/"


@pytest.fixture
def page(open_as):
    return open_as("technician", may_be_offline=True, service_workers="block")


FIVE_OF_24 = [[mass] for mass in MASSES] + [[]] * 19


def test_five_rows_of_24_are_stored_once_though_the_page_is_killed(batch, address, page):
    page.goto(address)
    key_in(page, *MASSES)
    kill(page)
    deadline = time.monotonic() + 20  # no page is open now
    while stored(batch) != FIVE_OF_24 and time.monotonic() < deadline:
        time.sleep(0.1)
    assert stored(batch) == FIVE_OF_24
    again = reopen(page, address)
    again.wait_for_function("() => localStorage['densitylab-outbox'] === '[]'")
    expect(rows(again).nth(5)).to_be_focused()
    assert stored(batch) == FIVE_OF_24
    assert audit.history(batch.runs.earliest("pk"))[0].action == "Entered"


def test_and_with_the_network_down(batch, address, page, set_offline):
    page.goto(address)
    set_offline(page, True)
    key_in(page, *MASSES)
    expect(states(page)).to_have_text(["Not yet saved"] * 5)
    expect(page.locator(".outbox")).to_contain_text("Not saved yet: 5")
    kill(page)
    assert stored(batch) == [[]] * 24
    set_offline(page, False)
    again = reopen(page, address)
    expect(rows(again).nth(5)).to_be_focused()
    expect(states(again)).to_have_text(["Saved"] * 5)
    expect(again.locator(".outbox")).to_be_hidden()
    assert stored(batch) == FIVE_OF_24


def test_and_with_two_seconds_of_delay_on_each_request(batch, address, page):
    page.goto(address)
    delay_each_request(page, 2000)
    key_in(page, *MASSES[:2])
    expect(rows(page).nth(2)).to_be_focused()
    assert states(page).all_inner_texts() == ["Not yet saved"] * 2
    # Slowly, so that answers arrive in the middle of numbers. The sixth is left half typed.
    page.keyboard.type("".join(f"{mass}\n" for mass in MASSES[2:]) + "668.5", delay=130)
    assert [box.input_value() for box in rows(page).all()[:6]] == [*MASSES, "668.5"]
    kill(page)
    again = page.context.new_page()
    delay_each_request(again, 2000)
    again.goto(address, timeout=60_000)
    again.wait_for_function("() => localStorage['densitylab-outbox'] === '[]'")
    assert [box.input_value() for box in rows(again).all()[:6]] == [*MASSES, "668.5"]
    assert stored(batch) == FIVE_OF_24


def test_what_was_typed_without_enter_comes_back_but_is_not_saved_unseen(shared_lab, page):
    batch = start_batch(shared_lab, 3)
    address = f"/batches/{batch}/steps/liquid-only/"
    page.goto(address)
    page.keyboard.type("668.01\t")
    rows(page).nth(1).press_sequentially("66")
    kill(page)
    page = reopen(page, address)
    expect(rows(page).first).to_be_focused()
    expect(page.locator(".query")).to_contain_text(["but not entered"] * 2)
    page.get_by_role("button", name="Save and go on").click()
    expect(rows(page).first).to_be_focused()
    assert stored(batch) == [[], [], []]
    key_in(page, "", "668.12")  # the first is right, and the second is typed over
    expect(states(page)).to_have_text(["Saved"] * 2)
    assert stored(batch) == [["668.01"], ["668.12"], []]


def test_a_draft_is_dropped_by_escape_or_by_someone_elses_reading(shared_lab, page):
    run = shared_lab.start()
    page.goto(f"/runs/{run}/")
    page.get_by_label("Core (A)").fill("14")
    page.get_by_label("Overflow").fill("69")
    unfold(page, "Notes")
    page.get_by_label("Remarks").fill("Stony")
    kill(page)
    shared_lab.enter(run, {"A": "1410"}, by=shared_lab.supervisor)
    page = reopen(page, f"/runs/{run}/")
    expect(page.get_by_label("Core (A)")).to_have_value("1410")
    expect(page.get_by_label("Remarks")).to_have_value("Stony")
    expect(page.get_by_label("Remarks")).to_be_visible()
    page.get_by_label("Overflow").press("Escape")
    expect(page.get_by_label("Overflow")).to_have_value("")
    expect(states(page)).to_have_text(["Not yet saved"])


def test_a_box_shows_what_is_wrong_with_it_while_the_next_is_typed(shared_lab, page):
    batch = start_batch(shared_lab, 3, "core-displacement", {})
    page.goto(f"/batches/{batch}/steps/volume/")
    key_in(page, "69o", "695")
    first = page.locator("[data-box=d1-V]").first
    expect(states(page)).to_have_text(["Not saved", "Saved"])
    expect(page.locator(".problem")).to_contain_text("not the unit")
    expect(first).to_have_value("69o")
    first.fill("690")
    first.press("Enter")
    expect(states(page)).to_have_text(["Saved", "Saved"])
    expect(page.locator(".problem")).to_have_count(0)
    assert stored(batch, "V") == [["690"], ["695"], []]


def test_a_stop_shows_at_its_box_and_goes_when_another_box_is_corrected(shared_lab, page):
    run = shared_lab.start("core-displacement", {"D": "447"})
    page.goto(f"/runs/{run}/")
    page.get_by_label("Empty container").focus()
    key_in(page, "0", "400")
    wet, dry = page.get_by_label("Wet sample"), page.get_by_label("Dry sample")
    expect(page.locator(".box", has=wet).locator(".finding")).to_contain_text("Stop.")
    expect(page.get_by_label("Core (A)")).to_be_focused()
    dry.fill("347")
    dry.press("Enter")
    with page.expect_navigation():
        key_in(page, "Misread")
    expect(page.get_by_text("Stop.")).to_have_count(0)
    assert history_of(run, "D") == ["447", "347"]


def test_a_box_can_be_corrected_and_put_back_on_the_page_that_saved_it(shared_lab, page):
    batch = start_batch(shared_lab, 2)
    page.goto(f"/batches/{batch}/steps/liquid-only/")
    key_in(page, "668.01")
    for mass, reason in (("668.10", "Slip"), ("668.01", "")):  # the last reason is offered again
        expect(states(page)).to_have_text(["Saved"])
        rows(page).first.fill(mass)
        page.keyboard.press("Enter")
        expect(page.get_by_label("Reason for a correction").first).to_be_focused()
        key_in(page, reason)
        expect(rows(page).nth(1)).to_be_focused()
    with page.expect_navigation():
        key_in(page, "668.12")
    assert stored(batch) == [["668.01", "668.10", "668.01"], ["668.12"]]
    assert batch.runs.earliest("pk").readings.latest("pk").reason == "Slip"


def test_a_stop_from_an_earlier_box_still_keeps_the_step_open(shared_lab, page):
    run = shared_lab.start("core-displacement", {"D": "447"})
    page.goto(f"/runs/{run}/steps/wet/")
    with page.expect_navigation():
        key_in(page, "450", "500")
    expect(page).to_have_url(re.compile("/steps/wet/$"))
    expect(page.locator(".note.error")).to_contain_text("Stop.")


def test_a_reading_from_another_tablet_appears_and_is_not_wiped_by_this_page(shared_lab, page):
    run = shared_lab.start()
    page.goto(f"/runs/{run}/")
    shared_lab.enter(run, {"V": "695", "lift": "Third"}, by=shared_lab.supervisor)
    page.get_by_label("Empty container").focus()
    key_in(page, "0")
    expect(page.get_by_label("Overflow")).to_have_value("695")
    with page.expect_navigation():
        key_in(page, "500", "1400", "447")
    expect(page.locator(".results")).to_contain_text("1796.2")
    assert [history_of(run, key) for key in ("V", "lift")] == [["695"], ["Third"]]


def test_a_result_is_not_left_on_show_once_a_reading_has_changed(shared_lab, page):
    run = shared_lab.start("core-displacement", CORE)
    page.goto(f"/runs/{run}/")
    expect(page.locator(".results")).to_be_visible()
    other_tab = reopen(page, f"/runs/{run}/steps/volume/")
    other_tab.get_by_label("Second pour").fill("20")
    with other_tab.expect_navigation():
        key_in(other_tab, "", "")
    expect(page.get_by_label("Second pour")).to_have_value("20")
    expect(page.get_by_label("Second pour")).to_be_visible()
    expect(page.locator(".results")).to_be_hidden()


def test_keys_pressed_while_the_next_step_loads_change_no_reading(shared_lab, page):
    run = shared_lab.start()
    page.goto(f"/runs/{run}/steps/core/")
    delay_each_request(page, 500)
    with page.expect_navigation():
        page.keyboard.type("1400\n69")
    expect(page.locator(".typed-ahead")).to_contain_text("“69” was typed before")
    key_in(page, "5")
    expect(page.get_by_label("Overflow")).to_have_value("")
    assert [history_of(run, key) for key in "AV"] == [["1400"], []]


def test_enter_goes_down_a_batch_that_is_drying(shared_lab, page):
    batch = start_batch(shared_lab, 3, "core-displacement", {})
    for run in batch.runs.all():
        shared_lab.enter(run, {"tare": "0", "drying": "447.2"})
    page.goto(f"/batches/{batch}/steps/dry/")
    page.get_by_label("Or a weighing").first.focus()
    key_in(page, "447.0", "440.0")
    expect(page.locator(".advice").first).to_contain_text("it is at constant mass")
    expect(page.locator(".advice").nth(1)).to_contain_text("Dry it for longer")
    expect(page.get_by_label("Dry sample").first).to_have_value("447.0")
    with page.expect_navigation():
        key_in(page, "447.2")
    assert stored(batch, "drying") == [["447.2", mass] for mass in ("447.0", "440.0", "447.2")]
    assert stored(batch, "D") == [["447.0"], [], ["447.2"]]


def test_a_balance_chosen_after_enter_is_not_taken_to_cover_that_mass(shared_lab, page):
    other = shared_lab.instrument("balance", "B2")
    run = shared_lab.start()
    page.goto(f"/runs/{run}/steps/wet/")
    key_in(page, "50")
    expect(states(page)).to_have_text(["Saved, on B1"])
    expect(page.locator("[data-value-of=d1-tare]")).to_have_text("50 g")
    page.get_by_label("Weighed on").select_option("B2")
    expect(page.locator(".query")).to_contain_text("Empty container is saved as weighed on B1")
    page.get_by_label("Reason for a correction").fill("It was B2")
    with page.expect_navigation():
        page.get_by_role("button", name="Save and go on").click()
    assert run.readings.filter(key="tare").latest("pk").instrument == other


def test_without_scripts_the_reason_shows_only_once_there_is_something_to_correct(
    shared_lab, open_as
):
    run, page = shared_lab.start(), open_as("technician", java_script_enabled=False)
    page.goto(f"/runs/{run}/steps/core/")
    expect(page.get_by_label("Reason for a correction")).to_be_hidden()
    page.get_by_label("Core (A)").fill("1400")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    page.goto(f"/runs/{run}/steps/core/")
    expect(page.get_by_label("Reason for a correction")).to_be_visible()
    assert history_of(run, "A") == ["1400"]
