"""Charts of compaction curves, moisture contents, and results below zero."""

import pytest

from tests.support import companion_runs as runs
from tests.support.example_lab import CORE

from .helpers import Drawn, issue


def charts(lab, result):
    return lab.office.open(f"/projects/{lab.project.pk}/charts/?result={result}")


def test_curves_share_a_chart_only_with_those_of_the_same_effort(lab):
    lab.set(decimal_mark=",")
    for effort in ("2.5 kg", "2.5KG", "4.5 kg"):
        issue(lab, runs.start_curve(lab, effort=effort))
    page = charts(lab, "moisture-density.max_dry_density")
    assert [each.get_text() for each in page.html.select("h2 .quiet")] == [
        "AASHTO T 99, Method A, 2.5 kg",
        "AASHTO T 99, Method A, 4.5 kg",
    ]
    assert "zero-air-voids" not in page.text
    run = lab.submit(runs.start_curve(lab, effort="4.5 kg"))
    assert "1973 kg/m³ is equal to the only other" in lab.office.open(f"/runs/{run}/review/").text


def test_the_chart_of_cores_has_only_cores_and_a_result_may_be_below_zero(lab):
    issue(lab, runs.start_curve(lab))
    issue(lab, lab.start("aashto-t85", runs.T85, options=runs.T85_OPTIONS))
    run = lab.start("core-displacement", CORE)
    lab.enter(run, {"optimum_moisture": "13.4"}, 0)
    issue(lab, run)
    page = charts(lab, "core-displacement.moisture_from_optimum")
    assert Drawn(page, "against moisture").dots("y") == [pytest.approx(1796.2, abs=0.5)]
    assert "none has been measured" in page.text  # the stones' gravity is not the soil's
    assert Drawn(page, "by date").dots("y") == [pytest.approx(-1.5, abs=0.01)]


def test_tins_have_a_chart_of_duplicates_and_a_curves_points_do_not(lab):
    drier = runs.T265 | {"D": "320.2"}  # 32.4 / 268.1 = 12.0850 %, against 11.7516 %
    issue(lab, lab.start("aashto-t265", runs.T265, drier, options=runs.T265_OPTIONS))
    issue(lab, runs.start_curve(lab))
    index = lab.office.open("/control/")
    assert "Moisture-density" not in index.text
    assert "-0.3334" in index.follow("Moisture content").text.replace("−", "-")
