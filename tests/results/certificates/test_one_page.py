"""A certificate fills one page, and is laid out once."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from io import BytesIO

import pytest
from pypdf import PdfReader

from density.results.certificates import amending, printing
from density.results.paper import pdf
from density.samples import register
from tests.results.charts.helpers import issue
from tests.results.reports.helpers import amended, compacted
from tests.support.example_lab import ALL_PASSING, T127
from tests.support.links import signed_curve
from tests.support.lots import specify_lots
from tests.support.pdf_text import needs_pango
from tests.support.reports import signed_core

pytestmark = [needs_pango, pytest.mark.thorough]


def described(lab):
    lab.set(address="1 Test Road\nTown", contact="lab@example.org", accreditation="Number 0000")
    details = {"contact": "site@example.org", "address": "4 Depot Lane\nTown"}
    register.save(by=lab.manager, record=lab.client, details=details)
    return lab.sample(
        location="Ch 1240, 2.0 m left",
        depth=Decimal("0.15"),
        description="Red-brown sandy clay, trace of gravel",
        condition="Sealed",
        sampled_on=date(2020, 3, 2),
        sampled_by="the contractor",
        sampling_method="Driven tube",
    )


def judged_core(lab):
    specify_lots(lab, each="95")
    return compacted(lab, "1840", described(lab), optimum_moisture="12.5")


def amended_core(lab):
    return amended(lab, judged_core(lab))


def two_flasks(lab):
    return issue(lab, lab.start("rms-t127", *T127, options=ALL_PASSING, sample=described(lab)))


def amended_curve(lab):
    first = signed_curve(lab, described(lab))
    amending.reopen(by=lab.supervisor, certificate=first, reason="Misread")
    lab.enter(first.run, {"mould_and_soil": "4200"}, 3, reason="Misread")
    return issue(lab, first.run)


def height_of(page, words):
    """How far up the page these words are, as a share of its height."""
    found = []

    def note(text, matrix, text_matrix, *font):
        if words in text:
            found.append(text_matrix[5] * matrix[3] + matrix[5])

    page.extract_text(visitor_text=note)
    return found[0] / float(page.mediabox.height)


@pytest.mark.parametrize(
    "make", [signed_core, judged_core, amended_core, two_flasks, amended_curve]
)
def test_it_fills_one_page_without_being_set_closer(lab, make):
    signed = make(lab).signed
    for paper in ("A4", "Letter"):
        html = printing.as_html(replace(signed, lab=replace(signed.lab, paper=paper)))
        content = pdf.render(html, paper, stylesheets=printing.STYLESHEETS)
        (page,) = PdfReader(BytesIO(content)).pages
        assert 0 < height_of(page, "End of certificate") < 0.25
