"""Someone who does what a page of the manual says, and takes pictures on the way."""

import re
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import Literal, Self

from PIL import Image, ImageOps
from playwright.sync_api import Browser, Locator, expect

from . import USERS_MANUAL

# Wide enough for the two-column layouts, and so tall that no bar of buttons covers a form.
WIDTH, HEIGHT = 1200, 1600
MARGIN = 16


class Reader:
    """Each label that it uses must be in bold in its page of the manual, and each text in code."""

    def __init__(self, browser: Browser, address: str, follows: str, pictures: Path) -> None:
        self.follows, self.pictures = follows, pictures
        self.manual = " ".join((USERS_MANUAL / follows).read_text("utf-8").split())
        self.page = browser.new_page(
            viewport={"width": WIDTH, "height": HEIGHT},
            device_scale_factor=1.25,
            locale="en-GB",
            reduced_motion="reduce",
        )
        self.page.goto(address)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *raised: object) -> None:
        self.page.close()

    def _told(self, words: str, mark: str = "**") -> str:
        assert f"{mark}{words}{mark}" in self.manual, f"{self.follows} does not say “{words}”."
        return words

    def press(self, name: str, role: Literal["button", "link"] = "button") -> None:
        """A button or a link that leads to another page."""
        starts = re.compile(rf"^{re.escape(self._told(name))}\b")
        self.follow(self.page.get_by_role(role, name=starts))

    def follow(self, control: Locator) -> None:
        with self.page.expect_navigation():
            control.first.click()

    def open_row(self, words: str) -> None:
        self.follow(self.page.get_by_role("row").filter(has_text=words).get_by_role("link"))

    def click(self, words: str) -> None:
        """A fold, a choice or a button that stays on the page."""
        self.page.get_by_text(self._told(words), exact=True).first.click()

    def box(self, label: str) -> Locator:
        return self.page.get_by_label(re.compile(rf"^\s*{re.escape(self._told(label))}\W*$")).first

    def fill(self, label: str, text: str) -> None:
        self.box(label).fill(self._told(text, "`"))

    def choose(self, label: str, choice: str) -> None:
        options = self.box(label).get_by_role("option", name=self._told(choice))
        self.box(label).select_option(options.first.get_attribute("value"))

    def type(self, *texts: str) -> None:
        """With Enter between them, and none after the last."""
        self.page.keyboard.type("\n".join(text and self._told(text, "`") for text in texts))

    def type_readings(self, *readings: str) -> None:
        self.page.locator("[data-needed]:focus").wait_for()
        self.type(*readings)

    def enter(self) -> None:
        """In a step's last box."""
        with self.page.expect_navigation():
            self.page.keyboard.press("Enter")

    def wait_until_saved(self, boxes: int) -> None:
        self.page.get_by_text(re.compile(r"^Saved\b")).nth(boxes - 1).wait_for()

    def sees(self, *texts: str) -> None:
        for text in texts:
            expect(self.page.locator("main")).to_contain_text(text, timeout=30_000)

    @contextmanager
    def window_ending_under(self, selector: str, room: int) -> Iterator[None]:
        """Brings a bar at the foot of the window up to what it belongs with."""
        bottom = self.page.locator(selector).evaluate("part => part.getBoundingClientRect().bottom")
        self.page.set_viewport_size({"width": WIDTH, "height": round(bottom) + room})
        yield
        self.page.set_viewport_size({"width": WIDTH, "height": HEIGHT})

    def picture(self, name: str, *parts: str, without: str = "") -> None:
        """The smallest rectangle that holds every match of `parts`. `without` is hidden."""
        self.page.mouse.move(0, 0)
        if without:
            hide = "parts => parts.forEach(part => part.style.visibility = 'hidden')"
            self.page.locator(without).evaluate_all(hide)
        boxes = []
        for selector in parts:
            found = self.page.locator(selector).filter(visible=True).all()
            assert found, f"Nothing matches {selector}, for the picture {name}."
            boxes += [box for each in found if (box := each.bounding_box())]
        left = max(0, min(box["x"] for box in boxes) - MARGIN)
        top = max(0, min(box["y"] for box in boxes) - MARGIN / 2)
        right = max(box["x"] + box["width"] for box in boxes) + MARGIN
        bottom = max(box["y"] + box["height"] for box in boxes) + MARGIN / 2
        png = self.page.screenshot(
            clip={"x": left, "y": top, "width": right - left, "height": bottom - top},
        )
        self._save(name, Image.open(BytesIO(png)))

    def pdf_picture(self, name: str) -> None:
        """The first page of the PDF that this page offers."""
        with self.page.expect_download(timeout=120_000) as download:
            self.page.get_by_role("link", name="Download the PDF").click()
        command = ["pdftoppm", "-png", "-singlefile", "-r", "110", download.value.path()]
        png = subprocess.run(command, capture_output=True, check=True).stdout
        self._save(name, Image.open(BytesIO(png)))

    def _save(self, name: str, image: Image.Image) -> None:
        framed = ImageOps.expand(image.convert("RGB"), border=1, fill="#b8c2c2")
        palette = framed.quantize(256, Image.Quantize.MEDIANCUT, dither=Image.Dither.NONE)
        palette.save(self.pictures / f"{name}.png", optimize=True)
