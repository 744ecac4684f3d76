"""HTML to PDF."""

from io import BytesIO

import pytest
from pypdf import PdfReader

from density.results.paper import pdf
from tests.support.pdf_text import needs_pango

TABLE = (
    '<table class="readings"><tr><th>Mass</th><td>_415.7_</td><td>_1670.9_<br>_g_</td></tr></table>'
)


@needs_pango
def test_a_templates_indentation_moves_nothing_on_the_page():
    def drawn(indentation):
        page = PdfReader(BytesIO(pdf.render(TABLE.replace("_", indentation)))).pages[0]
        return page.get_contents().get_data()

    assert drawn("\n    ") == drawn("")


@needs_pango
@pytest.mark.parametrize(
    ("lines", "count", "is_closer"), [(9, 1, False), (74, 1, True), (99, 2, False)]
)
def test_it_is_set_closer_only_if_that_makes_one_page(lines, count, is_closer):
    """A4 holds 68 lines of 9 pt at 1.25, and 79 of 8.5 pt at 1.15."""

    def drawn(**more):
        content = pdf.render("<p>Line</p>" * lines, **more)
        return [page.get_contents().get_data() for page in PdfReader(BytesIO(content)).pages]

    fitted = drawn(compact=True)
    assert (len(fitted), fitted != drawn()) == (count, is_closer)


@needs_pango
def test_a_line_never_ends_between_a_number_and_its_unit():
    content = pdf.render('<p style="width: 20mm">passing 4.75 mm and 1870 kg/m³</p>')
    lines = [
        line.split() for line in PdfReader(BytesIO(content)).pages[0].extract_text().split("\n")
    ]
    assert lines[:3] == [["passing"], ["4.75", "mm", "and"], ["1870", "kg/m³"]]
