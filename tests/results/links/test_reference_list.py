"""A project's list of reference densities."""

import pytest

from density.results.models import ReferenceDensity
from tests.support.links import clients_reference, signed_curve

SUPPLIED = {"material": "<b>Sand</b> 0.5", "max_dry_density": "1 902,5", "source": "Report 7.1"}


def add_form(lab):
    return lab.bench.open(lab.project).follow("Add a client’s")


def test_curves_and_a_clients_figures_share_one_numbered_list(lab):
    curve = signed_curve(lab)
    lab.set(decimal_mark=",")
    form = add_form(lab)
    form.press("Add it", SUPPLIED)
    text = form.press("Add it", SUPPLIED).text  # a double click
    assert f"No. 1 Red clay, Borrow pit, sample {curve.run.sample} {curve} · AASHTO T 99" in text
    assert "1809 kg/m³ at 14,2 %" in text
    assert "No. 2 <b>Sand</b> 0.5 From the client · Report 7.1 1902,5 kg/m³" in text
    assert ReferenceDensity.objects.count() == 2
    assert "It is reference density 1 of its project" in lab.office.open(curve).text


@pytest.mark.parametrize(
    ("slip", "cause"),
    [
        ({"max_dry_density": "1.902"}, "multiply it by 1000"),
        ({"max_dry_density": "1,902"}, "1902"),
        ({"optimum_moisture": "0.13"}, "within 1 to 100 %"),
        ({"source": " "}, "required"),
    ],
)
def test_a_slip_is_refused_with_its_cause(lab, slip, cause):
    page = add_form(lab).press("Add it", SUPPLIED | slip)
    assert cause in page.errors
    assert not ReferenceDensity.objects.exists()
    assert page.value("material") == SUPPLIED["material"]


def test_a_retired_one_can_be_reinstated_and_the_project_keeps_the_history(lab):
    page = lab.office.open(reference := clients_reference(lab)).follow("Retire")
    page = page.press("Retire reference density 1", reason="Worked out").follow("Reinstate")
    page.press("Reinstate reference density 1", reason="Opened again")
    reference.refresh_from_db()
    assert reference.why_not_on_offer == ""
    text = lab.office.open(lab.project).text
    assert "Retired reference density 1" in text
    assert "Opened again" in text
