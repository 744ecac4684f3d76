"""HTML to PDF. A web worker hands the drawing to the background process, and waits for it."""

import string
import unicodedata
from base64 import b64decode, b64encode
from collections.abc import Sequence
from html import escape
from typing import Any

from django.conf import settings
from django.db import DatabaseError

from density.core.refusals import Refused
from density.core.tasks.models import Queue, Task
from density.core.tasks.queue import TaskFailed, can_hand_over, result_of, task

from . import drawing, pango

DOCUMENT = "results/paper/document.css"
AWAITED = 1  # the priority of a task that someone is waiting for
MAX_QUICK_HTML = 100_000  # characters. A longer document would hold certificates up

_CJK = ("CJK", "HIRAGANA", "KATAKANA", "HANGUL", "IDEOGRAPHIC", "FULLWIDTH")
_printable: set[str] = set()


class CannotPrint(Refused):
    """Something must be installed or replaced first. The message says what."""


class NoFont(CannotPrint):
    def __init__(self, characters: list[str]) -> None:
        super().__init__(_no_font_for(characters))
        self.characters = characters


def why_unavailable() -> str:
    return settings.WHY_NO_PDFS if settings.HAS_BACKGROUND_PROCESS else pango.why_unavailable()


def render(
    html: str,
    paper: str = "A4",
    attached: tuple[str, str] | None = None,
    *,
    stylesheets: Sequence[str] = (DOCUMENT,),
    compact: bool = False,
) -> bytes:
    """With a file's name and text to attach, it is PDF/A-3b.

    With `compact`, it is set closer if that turns two pages into one.
    """
    if problem := why_unavailable():
        raise CannotPrint(problem)
    if can_hand_over() and not attached:
        pdf, missing = _draw_in_background(html, paper, stylesheets, compact)
    else:
        pdf, missing = drawing.draw(html, paper, stylesheets, attached, compact)
    if missing:
        raise NoFont(missing)
    return pdf


def wait_for_pdf(queued: Task) -> Any:
    try:
        return result_of(queued)
    except TaskFailed as failure:
        raise CannotPrint(str(failure)) from None


def _draw_in_background(
    html: str, paper: str, stylesheets: Sequence[str], compact: bool
) -> tuple[bytes, list[str]]:
    request = draw.build(
        "Drawing a PDF", html=html, paper=paper, stylesheets=list(stylesheets), compact=compact
    )
    request.priority = AWAITED
    if len(html) > MAX_QUICK_HTML:
        request.queue = Queue.EXPORTS
    try:
        request.save()
    except DatabaseError:  # blank sheets are wanted most when nothing can be saved
        return drawing.draw(html, paper, stylesheets, compact=compact)
    drawn = wait_for_pdf(request)
    request.delete()
    return b64decode(drawn["pdf"]), drawn["missing"]


@task(Queue.QUICK)
def draw(*, html: str, paper: str, stylesheets: list[str], compact: bool) -> dict[str, object]:
    pdf, missing = drawing.draw(html, paper, stylesheets, compact=compact)
    return {"pdf": b64encode(pdf).decode(), "missing": missing}


def require_printable(text: str) -> None:
    """Refuse characters that would print as boxes. Without Pango, `render` checks later."""
    # With the usual ones at the first asking, so that it is seldom asked again.
    new = {*text, *string.ascii_letters, *string.digits, *string.punctuation} - _printable
    if new and not why_unavailable():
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
