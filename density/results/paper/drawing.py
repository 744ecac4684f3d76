"""Drawing HTML as a PDF with WeasyPrint, in this process. `pdf` decides which process that is."""

import logging
import re
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

from django.template.loader import render_to_string

from .pango import weasyprint

RESET = "results/paper/reset.css"
COMPACT = "results/paper/compact.css"

_BLOCKS = "body|section|table|thead|tbody|tr|td|th|p|div|h[1-6]|br"
_SPACE_AFTER_TAG = re.compile(rf"(<(?:{_BLOCKS})\b[^>]*>)[ \n]+")
_SPACE_BEFORE_TAG = re.compile(rf"(?<![ \n])[ \n]+(?=</?(?:{_BLOCKS})\b)")
_UNITS = "mm|µm|m|g|kg|kg/m³|t/m³|lb/ft³|mL|%|°C|h|min"
_SPACE_BEFORE_UNIT = re.compile(rf"(?<=\d) (?=(?:{_UNITS})(?!\w))(?![^<]*>)")  # not within a tag

# One font configuration for the process is fastest and keeps memory flat, but is not thread-safe.
_lock = threading.Lock()


def draw(
    html: str,
    paper: str,
    stylesheets: Sequence[str],
    attached: tuple[str, str] | None = None,
    compact: bool = False,
) -> tuple[bytes, list[str]]:
    """The PDF, and the characters in it that no font has."""
    library = weasyprint()
    fetcher = library.urls.URLFetcher(allowed_protocols=["data"], fail_on_errors=True)
    options = {}
    if attached:
        file = library.Attachment(string=attached[1], name=attached[0], relationship="Source")
        options = {"pdf_variant": "pdf/a-3b", "attachments": [file]}
    html = _SPACE_BEFORE_UNIT.sub("\N{NO-BREAK SPACE}", _without_indentation(html))

    def lay_out(*templates: str) -> Any:
        sheets = [_stylesheet(template, paper) for template in (RESET, *templates)]
        source = library.HTML(string=html, url_fetcher=fetcher)
        return source.render(stylesheets=sheets, font_config=_fonts(), **options)

    with _lock, _missing_glyphs() as missing:
        document = lay_out(*stylesheets)
        if compact and len(document.pages) == 2:
            tighter = lay_out(*stylesheets, COMPACT)
            document = tighter if len(tighter.pages) == 1 else document
        pdf: bytes = document.write_pdf(**options)
    return pdf, list(dict.fromkeys(missing))


@cache
def _fonts() -> Any:
    return weasyprint().text.fonts.FontConfiguration()


@cache
def _stylesheet(template: str, paper: str) -> Any:
    css = f"@page {{ size: {paper} }}\n{render_to_string(template)}"
    return weasyprint().CSS(string=css, font_config=_fonts())


@contextmanager
def _missing_glyphs() -> Iterator[list[str]]:
    """WeasyPrint prints a box for a character that no font has, and only logs it."""
    missing: list[str] = []

    def note(record: logging.LogRecord) -> bool:
        if str(record.msg).startswith(".notdef") and isinstance(record.args, tuple):
            missing.append(str(record.args[0]))
        return True

    logger = logging.getLogger("weasyprint")
    logger.setLevel(logging.WARNING)  # whatever the settings say
    logger.addFilter(note)
    try:
        yield missing
    finally:
        logger.removeFilter(note)


def _without_indentation(html: str) -> str:
    """Drop the spaces that a template leaves at the start and the end of a line.

    A browser ignores them. WeasyPrint measures them, so they widen columns and wrap full lines.
    """
    return _SPACE_BEFORE_TAG.sub("", _SPACE_AFTER_TAG.sub(r"\1", html))
