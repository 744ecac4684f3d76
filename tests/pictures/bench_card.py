"""docs/users/bench-card.md, as a PDF."""

from pathlib import Path

from markdown_it import MarkdownIt
from playwright.sync_api import Browser

from . import USERS_MANUAL

# The deep margin at the foot lets the same page fit Letter paper, which is 18 mm shorter.
STYLE = """
@page { size: A4; margin: 14mm 16mm 28mm; }
body { font: 11pt/1.3 "DejaVu Sans", Arial, sans-serif; margin: 0; }
h1 { font-size: 20pt; margin: 0; }
h2 { font-size: 13pt; margin: 4mm 0 1mm; }
p { margin: 2mm 0; }
table { border-collapse: collapse; width: 100%; }
th, td { padding: 1mm 3mm 1mm 0; text-align: left; vertical-align: top; }
tr { border-bottom: 0.5pt solid #777; }
th { font-size: 9pt; font-weight: normal; }
td:first-child { font-weight: bold; width: 34%; }
code { font: inherit; font-weight: bold; }
"""


def as_html() -> str:
    return MarkdownIt().enable("table").render((USERS_MANUAL / "bench-card.md").read_text("utf-8"))


def print_card(browser: Browser, file: Path) -> None:
    page = browser.new_page()
    head = f"<title>DensityLab at the bench</title><style>{STYLE}</style>"
    page.set_content(f'<!DOCTYPE html><html lang="en">{head}{as_html()}')
    page.pdf(path=file, prefer_css_page_size=True)
    page.close()
