"""Working by keyboard alone, second looks at a mass, batches, and timers that sound."""

import re
from datetime import timedelta

import pytest
from playwright.sync_api import expect

from density.bench.models import Run
from density.bench.services import batches, timers
from density.bench.state.slots import Slot
from density.lab import clock
from density.methods.catalogue import methods
from tests.support.example_lab import WEIGHED, history_of

from .keying import key_in, start_batch, states, stored

pytestmark = pytest.mark.thorough

COUNT_BEEPS = """
window.beeps = 0;
const start = OscillatorNode.prototype.start;
OscillatorNode.prototype.start = function (...when) { window.beeps++; start.apply(this, when); };
"""


def tab_to(page, words):
    for _ in range(60):
        page.keyboard.press("Tab")
        focused = page.locator("a:focus, button:focus")
        if focused.count() and words in focused.inner_text():
            return
    raise AssertionError(f"Tab never reached {words}")


def keys(page, text):
    with page.expect_navigation():
        page.keyboard.type(text)


def test_a_t100_run_takes_six_pages_by_keyboard_and_each_weighing_its_digits_and_enter(
    shared_lab, open_as
):
    shared_lab.calibrate(shared_lab.flasks[0])
    page, shown = open_as("technician"), []
    page.goto(shared_lab.sample().get_absolute_url())
    page.on("load", lambda loaded: shown.append(loaded.url))
    for words in ("Start a test", "AASHTO T 100", "Start the test"):
        tab_to(page, words)
        keys(page, "\n")
    for typed in ("50.10\n", "\n", "699.54\n20\n"):
        keys(page, typed)
    assert len(shown) == 6
    tab_to(page, "Submit for review")
    keys(page, "\n")
    expect(page.locator(".results")).to_contain_text("2.70")
    assert Run.objects.get().status == "submitted"


def test_the_next_step_has_its_own_address_and_reloading_it_sends_nothing(shared_lab, open_as):
    run, page, asked = shared_lab.start(), open_as("technician"), []
    page.goto(f"/runs/{run}/steps/{run.method.step_of['A']}/")
    page.on("request", lambda sent: sent.is_navigation_request() and asked.append(sent.method))
    keys(page, "1400\n")
    expect(page).to_have_url(re.compile(f"/steps/{run.method.step_of['V']}/$"))
    page.reload()
    assert asked == ["POST", "GET"]


def test_a_mass_is_queried_for_its_decimals_and_then_asked_for_again(shared_lab, open_as):
    shared_lab.set(type_twice=True)
    run, page = shared_lab.start("tmh1-b15"), open_as("technician")
    page.goto(f"/runs/{run}/steps/ssd/")
    page.keyboard.type("475.1\n")
    expect(page.locator(".query")).to_contain_text("weighs to 2 decimals")
    page.keyboard.type("8\n")
    expect(page.get_by_label("SSD sample (B)")).to_have_value("")
    page.keyboard.type("457.18\n")
    expect(page.locator(".query")).to_contain_text("The two entries differ")
    assert history_of(run, "B") == []
    keys(page, "457,18\n")
    assert history_of(run, "B") == ["457.18"]


def test_enter_goes_down_the_flasks_of_a_batch(shared_lab, open_as):
    batch = batches.start(
        by=shared_lab.technician,
        samples=[shared_lab.sample() for _ in range(6)],
        method=methods()["aashto-t100"],
        options=WEIGHED,
        equipment={"balance": shared_lab.balance},
    )
    page = open_as("technician", viewport={"width": 820, "height": 1180})
    page.goto(f"/batches/{batch}/steps/liquid-only/")
    expect(page.locator("input:focus")).to_be_visible()
    keys(page, "".join(f"668.0{n}\n" for n in range(6)))
    saved = [history_of(run, "Wa") for run in batch.runs.order_by("pk")]
    assert saved == [[f"668.0{n}"] for n in range(6)]


def test_today_sounds_for_each_stir_and_when_the_boil_is_done(shared_lab, open_as):
    with clock.frozen_at(clock.now() - timedelta(minutes=45)):
        run = shared_lab.start("rms-t129")
        timers.start(by=shared_lab.technician, run_id=run.pk, slot=Slot(1, "boil_h"))
    page = open_as("technician")
    page.add_init_script(COUNT_BEEPS)
    page.clock.install()
    page.goto("/")
    timer = page.locator("[data-seconds-left]")
    expect(timer).to_contain_text("Stir in 4 min")
    page.clock.fast_forward("05:10")
    expect(timer).to_contain_text("Stir it now")
    assert page.evaluate("window.beeps") == 1
    page.clock.fast_forward("10:00")
    expect(timer).to_contain_text("Time is up")
    assert page.evaluate("window.beeps") == 6


def test_a_typed_line_is_checked_at_once_and_digits_are_not_swallowed_by_a_list(
    shared_lab, open_as
):
    page = open_as("technician")
    page.goto(f"/runs/{shared_lab.start('rms-t127')}/steps/empty/")
    page.keyboard.type("US,+00415.70  g\n")
    expect(page.locator(".query")).to_contain_text("was not stable")
    page.keyboard.type("ST,+00415.70  g\n")
    expect(page.locator("select:focus")).to_be_visible()
    page.keyboard.type("418.8\n")
    expect(page.locator(".query")).to_contain_text("What you typed was not entered")


def test_the_first_box_has_the_focus_before_the_page_is_drawn(shared_lab, open_as):
    step = f"/runs/{shared_lab.start('rms-t127')}/steps/empty/"
    page = open_as("technician", service_workers="block")

    def undrawn(route):
        answer = route.fetch()
        held = '<script src="/held.js" async blocking="render"></script></head>'
        route.fulfill(response=answer, body=answer.text().replace("</head>", held))

    waiting = []
    page.route("**/held.js", lambda route: waiting.append(route))
    page.route(f"**{step}", undrawn)
    page.goto(step, wait_until="domcontentloaded")
    assert page.evaluate("document.activeElement.autofocus")
    for route in waiting:
        route.fulfill(content_type="text/javascript", body="")


def test_enter_offers_each_pour_of_a_core_and_goes_on_from_an_empty_one(shared_lab, open_as):
    run, page = shared_lab.start(), open_as("technician")
    page.goto(f"/runs/{run}/steps/volume/")
    keys(page, "400\n295\n\n")
    assert [history_of(run, key) for key in ("V", "pour_2", "pour_3")] == [["400"], ["295"], []]
    expect(page).to_have_url(re.compile("/steps/dry/$"))


def test_in_a_batch_enter_stops_for_a_pour_only_after_a_full_graduate(shared_lab, open_as):
    batch, page = start_batch(shared_lab, 3, "core-displacement", {}), open_as("technician")
    page.goto(f"/batches/{batch}/steps/volume/")
    key_in(page, "420", "500")
    expect(page.locator(".advice")).to_contain_text("The graduate was full")
    keys(page, "195\n430\n")
    assert stored(batch, "V") == [["420"], ["500"], ["430"]]
    assert stored(batch, "pour_2") == [[], ["195"], []]


def test_a_temperature_for_all_is_saved_with_each_flask_as_it_is_weighed(shared_lab, open_as):
    batch, page = start_batch(shared_lab, 3), open_as("technician")
    page.goto(f"/batches/{batch}/steps/soil-and-liquid/")
    page.get_by_label("Temperature (Tx), for all").focus()
    key_in(page, "20", "699.51", "699.52")
    expect(states(page)).to_have_text(["Saved"] * 4)
    assert stored(batch, "Wb") == [["699.51"], ["699.52"], []]
    assert stored(batch, "Tx") == [["20"], ["20"], []]
    page.reload()  # tomorrow's flask must not be given today's temperature
    expect(page.get_by_label("Temperature (Tx), for all")).to_have_value("")


def test_a_stop_keeps_the_focus_and_one_press_gives_the_reason(shared_lab, open_as):
    run, page = (
        shared_lab.start("core-displacement", {"tare": "0", "W": "500"}),
        open_as("technician"),
    )
    page.goto(f"/runs/{run}/steps/dry/")
    keys(page, "744\n")
    expect(page.get_by_label("Dry sample and container")).to_be_focused()
    key_in(page, "447")
    with page.expect_navigation():
        page.get_by_role("button", name="Typing mistake").click()
    last = run.readings.filter(key="D").latest("pk")
    assert (last.value, last.reason, last.weighed_again) == ("447", "Typing mistake", False)


def test_measured_again_is_not_carried_into_the_next_ready_made_reason(shared_lab, open_as):
    run = shared_lab.start("core-displacement", {"W": "500", "A": "1400"})
    page = open_as("technician")
    page.goto(run.get_absolute_url())
    for label, mass, reason in (
        ("Wet sample", "501", "Measured again"),
        ("Core (A)", "1410", "Misread"),
    ):
        page.get_by_label(label).fill(mass)
        page.keyboard.press("Enter")
        page.get_by_role("button", name=reason).click()
    expect(states(page)).to_have_text(["Saved"] * 2)
    corrections = run.readings.exclude(supersedes=None).order_by("pk")
    assert [(each.reason, each.weighed_again) for each in corrections] == [
        ("Measured again", True),
        ("Misread", False),
    ]
