"""HTML to PDF. WeasyPrint is loaded on first use, so that weighing works without Pango."""

import gc
import logging
import platform
import re
import sys
import threading
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from functools import cache
from html import escape
from io import StringIO
from itertools import count
from typing import Any

from django.template.loader import render_to_string

from density.core.refusals import Refused

_PANGO = {
    "darwin": "brew install pango",
    "win32": "install MSYS2 from msys2.org, then run: pacman -S mingw-w64-x86_64-pango",
    "debian": "sudo apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0",
    "fedora": "sudo dnf install pango",
    "arch": "sudo pacman -S pango",
    "alpine": "sudo apk add pango font-dejavu",
    "suse": "sudo zypper install pango",
}
_CJK = ("CJK", "HIRAGANA", "KATAKANA", "HANGUL", "IDEOGRAPHIC", "FULLWIDTH")
_BLOCKS = "p|div|td|th|li|h[1-6]|br"
_SPACE_AFTER_TAG = re.compile(rf"(<(?:{_BLOCKS})\b[^>]*>)[ \n]+")
_SPACE_BEFORE_TAG = re.compile(rf"(?<![ \n])[ \n]+(?=</?(?:{_BLOCKS})\b)")

# One font configuration for the process is fastest and keeps memory flat, but is not thread-safe.
_lock = threading.Lock()
_loading = threading.Lock()
_printable: set[str] = set()
_drawn = count(1)


class CannotPrint(Refused):
    """Something must be installed or replaced first. The message says what."""


class NoFont(CannotPrint):
    def __init__(self, characters: list[str]) -> None:
        super().__init__(_no_font_for(characters))
        self.characters = characters


def install_line() -> str:
    try:
        release = platform.freedesktop_os_release()
    except OSError:
        release = {}
    systems = [sys.platform, release.get("ID", ""), *release.get("ID_LIKE", "").split()]
    return next((_PANGO[s] for s in systems if s in _PANGO), "install your system's pango package")


@cache
def _weasyprint() -> Any:
    try:
        # It prints its own advice. Two threads that redirect at once can put back each other's.
        with _loading, redirect_stdout(StringIO()):
            import weasyprint
    except OSError:
        return None
    return weasyprint


def why_unavailable() -> str:
    if _weasyprint():
        return ""
    return (
        "PDFs cannot be made until the Pango library is installed; everything else works. "
        f"On this computer: {install_line()} (then restart DensityLab)."
    )


@cache
def _fonts() -> Any:
    return _weasyprint().text.fonts.FontConfiguration()


@cache
def _stylesheet(template: str, paper: str) -> Any:
    css = f"@page {{ size: {paper} }}\n{render_to_string(template)}"
    return _weasyprint().CSS(string=css, font_config=_fonts())


@contextmanager
def _missing_glyphs() -> Iterator[list[str]]:
    """WeasyPrint prints a box for a character that no font has, and only logs it."""
    missing: list[str] = []

    def note(record: logging.LogRecord) -> bool:
        if str(record.msg).startswith(".notdef") and isinstance(record.args, tuple):
            missing.append(str(record.args[0]))
        return True

    logger = logging.getLogger("weasyprint")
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


def render(
    html: str,
    paper: str = "A4",
    attached: tuple[str, str] | None = None,
    *,
    stylesheet: str = "results/certificates/certificate.css",
) -> bytes:
    """With a file's name and text to attach, it is PDF/A-3b."""
    if problem := why_unavailable():
        raise CannotPrint(problem)
    weasyprint = _weasyprint()
    fetcher = weasyprint.urls.URLFetcher(allowed_protocols=["data"], fail_on_errors=True)
    options = {}
    if attached:
        file = weasyprint.Attachment(string=attached[1], name=attached[0], relationship="Source")
        options = {"pdf_variant": "pdf/a-3b", "attachments": [file]}
    html = _without_indentation(html)
    with _lock, _missing_glyphs() as missing:
        pdf: bytes = weasyprint.HTML(string=html, url_fetcher=fetcher).write_pdf(
            stylesheets=[_stylesheet(stylesheet, paper)], font_config=_fonts(), **options
        )
        # Python collects by count, not size, so dead layouts and requests would pile up. A full
        # collection costs a third of a PDF.
        gc.collect(1 if next(_drawn) % 25 else 2)
    if missing:
        raise NoFont(list(dict.fromkeys(missing)))
    return pdf


def require_printable(text: str) -> None:
    """Refuse characters that would print as boxes. Without Pango, `render` checks later."""
    if (new := set(text) - _printable) and not why_unavailable():
        render(f"<p>{escape(' '.join(sorted(new)))}</p>")
        _printable.update(new)


def _no_font_for(characters: list[str]) -> str:
    listed = ", ".join(f"{c if c.isprintable() else ''} (U+{ord(c):04X})" for c in characters[:5])
    cjk = any(unicodedata.name(each, "").startswith(_CJK) for each in characters)
    font, package = ("Noto Sans CJK", "fonts-noto-cjk") if cjk else ("Noto Sans", "fonts-noto-core")
    return (
        f"No font on this computer can print {listed}. Install {font} (on Debian or Ubuntu: sudo "
        f"apt install {package}) and restart DensityLab, or take the character out."
    )
