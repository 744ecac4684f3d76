"""Reading a balance through a fake serial port."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from density.bench.models import Run
from density.equipment.models import Instrument
from labsite import demo
from tests.support.example_lab import history_of

pytestmark = pytest.mark.thorough


@pytest.fixture
def run(shared_lab):
    Instrument.objects.filter(code="B1").update(make="mettler")
    return shared_lab.start()


@pytest.fixture
def page(run, open_as):
    page = open_as("technician")
    page.add_init_script(path=Path(__file__).with_name("fake_serial.js"))
    return page


def read(page, reply):
    page.evaluate("reply => window.replies.push(reply)", reply)
    page.keyboard.press("F2")


def test_one_key_takes_each_weighing_and_the_port_is_chosen_once(run, page):
    page.goto(f"/runs/{run}/steps/wet/")
    expect(page.get_by_label("Empty container")).to_be_focused()
    read(page, "S S      62.00 g\r\n")
    expect(page.get_by_label("Wet sample")).to_be_focused()
    assert page.evaluate("[window.asked, window.openedWith]") == [
        ["S\r\n"],
        {"baudRate": 9600, "dataBits": 8, "parity": "none", "stopBits": 1},
    ]
    with page.expect_navigation():
        read(page, "S S     562.10 g\r")
    with page.expect_navigation():
        read(page, "S S    1400.00 g\r\n")
    assert list(run.readings.filter(source="balance").values_list("key", "value", "text")) == [
        ("tare", "62.00", "S S      62.00 g"),
        ("W", "562.10", "S S     562.10 g"),
        ("A", "1400.00", "S S    1400.00 g"),
    ]
    assert page.evaluate("sessionStorage.granted") == "1"


def test_a_refused_line_a_time_out_and_an_unplugged_cable_each_say_so_and_enter_nothing(run, page):
    page.clock.install()
    page.goto(f"/runs/{run}/steps/core/")
    box, said = page.get_by_label("Core (A)"), page.locator(".query")
    read(page, "S D    1399.12 g\r\n")
    expect(said).to_contain_text("was not stable")
    read(page, None)
    page.wait_for_function("() => window.asked.length === 2")
    page.clock.fast_forward(11_000)
    expect(said).to_contain_text("sent no line in 10 s")
    read(page, "unplug")
    expect(said).to_contain_text("has come unplugged")
    expect(box).to_have_value("")
    assert history_of(run, "A") == []
    with page.expect_navigation():
        read(page, "S S    1400.00 g\r\n")
    assert history_of(run, "A") == ["1400.00"]


def test_the_connection_test_shows_the_line_and_what_it_reads_as(shared_lab, page):
    page.goto(f"/equipment/{shared_lab.balance.pk}/connection/")
    page.get_by_label("Make").select_option("sartorius")
    with page.expect_navigation():
        page.get_by_role("button", name="Save").click()
    page.evaluate("window.replies.push('+   100.01 g  \\r\\n')")
    page.get_by_role("button", name="Read the balance").click()
    expect(page.locator("[data-connection-test] .success")).to_contain_text("reads as 100.01 g")
    assert page.evaluate("window.asked") == ["\x1bP\r\n"]


def test_the_demos_balance_is_labelled_as_simulated_and_gives_a_believable_mass(open_as):
    demo.fill(13)
    run = Run.objects.get(method_id="core-displacement", status="in-progress")
    page = open_as("technician", "demo")
    page.goto(f"/runs/{run}/steps/dry/")
    expect(page.locator(".read-balance").first).to_contain_text("Simulated")
    with page.expect_navigation():
        page.keyboard.press("F2")
    assert history_of(run, "D") == ["452.0"]
