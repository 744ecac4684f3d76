"""Results that feed each other, from the bench to the report."""

import pytest
from playwright.sync_api import expect

from tests.support.jobs import book_cores
from tests.support.links import MOULD, POINTS
from tests.support.lots import specify_lots
from tests.support.pdf_text import needs_pango, pages

from .keying import key_in
from .test_bench_to_certificate import press
from .test_door_to_client import sign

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
    sign(office, "Approve and issue")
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


def compact_a_curve(bench, sample):
    start(bench, sample, "Moisture-density")
    press(bench, "Start the test")
    weigh(
        bench,
        ["AASHTO T 99", "standard", *MOULD.values()],
        [point["mould_and_soil"] for point in POINTS],
        [point[key] for point in POINTS for key in ("tare", "W")],
        [point["D"] for point in POINTS],
    )


def weigh_cores_as_a_batch(bench, masses):
    press(bench, "Start a batch of 5", "link")
    press(bench, "Start the batch")
    weigh(bench, None, ["0", "500"] * 5, masses, ["695"] * 5, ["447"] * 5)
    bench.get_by_label("Reference density, for the whole batch").select_option(index=1)
    press(bench, GO)
    press(bench, "Submit the 5 that are ready")


def test_a_curve_leads_to_a_lots_verdict_and_withdrawing_it_doubts_them_all(shared_lab, open_as):
    """Worked by hand, from the worked case whose peak is 1809 kg/m³ at 14.2 %:

    The cores' wet densities are 2.01, 2.00, 1.98, 1.96 and 1.94 g/mL, at 11.9 % moisture.
    So they are 99.3, 98.8, 97.8, 96.8 and 95.8 % compacted: a mean of 97.70, and s = 1.432.
    97.70 − 0.67 × 1.432 = 96.7, which fails the 97.0 that the mean would pass.
    """
    shared_lab.calibrate_the_bench()
    specify_lots(shared_lab, minimum="97.0")
    job, pit = book_cores(shared_lab, 5), shared_lab.sample(reference="Borrow pit")
    bench, office = open_as("technician"), open_as("supervisor")

    compact_a_curve(bench, pit)
    curve = submit_and_sign(bench, office)
    bench.goto(job.get_absolute_url())
    press(bench, "Put in a lot", "link")
    bench.get_by_label("Name").fill("Lot 14")
    bench.get_by_label("Layer").fill("Subgrade")
    with bench.expect_navigation():
        bench.get_by_label("Layer").press("Enter")
    lot = bench.url
    bench.goto(job.get_absolute_url())
    weigh_cores_as_a_batch(bench, ["1400", "1390", "1376", "1362", "1348"])

    office.goto(job.get_absolute_url())
    press(office, "Sign 5", "link")
    office.get_by_role("button", name="Tick all").click()
    low = office.locator("tbody").filter(has_text="below the lot’s limit")
    expect(low).to_have_count(2)
    for row in low.all():  # Tick all leaves these to the signer
        row.get_by_role("checkbox").check()
    sign(office, "Approve and issue")
    office.goto(lot)
    verdict = office.get_by_role("complementary", name="Verdict")
    for words in ("Fail", "96.7", "97.70", "1.432", "0.67"):
        expect(verdict).to_contain_text(words)
    press(office, "Make a report")
    sign(office, "Sign and issue")
    report, text = office.url, pdf_text(office)
    for words in ("Lot 14", "Subgrade", "96.7", "Fail", "Reference 1 Maximum dry density: 1809"):
        assert words in text
    assert text.count(curve.split("/")[-2]) == 1
    for address in (lot, report):
        office.goto(address)
        expect(office.locator("main")).not_to_contain_text("In doubt")

    office.goto(curve)
    press(office, "Withdraw", "link")
    expect(office.locator("main")).to_contain_text("5 certificates took figures from it")
    office.get_by_label("Reason").fill("It was another soil")
    sign(office, "Withdraw C-")
    office.goto("/certificates/in-doubt/")
    expect(office.get_by_text("has been withdrawn: It was another soil")).to_have_count(5)
    for address in (lot, report):
        office.goto(address)
        expect(office.locator("main")).to_contain_text("In doubt")
