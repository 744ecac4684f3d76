"""Blank sheets, against the worksheet page that they are typed into."""

import re
from io import BytesIO

import pytest
from pypdf import PdfReader

from density.methods.catalogue import methods
from density.results.paper import pango
from tests.bench.test_adding_a_method import own_method  # noqa: F401
from tests.support.pdf_text import needs_pango, pages

pytestmark = needs_pango
UNUSUAL = {
    "rms-t129": {"order": "BCA"},
    "aashto-t100": {"route": "natural", "wa_from": "weighed", "coarse": "yes"},
}


def choices(lab, method_id):
    page = lab.bench.open(f"/samples/{lab.sample()}/start/").follow("Blank sheets")
    return page.follow(methods()[method_id].name)


def sheet(lab, method_id, **typed):
    page = lab.bench.open(f"/sheets/{method_id}/").press("Make the PDF", typed)
    assert page.response.content_type == "application/pdf", page.errors
    return page.response.body


def squeezed(text):
    return re.sub(r"\s", "", text).replace("ﬁ", "fi").replace("ﬂ", "fl").replace("ﬀ", "ff")


@pytest.mark.parametrize(
    ("method_id", "options"),
    [(method_id, UNUSUAL.get(method_id, {})) for method_id in methods()],
)
@pytest.mark.thorough
def test_it_has_every_line_of_the_worksheet_page_in_the_same_order(lab, method_id, options):
    html = lab.bench.open(lab.start(method_id, options=options)).html
    tables = [[each.get_text() for each in t.select("th .name")] for t in html.select(".lab-sheet")]
    assert sum(map(len, tables)) > 6
    printed = squeezed("".join(pages(sheet(lab, method_id, **options))))
    for lines in tables:
        rest = printed
        for line in map(squeezed, lines):
            _, found, rest = rest.partition(line)
            assert found, line


def test_it_is_in_the_labs_name_paper_and_decimal_mark(lab):
    lab.set(name="Sols & <Roches> 2.0", paper="Letter", decimal_mark=",")
    content = sheet(lab, "aashto-t100", determinations="3")
    assert PdfReader(BytesIO(content)).pages[0].mediabox[2:] == [612, 792]
    text = " ".join(pages(content))
    for words in (
        *("Sols & <Roches> 2.0", "AASHTO T 100-15", "Sample number", "Tested by", "Started"),
        *("Balance Thermometer", "Determination 3", "(Wo) to 0,01 g g", "13,33 kPa", "§9.3"),
    ):
        assert words in text
    assert "Determination 4" not in text


def test_a_curve_has_room_for_every_point_and_a_plot(lab):
    first, second = pages(sheet(lab, "moisture-density"))
    assert "Point 7 Point 8 Mould and soil" in first
    assert re.search("Plot the points.*Dry density, kg/m³ Moisture content, %", second)
    assert "When you save" not in first


def test_choices_that_cannot_go_together_are_refused_and_kept(lab):
    page = choices(lab, "rms-t127").press("Make the PDF", route="natural", liquid="kerosene")
    assert "water" in page.errors
    assert page.value("liquid") == "kerosene"


def test_a_choice_that_is_not_offered_is_refused(lab):
    for query in ("liquid=tea", "determinations=7", "determinations=0"):
        assert "valid choice" in lab.bench.open(f"/sheets/aashto-t100.pdf?{query}").errors


def test_a_new_method_gets_a_sheet_with_no_more_code(lab, own_method):  # noqa: F811
    text = pages(lab.bench.open("/sheets/moisture.pdf").response.body)[0]
    assert re.search(r"Weigh it wet §2.*Wet sample \(W\).*Dry sample \(D\).*Remarks", text)
    lab.bench.open("/sheets/absent.pdf", 404)


def test_without_pango_the_page_says_what_to_install(lab, monkeypatch):
    monkeypatch.setattr(pango, "weasyprint", lambda: None)
    assert "Pango library" in lab.bench.open("/sheets/rms-t127.pdf", 503).text
