"""What an outcome gives as data, so that nobody has to read it out of a sentence."""

from dataclasses import replace
from fractions import Fraction

import pytest

from density.methods.catalogue import methods
from density.methods.declaration import Limit
from density.methods.evaluation import evaluate
from density.methods.outcome import Column, Fillings

from .sample_runs import b15, calibration, core, only, pairs, t100, t100_calibrated, t127


def figures(outcome):
    [warning] = outcome.warnings
    return warning.figures


def test_figures_are_the_value_the_readings_behind_it_and_the_limit():
    assert figures(t127(soak_h="1")) == ("low=20", "soak_h=1")
    assert figures(t127(M2="612.5", M3="1534.4")) == (
        "M1=412.6",
        "M2=612.5",
        "low=200",
        "soil=199.9",
    )


@pytest.mark.parametrize(
    ("run", "readings", "related", "unrelated"),
    [
        (t127, "soak_h=1", "soak_h=2", "M3=1723.8 boil_min=12"),
        (t100, "Wo=54.0", "Wo=54.1", "soak_h=14"),
        (t100, "T_fill=23", "Tx=21", "Wb=694.01"),
        (t100, "Wo=64.00 Wb=704.00", "Wa=660.01", "pycnometer=P1 remarks=red"),
        (core, "V=595", "A=1401", "length=150"),
        (core, "max_dry_density=1660", "V=690", "particle_density=2.70"),
    ],
)
def test_figures_follow_only_the_readings_that_matter(run, readings, related, unrelated):
    before = figures(run(**pairs(readings)))
    assert figures(run(**pairs(f"{readings} {unrelated}"))) == before
    assert figures(run(**pairs(f"{readings} {related}"))) != before


def test_figures_follow_only_the_limit_that_matters():
    before = figures(t127(soak_h="1"))
    assert figures(t127(soak_h="1", limits={"t127_portion": "100"})) == before
    assert figures(t127(soak_h="1", limits={"t127_soak": "22"})) != before


def test_whole_run_warning_has_the_figures_of_every_determination():
    assert {"1.Wb=694.00", "2.Wb=695.00"} <= set(figures(t100({"Wb": "695.00"})))
    assert {"1.Wi=137.22", "2.Wi=138.22", "1.Wf=37.56"} <= set(
        figures(calibration({"Wi": "138.22"}))
    )


def test_coarse_figure_does_not_depend_on_the_determinations():
    coarse = pairs("coarse_percent=40 coarse_apparent=7.20")
    assert figures(t100({}, **coarse)) == figures(t100(**coarse))


def test_figures_follow_a_calibration():
    def cold(t):
        return figures(t100_calibrated(calibration=Fillings("158.68", [("656.90", t)])))

    def chipped(empty):
        return figures(b15(pycnometer="P1", D="", calibration=Fillings(empty, [("669.87", "25")])))

    assert cold("17") != cold("16")
    assert chipped("172.00") != chipped("173.00")


def own_warning(code="time", words="too heavy.", keys=("A",), limit="", **changes):
    """From a lab's own method, which knows nothing of figures or of departures by code."""

    def compute(sheet):
        sheet.determinations[0].warn(code, keys, words, about="weight")

    heaviest = Limit("heaviest", "Core, up to", "g", "1000")
    method = replace(core.method, compute=compute, limits=(heaviest,))
    column = Column(1, core.determinations[0] | changes)
    return only(evaluate(method, {}, [column], limits={"heaviest": limit}), code)


def test_own_method_gets_figures_without_asking():
    assert own_warning().figures == ("A=1400", "heaviest=1000")
    assert own_warning(words="over 1 kg.", V="700").figures == own_warning().figures
    assert own_warning(limit="1200").figures == ("A=1400", "heaviest=1200")


def test_warning_that_names_no_reading_is_about_them_all():
    assert own_warning(keys=(), V="700").figures != own_warning(keys=()).figures


def test_own_methods_warning_is_a_departure_by_its_code():
    assert own_warning("time").departure
    assert not own_warning("unusual").departure


def test_working_is_kept_exactly():
    worked = t100({"Wo": "54.01"}).worked
    assert worked[2, "Sx"] == Fraction(5401, 2001)
    assert worked[None, "G"] == (Fraction(27, 10) + Fraction(5401, 2001)) / 2
    assert core().worked[1, "Dd"] == Fraction(2010_000, 1119)  # the one that is reported


def test_no_mean_is_kept_beside_a_stop():
    assert set(t127(M3="1733.9").worked) == {(1, "Da"), (2, "Da")}


def test_basis_is_given_as_data():
    assert [t100(basis=t).basis for t in ("20", "4")] == [("20",), ("4",)]
    assert b15({"T": "23"}, T="22").basis == ("25/25",)
    assert b15({"T": "23"}, {"T": "22.0"}, T="22", basis="test").basis == ("22/22", "23/23")
    assert t127().basis == ()


def test_only_the_core_is_tested_in_the_field():
    assert [m.id for m in methods().values() if m.in_the_field] == ["core-displacement"]
