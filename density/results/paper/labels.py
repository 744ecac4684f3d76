"""Labels for samples and pycnometers, as a PDF."""

import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import segno
from django.template.loader import render_to_string

from density.equipment.models import Instrument
from density.lab.clock import format_day
from density.lab.models import Lab
from density.methods.rounding import with_decimal_mark
from density.samples.models import Sample

from . import pdf

ONE_LABEL = "50mm 25mm"
LABELS_PER_SHEET = 30  # three across and ten down, which fits both A4 and Letter
MAX_LABELS = 300  # in one PDF
_JOINERS = "\u200c\u200d"  # invisible, but part of the spelling in Persian and Indian scripts


@dataclass(frozen=True)
class Label:
    code: str  # all that the QR code holds
    about: str  # cut short where it does not fit
    facts: tuple[str, ...]  # one line each

    @cached_property
    def qr(self) -> str:
        if self.code.isascii():
            symbol = segno.make_qr(self.code, error="m")
        else:  # unless it is told the encoding, a scanner has to guess
            symbol = segno.make_qr(self.code, error="m", mode="byte", encoding="utf-8", eci=True)
        return symbol.png_data_uri(scale=8)


def sample_label(sample: Sample, lab: Lab) -> Label:
    received = format_day(lab.local(sample.received_at).date())
    depth = with_decimal_mark(f"{sample.depth} m · ", lab.decimal_mark)
    when = received if sample.depth is None else depth + received
    return Label(sample.number, sample.known_as, (sample.project.code, when))


def pycnometer_label(pycnometer: Instrument, lab: Lab) -> Label:
    size = f", {pycnometer.capacity} mL" if pycnometer.capacity else ""
    return Label(pycnometer.code, pycnometer.description, (f"Pycnometer{size}", lab.name))


def as_pdf(labels: Sequence[Label], paper: str | None) -> bytes:
    """The labels as a PDF: on sheets of this paper, or with no paper a page for each."""
    try:
        return _render(labels, paper, ())
    except pdf.NoFont as lacking:  # unlike a certificate, a label does its job without them
        return _render(labels, paper, lacking.characters)


def _render(labels: Sequence[Label], paper: str | None, no_font: Collection[str]) -> bytes:
    shown = [
        {
            "qr": label.qr,
            "code": _printable(label.code, no_font),
            "size": _type_size(label.code),
            "about": _printable(label.about, no_font),
            "facts": [_printable(fact, no_font) for fact in label.facts],
        }
        for label in labels
    ]
    per_page = LABELS_PER_SHEET if paper else 1
    pages = [shown[start : start + per_page] for start in range(0, len(shown), per_page)]
    html = render_to_string(
        "results/paper/labels_pdf.html", {"pages": pages, "sheets": bool(paper)}
    )
    return pdf.render(html, paper or ONE_LABEL, stylesheets=["results/paper/labels.css"])


def _type_size(code: str) -> str:
    """The largest type in which the whole code fits."""
    wide = (c in "MWmw@%" or not c.isascii() for c in code)
    width = len(code) + sum(wide) + sum(map(str.isupper, code)) / 3  # in digits
    if width <= 7:
        return "large"
    return "medium" if width <= 12.5 else "small"


def _printable(text: str, no_font: Collection[str]) -> str:
    """The text on one line, with nothing that could reorder it or print as an empty box."""
    spaced = " ".join(text.split())
    kept = (c for c in spaced if unicodedata.category(c) not in ("Cc", "Cf") or c in _JOINERS)
    return "".join("?" if c in no_font else c for c in kept)
