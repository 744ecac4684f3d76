"""From an empty lab to its first PDF, with every page and keystroke counted."""

from datetime import timedelta

import pytest

from density.lab import clock, profile
from tests.support.pdf_text import needs_pango, pages

pytestmark = [pytest.mark.thorough, needs_pango]

PASSWORD = "silt and sand"


class Newcomer:
    """A page is each one that is shown. A keystroke is a key, or a click on a box or a button."""

    def __init__(self, page):
        self.page = page
        self.keystrokes = 0
        self.pages = 0
        self.notices = []
        page.on("domcontentloaded", self._count_page)

    def _count_page(self, page):
        self.pages += 1

    def fill(self, boxes, within=None):
        for label, text in boxes.items():
            box = (within or self.page).get_by_label(label).first
            has_focus = box.evaluate("box => box === document.activeElement")
            is_date = box.get_attribute("type") == "date"
            self.keystrokes += len(text.replace("-", "") if is_date else text)
            self.keystrokes += 0 if has_focus else 1
            box.fill(text)

    def choose(self, label, value):
        self.page.get_by_label(label).select_option(value)
        self.keystrokes += 2

    def press(self, name):
        with self.page.expect_navigation():
            self.page.get_by_role("button", name=name).first.click()
        self.keystrokes += 1
        self._read_notices()

    def key_in(self, *readings):
        """Type each reading, and Enter. The last one leads to the next page."""
        keys = "".join(f"{reading}\n" for reading in readings)
        self.page.locator("[data-needed]:focus").wait_for()
        with self.page.expect_navigation():
            self.page.keyboard.type(keys)
        self.keystrokes += len(keys)
        self._read_notices()

    def _read_notices(self):
        self.page.wait_for_load_state()
        self.notices += self.page.locator(".note:not(.success):visible").all_inner_texts()

    def download(self):
        with self.page.expect_download() as download:
            self.page.get_by_role("link", name="Download the PDF").click()
        self.keystrokes += 1
        return "".join(pages(download.value.path().read_bytes())).replace(" ", "")


def set_up_the_lab(open_as, method_id):
    person = Newcomer(open_as(None, timezone_id="Africa/Johannesburg"))
    person.page.goto(profile.first_run_path())
    person.fill({"Name of the lab": "Quarry Lab", "Address": "2 Quarry Lane"})
    person.fill({"Your full name": "First Tester", "Password": PASSWORD})
    person.fill({"Password, again": PASSWORD, "Their full name": "Second Signer"})
    person.fill({"Their password": PASSWORD, "Their password, again": PASSWORD})
    person.choose("Which test will you do first?", method_id)
    person.press("Set up the lab")
    person.fill({"Project code": "J9", "Project name": "Ring road"})
    person.fill({"Client's name": "City Works", "Client's reference": "BH3-2"})
    return person


def describe(person, title, boxes, is_calibrated=True):
    if is_calibrated:
        day = (clock.now() - timedelta(days=30)).date().isoformat()
        boxes = {**boxes, "Calibrated on": day, "Calibrated by": "Metrology Ltd"}
    person.fill(boxes, within=person.page.get_by_role("region", name=title))


def submit_and_approve(person):
    person.press("Submit for review")
    person.fill({"Their password": PASSWORD})
    person.press("Change user and review")
    person.fill({"Your password": PASSWORD})
    person.press("Approve and issue")
    return person.download()


def test_a_core_takes_eleven_pages(open_as):
    person = set_up_the_lab(open_as, "core-displacement")
    describe(person, "Balance", {"Code": "B1", "Capacity": "6000", "Readability": "0.1"})
    person.press("Start the test")
    for readings in (["0", "500"], ["1400"], ["695", ""], ["447"]):
        person.key_in(*readings)
    person.press("Save and go on")
    text = submit_and_approve(person)
    for words in ("1796.2", "QuarryLab", "CityWorks", "FirstTester", "SecondSigner", "B1"):
        assert words in text
    assert (person.pages, person.notices) == (11, [])
    assert person.keystrokes <= 235


def test_a_specific_gravity_takes_ten_with_its_flask_calibrated(open_as):
    person = set_up_the_lab(open_as, "aashto-t100")
    describe(person, "Balance", {"Code": "B1", "Capacity": "6000", "Readability": "0.01"})
    describe(person, "Thermometer", {"Code": "T1", "Readability": "0.1"})
    describe(person, "Pycnometer", {"Code": "P1", "Capacity": "500"}, is_calibrated=False)
    person.press("Start the test")
    person.fill({"Empty, clean and dry": "170.00", "Filling 1: full of water": "668.00"})
    person.fill({"Filling 1: temperature": "20"})
    person.press("Save the calibration")
    person.key_in("50.10")
    person.press("Save and go on")
    person.key_in("699.54", "20")
    # 50.10 / (50.10 + 668.00 − 699.54) = 2.6994.
    assert "2.70" in submit_and_approve(person)
    assert (person.pages, person.notices) == (10, [])
    assert person.keystrokes <= 290
