"""HTML to PDF."""

from io import BytesIO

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
