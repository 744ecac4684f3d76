"""Reading a real PDF back."""

import os
from io import BytesIO

import pytest
from pypdf import PdfReader

from density.results.certificates import printing
from density.results.paper import pdf

needs_pango = pytest.mark.skipif(
    bool(pdf.why_unavailable()) and not os.environ.get("CI"), reason=pdf.why_unavailable()
)


def pages(content):
    return [" ".join(page.extract_text().split()) for page in PdfReader(BytesIO(content)).pages]


def pdf_of(certificate):
    return bytes(printing.stored_file(certificate).pdf)


def text_of(certificate):
    return " ".join(pages(pdf_of(certificate)))
