"""The curve grows as each box is saved, with no new page."""

import pytest
from playwright.sync_api import expect

from tests.support.curves import METHOD, MOULD, NAMED, POINTS, start_curve
from tests.support.example_lab import history_of

pytestmark = pytest.mark.thorough


def test_each_dry_mass_adds_its_point_on_a_phone(shared_lab, open_as):
    run = start_curve(shared_lab, [{**each, "D": ""} for each in POINTS])
    page = open_as("technician", viewport={"width": 360, "height": 740})
    page.goto(f"/runs/{run}/steps/dry/")
    for count in range(1, 5):
        expect(page.get_by_label(f"(D), point {count}")).to_be_focused()
        page.keyboard.type("120.0")
        page.keyboard.press("Enter")
        expect(page.locator(".plot .dot.plain")).to_have_count(count, timeout=20_000)
    page.keyboard.type("120.0")
    page.keyboard.press("Enter")
    page.get_by_role("button", name="Submit for review").wait_for()
    expect(page.locator("figcaption")).to_contain_text("Fitted peak: 1809 kg/m³ at 14.2 %")
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.goto(f"/runs/{run}/steps/peak/")
    last = page.locator("[data-value-of='d5-W']")
    expect(last).to_contain_text("138.0")
    assert last.evaluate("cell => cell.getBoundingClientRect().right") < 360

    another = shared_lab.start(METHOD)
    page.goto(f"/runs/{another}/steps/mould/")
    for text in MOULD.values():
        page.keyboard.type(text)
        page.keyboard.press("Enter")
    page.get_by_role("heading", name="Compact and weigh").wait_for()
    assert {key: history_of(another, key)[0] for key in NAMED} == NAMED
