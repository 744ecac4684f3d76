"""Keying a batch of moisture tins."""

import pytest
from playwright.sync_api import expect

from .keying import key_in, start_batch, stored

pytestmark = pytest.mark.thorough


def test_enter_stops_at_the_next_tins_number_only_after_a_numbered_tin(shared_lab, open_as):
    batch = start_batch(shared_lab, 3, "aashto-t265", {})
    page = open_as("technician")
    page.goto(f"/batches/{batch}/steps/wet/")
    expect(page.locator("[data-box=d1-tare]").first).to_be_focused()
    key_in(page, "30.5", "62.6")
    expect(page.locator("[data-box=d1-tare]").nth(1)).to_be_focused()
    page.locator("[data-box=d1-container]").nth(1).focus()
    with page.expect_navigation():
        key_in(page, "A7", "31.5", "63.6", "A8", "32.5", "64.6")
    assert stored(batch, "container") == [[], ["A7"], ["A8"]]
    assert stored(batch, "W") == [["62.6"], ["63.6"], ["64.6"]]
