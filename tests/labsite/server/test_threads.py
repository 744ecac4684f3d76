"""A worker's first requests may come together, while its libraries are still setting up."""

from io import BytesIO

import pytest
from pypdf import PdfReader

from tests.support import in_demo_lab
from tests.support.pdf_text import needs_pango

pytestmark = pytest.mark.thorough


def test_a_workers_first_seals_may_be_made_at_once(demo):
    sealed = [
        PdfReader(BytesIO(bytes.fromhex(each))) for each in in_demo_lab.ask(demo, "first_seals", 8)
    ]
    kinds = [each.get_fields()["Seal"]["/V"]["/SubFilter"] for each in sealed]
    assert kinds == ["/ETSI.CAdES.detached"] * 8


@needs_pango
def test_a_workers_first_pdfs_may_be_drawn_at_once(demo):
    drawn, can_still_print = in_demo_lab.ask(demo, "first_pdfs", 8)
    assert drawn == ["%PDF"] * 8
    assert can_still_print
