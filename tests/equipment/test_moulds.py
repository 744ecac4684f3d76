"""A mould's log gives a run its mass and volume, and the run then rests on that record."""

from datetime import timedelta

import pytest

from density.bench import doubts
from density.equipment.models import Instrument
from density.equipment.services import logbook
from density.lab.models import Lab
from density.results.doubts.after_issue import about_certificate
from tests.support.curves import MOULD, PEAK, POINTS, start_curve, use_large_balance
from tests.support.example_lab import days_ago, results, state, unfit


@pytest.fixture
def mould(lab):
    use_large_balance(lab)
    mould = lab.instrument("mould", "M1")
    with days_ago(20):
        mould.record = lab.log(mould, mass="4250", volume="944")
    return mould


def codes(run):
    return [doubt.code for doubt in doubts.about_run(state(run))]


def test_adding_a_mould_asks_for_its_figures_and_refuses_kilograms_and_litres(lab):
    page = lab.bench.open("/equipment/new/mould/").press("Save", code="M1")
    assert "needs both" in page.press("Save", mass="4250").text
    assert "0.944 mL cannot be right" in page.press("Save", mass="4250", volume="0.944").errors
    assert "4250 g · 944.0 mL" in page.press("Save", mass="4250", volume="944,0").text
    assert Instrument.objects.get(code="M1").log[0].gives_figures


def test_choosing_a_mould_gives_its_figures_and_the_certificate_keeps_them(lab, mould):
    run = start_curve(lab, figures={}, mould=mould)
    assert (results(run), codes(run)) == (PEAK, [])
    assert "The mould's log gives 944 mL." in lab.bench.open(run).text
    readings = {row.key: row.values for row in lab.approve(lab.submit(run)).signed.test.readings}
    assert (readings["mould_mass"], readings["mould_volume"]) == (["4250"], ["944"])


def test_a_typed_figure_is_used_and_is_doubted_only_if_far_from_the_log(lab, mould):
    assert codes(start_curve(lab, figures={"mould_mass": "4252"}, mould=mould)) == []
    run = start_curve(lab, figures={"mould_volume": "1000"}, mould=mould)
    assert results(run)["max_dry_density"] == "1707"  # 1808.6 × 0.944
    assert codes(run) == ["mould-typed"]


def test_a_mould_with_no_figures_stops_the_run_until_they_are_typed(lab, mould):
    run = start_curve(lab, figures={}, mould=lab.instrument("mould", "M2"))
    assert "Mould M2 had no mass and volume in its log" in unfit(run)
    lab.enter(run, MOULD, 0)
    assert (results(run), unfit(run)) == (PEAK, "")


def test_a_newer_record_changes_nothing_until_it_is_taken_up(lab, mould):
    with days_ago(1):
        run = start_curve(lab, figures={}, mould=mould)
    lab.log(mould, mass="4250", volume="950")
    assert (results(run), codes(run)) == (PEAK, ["replaced"])
    lab.bench.open(run).press(f"Use the {mould.log[-1].what} for M1")
    assert results(run)["max_dry_density"] == "1797"  # 1808.6 × 944 / 950
    assert codes(run) == ["calibrated-later"]


def test_a_record_far_from_the_last_is_doubted(lab, mould):
    lab.log(mould, mass="4250", volume="994")
    assert codes(start_curve(lab, figures={}, mould=mould)) == ["mould-moved"]


def test_a_voided_record_gives_no_result(lab, mould):
    run = start_curve(lab, figures={}, mould=mould)
    logbook.void(by=lab.technician, event=mould.record, reason="Another mould's")
    assert results(run) == {}
    assert "has been voided" in unfit(run)


def test_a_mould_is_overdue_only_if_it_was_filled_after_it_fell_due(lab, mould):
    with days_ago(3):
        lab.log(mould, mass="4250", volume="944", due_on=Lab.current().today() + timedelta(days=1))
        run = start_curve(lab, [{**each, "D": ""} for each in POINTS], {}, mould=mould)
    assert unfit(run) == ""
    for number in range(1, 6):
        lab.enter(run, {"D": "120.0"}, number)
    assert (results(run), unfit(run)) == (PEAK, "")
    late = start_curve(lab, figures={}, mould=mould)
    assert "Mould M1 was used after its calibration fell due" in unfit(late)


@pytest.mark.parametrize(
    ("then", "code"),
    [
        (lambda lab, mould: lab.log(mould, kind="check", failed=True), "failed"),
        (lambda lab, mould: lab.log(mould, mass="4250", volume="950"), "replaced"),
        (lambda lab, m: logbook.void(by=lab.technician, event=m.record, reason="Wrong"), "voided"),
    ],
)
def test_a_certificate_comes_into_doubt_with_its_mould(lab, mould, then, code):
    with days_ago(1):
        run = start_curve(lab, figures={}, mould=mould)
    certificate = lab.approve(lab.submit(run))
    assert not list(about_certificate(certificate))
    then(lab, mould)
    assert {doubt.code for doubt in about_certificate(certificate)} == {code}
    assert str(certificate) in lab.office.open("/certificates/in-doubt/").text
