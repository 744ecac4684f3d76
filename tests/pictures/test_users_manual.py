"""docs/users stays short, and its pictures and its card are those that the command makes."""

import os
import re
import shutil
import subprocess
import sys
from html import unescape
from pathlib import Path

import pytest
from pypdf import PdfReader

from tests.support.paths import ROOT
from tests.support.pdf_text import needs_pango

from . import NO_BROWSER, USERS_MANUAL, bench_card

PAGES = sorted(USERS_MANUAL.glob("*.md"))


def pictures_in(folder):
    return {file.name for file in (folder / "pictures").iterdir()}


def pictures_shown():
    """The alternative text of each picture in the README and the docs, by its file's name."""
    text = "".join(page.read_text("utf-8") for page in [ROOT / "README.md", *PAGES])
    return {Path(file).name: alt for alt, file in re.findall(r"!\[(.*?)\]\((.+?)\)", text)}


def letters(text):
    return re.sub(r"\W", "", text).replace("ﬁ", "fi").replace("ﬂ", "fl")


def assert_is_the_card_on_one_page(file):
    (page,) = PdfReader(file).pages
    written = unescape(re.sub(r"<.+?>", "", bench_card.as_html()))
    assert letters(page.extract_text()) == letters(written)


def test_it_can_be_read_in_half_an_hour():
    words = sum(len(page.read_text("utf-8").split()) for page in PAGES)
    assert 0 < words <= 30 * 200


def test_the_pictures_shown_are_those_that_are_taken_and_kept():
    source = "".join(file.read_text("utf-8") for file in Path(__file__).parent.glob("*.py"))
    taken = {f"{name}.png" for name in re.findall(r'picture\(\s*"([\w-]+)"', source)}
    assert set(pictures_shown()) == taken == pictures_in(USERS_MANUAL)


def test_each_picture_is_described():
    assert [name for name, alt in pictures_shown().items() if len(alt.split()) < 5] == []


def test_the_pictures_are_small():
    assert sum(file.stat().st_size for file in (USERS_MANUAL / "pictures").iterdir()) < 1_500_000


def test_the_printed_card_is_one_page_and_up_to_date():
    assert_is_the_card_on_one_page(USERS_MANUAL / "bench-card.pdf")


@needs_pango
@pytest.mark.thorough
@pytest.mark.skipif(not shutil.which("pdftoppm"), reason="poppler-utils is not installed")
def test_the_tutorials_can_be_followed_and_every_picture_retaken(tmp_path):
    command = [sys.executable, "-m", "tests.pictures", tmp_path]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    if NO_BROWSER in done.stderr and not os.environ.get("CI"):
        pytest.skip(NO_BROWSER)
    assert done.returncode == 0, done.stderr
    assert pictures_in(tmp_path) == set(pictures_shown())
    assert_is_the_card_on_one_page(tmp_path / "bench-card.pdf")
