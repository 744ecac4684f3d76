"""The manual's example of a lab's own method, from its one file to a certificate."""

import re
import sys

import pytest

from density.bench.models import Run
from density.methods import catalogue, standards
from tests.support.marks import everyday_only
from tests.support.paths import ROOT
from tests.support.pdf_text import needs_pango, text_of

MANUAL = (ROOT / "docs/developers/adding-a-method.md").read_text("utf-8")
EXAMPLES = {
    "today": re.search(r"```python\n(.*?)```", MANUAL, re.S)[1],
    "0.1.0": (ROOT / "tests/releases/0.1.0/moisture.py.txt").read_text("utf-8"),
}


@pytest.fixture(params=everyday_only("0.1.0", EXAMPLES))
def own_method(request, tmp_path, monkeypatch):
    (tmp_path / "moisture.py").write_text(EXAMPLES[request.param], "utf-8")
    monkeypatch.setattr(standards, "__path__", [*standards.__path__, str(tmp_path)])
    catalogue.methods.cache_clear()
    yield
    catalogue.methods.cache_clear()
    sys.modules.pop(f"{standards.__name__}.moisture", None)


@needs_pango
def test_one_file_gives_steps_a_worksheet_and_a_certificate(lab, own_method):
    page = lab.bench.open(lab.sample()).follow("Start a test").follow("by oven drying")
    page = page.press("Start the test").press("Save and go on", {"d1-W": "500.0"})
    page.press("Save and go on", {"d1-D": "447.0"}).press("Submit for review")
    certificate = lab.approve(Run.objects.get())
    assert "Moisture content 11.9 %" in text_of(certificate)

    def got(address):
        return lab.office.app.get(address).text

    project = lab.project.get_absolute_url()
    assert "Moisture content,11.9,%" in got(f"{project}export/csv/")
    assert certificate.number in got(f"{project}export/ags4/")  # named as left out
    assert "11.9" in got(f"{project}charts/")
    assert "Wet sample" in got("/readings/templates/moisture/?format=csv")
    assert "moisture" in got(f"{project}specifications/add/")
