"""Results that feed each other, from the bench to the report."""

import pytest
from playwright.sync_api import expect

from tests.support.example_lab import PASSWORD
from tests.support.pdf_text import needs_pango, pages

from .keying import key_in
from .test_bench_to_certificate import press

pytestmark = [pytest.mark.thorough, needs_pango]
GO = "Save and go on"


def weigh(page, *steps):
    """For each step: what is keyed, with Enter after each. None is a step with nothing to weigh."""
    for keyed in steps:
        if keyed is None:
            press(page, GO)
            continue
        expect(page.locator("[data-needed]:focus")).to_be_visible()
        with page.expect_navigation():
            key_in(page, *keyed)


def start(page, sample, method):
    page.goto(sample.get_absolute_url())
    press(page, "Start a test", "link")
    press(page, method, "link")


def submit_and_sign(bench, office):
    """It returns the address of the certificate."""
    worksheet = bench.url
    press(bench, "Submit for review")
    office.goto(f"{worksheet}review/")
    office.get_by_label("Your password").fill(PASSWORD)
    press(office, "Approve and issue")
    return office.url


def pdf_text(page):
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the PDF").click()
    return " ".join(" ".join(pages(download.value.path().read_bytes())).split())


def test_t100_is_combined_with_a_linked_t85(shared_lab, open_as):
    """Worked by hand:

    T 85:   3982 / (3982 − 2550) = 2.781, against water at 23 °C.
    At 20:  2.781 × 0.997541 / 0.998207 = 2.77914.
    T 100:  50.10 / (50.10 + 668.00 − 699.54) = 2.69935.
    Whole:  100 / (60 / 2.77914 + 40 / 2.69935) = 2.74667. Unconverted, it would be 2.74776.
    """
    shared_lab.calibrate_the_bench()
    flask = shared_lab.instrument("pycnometer", "P1", capacity=500)
    shared_lab.calibrate(flask, balance=shared_lab.balance, thermometer=shared_lab.thermometer)
    sample, bench, office = shared_lab.sample(), open_as("technician"), open_as("supervisor")

    start(bench, sample, "AASHTO T 85")
    press(bench, "Start the test")
    weigh(bench, None, ["4112"], ["2550", "23.0"], ["3982"])
    gravel = submit_and_sign(bench, office).split("/")[-2]

    start(bench, sample, "AASHTO T 100")
    bench.locator("main details summary").first.click()
    bench.get_by_label("Combine with a result").check()
    bench.locator("[name=decimals][value='3']").check()
    press(bench, "Start the test")
    weigh(bench, ["50.10"], None, ["699.54", "20"])
    bench.get_by_label("Dry mass retained").fill("60")
    bench.get_by_label("Test on the coarse fraction").select_option(gravel)
    press(bench, GO)
    expect(bench.get_by_label("Apparent specific gravity by T 85")).to_have_value("2.781")
    submit_and_sign(bench, office)

    text = pdf_text(office)
    assert "combined with the coarse fraction 2.747" in text
    assert f"Certificate {gravel}, by AASHTO T 85" in text
