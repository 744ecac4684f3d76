"""Each method from a new sample to a downloaded PDF. The figures are the worked cases'."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.example_lab import PASSWORD
from tests.support.marks import everyday_only
from tests.support.pdf_text import needs_pango, pages

# For each step: what is keyed, with Enter after each. None is a step with nothing to weigh.
JOURNEYS = {
    "Core density": (
        [None, ["0", "500"], ["1400"], ["500", "195", ""], ["447"], None],
        ["Moisture content 11.9 %", "Wet density 2.01 g/mL", "Dry density 1796.2 kg/m³"],
    ),
    "RMS T127": (
        [
            ["4210.0", "3688.5"],
            ["412.6", "F1", "398.4", "F2"],
            ["915.3", "887.0"],
            None,
            ["1723.9", "25", "1702.6", "25"],
            ["1409.2", "1396.3"],
        ],
        [
            "Apparent density, passing 4.75 mm 2.67 g/mL",
            "Passing 4.75 mm 87.6 %",
            "Test temperature 25 °C",
        ],
    ),
    "RMS T129": (
        [None, ["668.4", "F1"], ["200.0", "601.7"], ["596.2"], ["915.6", "25"]],
        ["dry 2.56 g/mL", "SSD 2.59 g/mL", "Water absorption 1.4 %"],
    ),
    "TMH1 B15": (
        [None, ["171.42", "F1"], ["475.18"], ["857.61", "25"], ["471.35"], ["669.87"]],
        ["4.75 mm 2.585", "4.75 mm 2.673", "4.75 mm 1.3 %"],
    ),
    # With the flask below, at 20 °C: 50.10 / (50.10 + 668.00 − 699.54) = 2.6994.
    "AASHTO T 100": ([["50.10"], None, ["699.54", "20"]], ["Specific gravity 2.70", "P1"]),
    "AASHTO T 85": (
        [None, ["4112"], ["2550", "23.0"], ["3982"]],
        ["Bulk specific gravity 2.549", "SSD 2.633", "gravity 2.781", "absorption 3.3 %"],
    ),
    "AASHTO T 265": ([["30.5", "62.6"], ["58.2"]], ["Moisture content 15.9 %"]),
}

DROP = """bytes => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([new Uint8Array(bytes)], "dropped.pdf"));
    document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
}"""


def press(page, name, role="button"):
    with page.expect_navigation():
        page.get_by_role(role, name=name).first.click()


def calibrate_a_flask(page):
    page.goto("/equipment/new/pycnometer/")
    page.get_by_label("Code").fill("P1")
    page.get_by_label("Capacity").fill("500")
    press(page, "Save")
    page.get_by_label("Empty, clean and dry").fill("170.00")
    page.get_by_label("Filling 1: full of water").fill("668.00")
    page.get_by_label("Filling 1: temperature").fill("20")
    press(page, "Save the calibration")
    page.goto("/")


@needs_pango
@pytest.mark.parametrize("method", everyday_only("RMS T127", JOURNEYS))
def test_a_new_sample_becomes_a_certificate(shared_lab, open_as, method):
    steps, figures = JOURNEYS[method]
    page = open_as("technician")
    if method == "AASHTO T 100":
        calibrate_a_flask(page)
    press(page, "Register a sample", "link")
    page.get_by_label("Project", exact=True).select_option("")
    page.get_by_label("Project code").fill("J9")
    page.get_by_label("Project name").fill("Ring road")
    page.get_by_label("Client's name").fill("City Works")
    page.get_by_label("Client's reference").fill("BH3-2")
    press(page, "Save and start a test")
    press(page, method, "link")
    press(page, "Start the test")
    for keyed in steps:
        if keyed is None:
            press(page, "Save and go on")
            continue
        expect(page.locator("[data-needed]:focus")).to_be_visible()
        with page.expect_navigation():
            page.keyboard.type("".join(f"{each}\n" for each in keyed))
    press(page, "Submit for review")
    expect(page.get_by_text("is submitted for review")).to_be_visible()

    page = open_as("supervisor")
    press(page, "BH3-2", "link")
    page.get_by_label("I accept warning 1").check()  # that the new lab has recorded no calibrations
    page.get_by_label("Your password").fill(PASSWORD)
    press(page, "Approve and issue")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the PDF").click()
    (text,) = pages(download.value.path().read_bytes())
    for words in (*figures, "City Works", "BH3-2", download.value.suggested_filename[:-4]):
        assert words.replace(" ", "") in text.replace(" ", "")


@needs_pango
@pytest.mark.thorough
def test_a_certificate_is_issued_amended_and_checked(shared_lab, open_as, tmp_path):
    def approve_and_download(name):
        office.goto(f"/runs/{run}/review/")
        office.get_by_label("Your password").fill(PASSWORD)
        press(office, "Approve and issue")
        with office.expect_download() as download:
            office.get_by_role("link", name="Download the PDF").click()
        download.value.save_as(tmp_path / name)
        return " ".join(pages((tmp_path / name).read_bytes()))

    shared_lab.calibrate_the_bench()
    run, office = shared_lab.submitted(), open_as("supervisor")
    first = approve_and_download("first.pdf")
    press(office, "Amend", "link")
    office.get_by_label("Reason").fill("The core's mass was miscopied")
    press(office, "Amend C-")

    bench = open_as("technician")
    press(bench, "miscopied", "link")
    bench.get_by_label("Core (A)").fill("1420")
    bench.get_by_label("Reason for a correction").fill("The bench note says 1420")
    press(bench, "Submit for review")
    # 1420 / 695 = 2.04 g/mL, and 2040 / 1.119 = 1823.1.
    assert "Was 1796.2 kg/m³; now 1823.1 kg/m³" in approve_and_download("second.pdf")

    client = open_as(None)
    client.goto("/check/")
    client.get_by_label("The code").fill(re.search(r"quote ?([\w-]{14})", first)[1].lower())
    press(client, "Check")
    expect(client.get_by_text("has been replaced by")).to_contain_text("-0001-A1")
    client.get_by_label("Drop the PDF").set_input_files(tmp_path / "second.pdf")
    expect(client.get_by_role("status")).to_contain_text("This is the issued file")
    expect(client.locator(".status")).to_have_text("Current")
    with client.expect_navigation():
        client.evaluate(DROP, list((tmp_path / "second.pdf").read_bytes() + b"\n"))
    expect(client.get_by_role("alert")).to_contain_text("not a file that the lab issued")
