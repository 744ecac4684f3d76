"""The longest certificate of ordinary work."""

import pytest

from density.results.certificates import amending
from density.results.links import following
from tests.results.doubts.helpers import good_run
from tests.support.addresses import issue
from tests.support.links import signed_curve
from tests.support.lots import specify_lots
from tests.support.pdf_text import needs_pango, pages, pdf_of

from .test_uncertainty import know_deviations


@needs_pango
@pytest.mark.thorough
def test_an_amended_core_with_a_link_limits_and_u_is_one_page_of_letter(lab):
    lab.set(paper="Letter", print_uncertainty=True, address="1 Test Road\nTown\nState 1234")
    know_deviations(lab, "moisture-density", "core-displacement")
    specify_lots(lab, each="95")
    curve, run = signed_curve(lab), good_run(lab)
    lab.enter(run, {"reference_density": "1"}, number=0)
    core = issue(lab, lab.submit(run))

    amending.reopen(by=lab.supervisor, certificate=curve, reason="Wrong volume")
    lab.enter(curve.run, {"mould_volume": "946"}, number=0, reason="Mistyped")
    source = issue(lab, lab.submit(curve.run))
    following.amend_to_follow(
        by=lab.supervisor, source=source, numbers=[core.number], reason="Its curve was amended"
    )

    [page] = pages(pdf_of(issue(lab, run)))
    for words in ("Was 1809 kg/m³; now 1805 kg/m³", "Decision rule", "±", "End of certificate"):
        assert words in page
