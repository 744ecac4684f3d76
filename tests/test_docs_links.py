"""The manual's links lead somewhere, and the README leads to every page."""

import re
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

ROOT = Path(__file__).resolve().parent.parent
README = ROOT / "README.md"
PAGES = sorted((ROOT / "docs").rglob("*.md"))


def prose(page):
    """Without its code blocks, where a comment looks like a heading."""
    return re.sub(r"^ *```.*?^ *```", "", page.read_text("utf-8"), flags=re.M | re.S)


def relative_links(page):
    without_code = re.sub(r"`[^`]*`", "", prose(page))
    links = re.findall(r"\]\(([^)\s]+)[^)]*\)", without_code)
    return [link for link in links if not urlsplit(link).scheme]


def target(page, link):
    path = unquote(urlsplit(link).path)
    return (page.parent / path).resolve() if path else page


def anchors(page):
    """As GitHub makes them from the headings. It numbers a heading that is repeated."""
    found = set()
    for heading in re.findall(r"^#+ +(.+?) *$", prose(page), re.M):
        anchor = plain = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
        repeats = 0
        while anchor in found:
            repeats += 1
            anchor = f"{plain}-{repeats}"
        found.add(anchor)
    return found


def resolves(page, link):
    path, anchor = target(page, link), unquote(urlsplit(link).fragment)
    if anchor and path.suffix == ".md":
        return path.exists() and anchor in anchors(path)
    return path.exists()


def broken_links(page):
    return [link for link in relative_links(page) if not resolves(page, link)]


@pytest.mark.parametrize("page", [README, *PAGES], ids=lambda p: p.relative_to(ROOT).as_posix())
def test_every_relative_link_and_anchor_resolves(page):
    assert broken_links(page) == []


def test_the_readme_links_to_every_page():
    linked = {target(README, link) for link in relative_links(README)}
    assert PAGES
    assert [page for page in PAGES if page not in linked] == []


def test_a_missing_page_or_heading_is_caught(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# A flask's `drift`\n"
        "```sh\n# comment [in code](unread.md)\n```\n"
        "[here](#a-flasks-drift), [by name](page.md#a-flasks-drift), [away](https://example.org)\n"
        "[no page](gone.md), [no heading](page.md#gone), [not a heading](#comment)\n",
        "utf-8",
    )
    assert broken_links(page) == ["gone.md", "page.md#gone", "#comment"]
