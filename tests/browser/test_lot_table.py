"""A lot's table on a phone."""

import pytest

from density.methods.conformity import Limits
from density.results.specifications import specifying
from tests.support.lots import lot_terms, lot_with_a_retest
from tests.support.reports import METHOD

pytestmark = pytest.mark.thorough


def test_no_figure_is_cut_off(shared_lab, open_as):
    lab = shared_lab
    limits = {METHOD: {"dry_density": Limits("1800"), "wet_density": Limits("1.90", "2.20")}}
    specifying.add(
        by=lab.supervisor, project=lab.project, name="A", limits=limits, for_lots=lot_terms(least=1)
    )
    lot, _ = lot_with_a_retest(lab)
    page = open_as("supervisor")
    page.goto(lot.get_absolute_url())
    table = page.locator(".lot-results")
    assert table.locator("td.result").count() == 6
    for width in (320, 360, 768, 1000, 1280):
        page.set_viewport_size({"width": width, "height": 800})
        assert table.evaluate("e => e.scrollWidth <= e.clientWidth"), width
