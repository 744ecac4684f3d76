"""Importing the points of a curve, and readings that name an approved result."""

from io import BytesIO

import openpyxl
import pytest

from density.exchange.imports.readings import reading_file
from density.exchange.imports.readings.template_workbook import as_xlsx
from tests.results.charts.helpers import Drawn
from tests.support import companion_runs as runs
from tests.support.companion_runs import MOULD, POINTS
from tests.support.example_lab import CORE, results, state

from .test_readings import HEAD, bring_in, core_row, filled, filled_workbook, refusal, template

CURVE = "Sample,Method,Balance,compaction_method,effort,mould_mass,mould_volume,Point,"
CURVE += "mould_and_soil,tare,W,D"
PEAK = {"max_dry_density": "1973", "optimum_moisture": "11.6"}


def curve_rows(sample, numbers=(1, 2, 3, 4, 5)):
    run = f"{sample},moisture-density,B1,T 99,standard,1125,1000"
    return [f"{run},{n},{','.join(p.values())}" for n, p in zip(numbers, POINTS, strict=True)]


@pytest.mark.parametrize("saved", [filled, filled_workbook])
def test_a_curve_has_only_the_points_that_were_filled_in(lab, saved):
    lab.sample()
    blank = template("moisture-density", determinations=8, project=lab.project)
    assert blank.fields[2].heading == "Point"
    (run,) = bring_in(lab, saved(blank, POINTS[0] | MOULD, *POINTS[1:]))
    assert (results(run), run.determinations.count()) == (PEAK, 5)


def test_a_mould_from_the_register_gives_its_figures_and_the_preview_draws_the_curve(lab):
    lab.log(lab.instrument("mould", "M1"), mass="1125", volume="1000")
    head = CURVE.replace("mould_mass,mould_volume", "Mould")
    rows = (row.replace("1125,1000", "M1") for row in curve_rows(lab.sample()))
    page = lab.bench.open("/readings/import/").press("Preview", pasted="\n".join([head, *rows]))
    assert "Maximum dry density 1973" in page.text
    assert Drawn(page).dots("y")[:2] == pytest.approx([1857, 1959], abs=1)


def test_points_keep_the_numbers_that_the_file_gives_them(lab):
    (run,) = bring_in(lab, CURVE, *curve_rows(lab.sample(), (3, 1, 5, 2, 4)))
    assert [point.number for point in state(run).outcome.curve.points] == [3, 1, 5, 2, 4]


def test_two_curves_of_one_sample_are_not_made_into_one(lab):
    rows = curve_rows(sample := lab.sample())
    assert f"Row 2 is already point 1 of {sample}" in refusal(lab, CURVE, *rows, *rows)


def test_a_second_mould_in_one_curve_is_refused(lab):
    *rows, last = curve_rows(lab.sample())
    assert "a run has only one" in refusal(lab, CURVE, *rows, last.replace("1125", "1131"))


@pytest.mark.parametrize(
    ("key", "unit", "wanted"), [("mould_volume", "ft³", "mL"), ("mould_and_soil", "kg", "g")]
)
def test_a_mould_in_other_units_is_refused(lab, key, unit, wanted):
    head = CURVE.replace(key, f"{key} ({unit})")
    assert f"must be in {wanted}." in refusal(lab, head, *curve_rows(lab.sample()))


def test_a_cores_own_column_of_points_on_the_road_is_passed_over(lab):
    (run,) = bring_in(lab, f"{HEAD},Point", f"{core_row(lab.sample())},14")
    assert results(run)["dry_density"] == "1796.2"


def test_a_size_that_the_file_does_not_give_is_pointed_out(lab):
    head, row = "Sample,Method,Balance,tare,W,D", f"{lab.sample()},aashto-t265,B1,52.1,352.6,321.0"
    assert reading_file.read(f"{head}\n{row}").notes == [
        "No column gives “Largest particle”, so it is taken as “0.425 mm”. If that is wrong, add "
        "a column headed largest_particle."
    ]
    assert reading_file.read(f"{head},largest_particle\n{row},25").notes == []


def test_cores_name_a_reference_density_that_the_template_lists(lab):
    curve = runs.certify_curve(lab)
    lab.sample(), lab.sample()
    blank = template(lab.start().method_id, project=lab.project)
    guide = openpyxl.load_workbook(BytesIO(as_xlsx(blank))).worksheets[1]
    assert any("1: 1973 kg/m³" in advice for _, _, advice in guide.values if advice)
    names = (1, "No. 1", curve.number.lower())
    content = filled_workbook(blank, *(CORE | {"reference_density": name} for name in names))
    previewed = bring_in(lab, content, dry_run=True)
    imported = bring_in(lab, content)
    assert len(previewed) == 3
    assert [results(run)["compaction"] for run in imported] == ["91.0"] * 3  # 1796.2 / 1973


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ("2,", "column I (reference_density): “2” is not on offer"),
        ("1.0,1900", "column J (max_dry_density): This comes from “Reference density: No. 1"),
    ],
)
def test_a_reference_that_is_absent_or_typed_over_is_refused_at_its_cell(lab, cells, cause):
    runs.certify_curve(lab)
    head = f"{HEAD},reference_density,max_dry_density"
    assert cause in refusal(lab, head, f"{core_row(lab.sample())},{cells}")
