"""Carrying a source's uncertainty into the result that rests on it."""

from math import hypot, sqrt

import pytest

from density.lab.method_settings import change_method_settings
from density.results.certificates.snapshot.budget import build_budget
from density.results.specifications.verdicts import judge_run
from tests.results.doubts.helpers import good_run, specify
from tests.support.example_lab import state
from tests.support.links import clients_reference, fine_fraction, signed_curve, signed_gravel

DEVIATIONS = {
    "aashto-t85": {"repeatability.apparent_specific_gravity": "0.010"},
    "aashto-t100": {"repeatability.specific_gravity": "0.020"},
    "moisture-density": {"repeatability.max_dry_density": "15"},
    "core-displacement": {"repeatability.dry_density": "12"},
}


def know_deviations(lab, *methods):
    change_method_settings(by=lab.manager, limits={}, settings={m: DEVIATIONS[m] for m in methods})


def budgets(run):
    return {each.key: each for each in build_budget(state(run)).results}


def u_of(certificate, key):
    return next(float(b.combined) for b in certificate.signed.uncertainty.results if b.key == key)


def test_compaction_combines_the_relative_uncertainties_of_core_and_curve(lab):
    know_deviations(lab, "moisture-density", "core-displacement")
    curve, run = signed_curve(lab), good_run(lab)
    lab.enter(run, {"reference_density": "1"}, number=0)
    of_core, of_curve = float(budgets(run)["dry_density"].combined), u_of(curve, "max_dry_density")
    assert of_curve >= 15
    compaction = budgets(run)["compaction"]
    expected = 99.3 * hypot(of_core / 1796, of_curve / 1809)
    assert float(compaction.combined) == pytest.approx(expected, rel=0.05)
    assert compaction.why_not == ""
    assert f"Maximum dry density, from {curve}" in [part.source for part in compaction.parts]


def test_a_combined_gravity_weighs_each_fractions_uncertainty(lab):
    know_deviations(lab, "aashto-t85", "aashto-t100")
    gravel = signed_gravel(lab)
    run = fine_fraction(lab, gravel.run.sample)
    lab.enter(run, {"coarse_test": gravel.number}, number=0)
    # The slope of G on each fraction's gravity g is its share of the mass × (G / g)².
    coarse = (
        0.6
        * (2.7467 / 2.779) ** 2
        * hypot(u_of(gravel, "apparent_specific_gravity"), 0.001 / sqrt(12))
    )
    fine = 0.4 * (2.7467 / 2.699) ** 2 * 0.020
    combined = budgets(run)["combined_specific_gravity"]
    assert float(combined.combined) == pytest.approx(hypot(coarse, fine), rel=0.05)
    assert combined.why_not == ""


@pytest.mark.parametrize(
    ("known", "source", "why"),
    [
        (["core-displacement"], signed_curve, "whose uncertainty is not known"),
        (
            ["core-displacement", "moisture-density"],
            clients_reference,
            "whose uncertainty is not known",
        ),
        (["moisture-density"], signed_curve, "give a repeatability"),
    ],
)
def test_no_u_is_printed_while_either_part_is_unknown(lab, known, source, why):
    know_deviations(lab, *known)
    source(lab)
    lab.enter(run := good_run(lab), {"reference_density": "1"}, number=0)
    assert why in budgets(run)["compaction"].why_not


def test_a_guard_band_on_compaction_takes_the_carried_u_and_a_typed_maximum_gets_no_verdict(lab):
    know_deviations(lab, "moisture-density", "core-displacement")
    specify(lab, rule="guard-band", compaction=("98.0", ""))
    signed_curve(lab)
    lab.enter(linked := good_run(lab), {"reference_density": "1"}, number=0)
    lab.enter(typed := good_run(lab), {"max_dry_density": "1809"}, number=0)
    # 99.3 is 1.3 inside the limit, and U is over 2 × 99.3 × 15 / 1809 = 1.6.
    assert [judge_run(state(run)).verdict for run in (linked, typed)] == ["fail", "undecided"]
