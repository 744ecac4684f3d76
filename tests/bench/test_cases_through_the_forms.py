"""Every worked case, typed into the pages that a technician uses."""

import json

import pytest

from density.bench.models import Run
from density.methods.catalogue import methods
from tests.support.example_lab import codes, results
from tests.support.paths import ROOT
from tests.support.scripted_page import ScriptedPage

FOLDER = ROOT / "density/methods/cases"
CASES = [
    case
    for name in ("published", "rules")
    for case in json.loads((FOLDER / f"{name}.json").read_text("utf-8"))
]
CALIBRATIONS = [c for c in CASES if c["worksheet"]["method"] == "pycnometer-calibration"]
RUNS = [case for case in CASES if case not in CALIBRATIONS]


def name(case):
    return f"{case['worksheet']['method']}: {case['name']}"


def start(lab, worksheet):
    """Choose on the start page what the worksheet says, or implies by the keys that it has."""
    method, given = methods()[worksheet["method"]], worksheet["run"]
    keys = {*given, *worksheet["determinations"][0]}
    choices = {o.key: given.get(o.key) or o.assumed(keys) for o in method.options}
    if rounding := choices.pop("rounding", None):
        settings = lab.visit(lab.manager).open("/settings/methods/")
        settings.press("Save", {"core-displacement.rounding": rounding})
    if "sieving" in choices and "sample_mass" not in given:
        choices["sieving"] = "all-passing"
    page = lab.bench.open(lab.sample()).follow("Start a test").follow(method.name)
    if "determinations" in page.names:
        choices["determinations"] = len(worksheet["determinations"])
    return page.press("Start the test", choices)


def by_box(worksheet):
    """With what the bench asks for, and a worksheet may leave out."""
    words = {"coarse_source": "B14, another lab", "compaction_method": "T 99", "effort": "Standard"}
    columns = [words] + [
        {"pycnometer": f"F{number}", "tare": "0", **each}
        for number, each in enumerate(worksheet["determinations"], 1)
    ]
    return {
        f"d{number}-{key}": text
        for number, column in enumerate(columns)
        for key, text in {**worksheet["run"], **column}.items()
    }


def made_up_ones_are_thorough(case):
    published = "source" in case or "published" in case
    return pytest.param(case, id=name(case), marks=() if published else pytest.mark.thorough)


@pytest.mark.parametrize("case", list(map(made_up_ones_are_thorough, RUNS)))
def test_a_case_gives_its_digits_and_findings_step_by_step(lab, case):
    worksheet, expect = case["worksheet"], case["expect"]
    page = start(lab, worksheet)
    if not Run.objects.exists():  # the choices themselves are refused
        assert "Nothing was saved" in page.errors
        assert expect["findings"] == ["not-allowed"]
        return
    typed = by_box(worksheet)
    for link in page.html.select(".steps li:not(.last) a"):
        step = lab.bench.open(link["href"])
        step.press("Save and go on", {box: typed[box] for box in step.names if box in typed})

    run = Run.objects.get()
    wanted = dict(expect["results"])
    if wanted and "sieving" in {o.key for o in run.method.options}:
        wanted.setdefault("percent_passing", "100.0")
    assert results(run) == wanted
    # A run always has room for its duplicate, so one left empty is simply missing.
    expected = {"missing" if c == "duplicates-needed" else c for c in expect["findings"]}
    assert expected <= set(codes(run)) if expected else not codes(run)
    shown = lab.bench.open(run).html.select(".results dd")
    assert sorted(each.get_text().split()[0] for each in shown) == sorted(wanted.values())


@pytest.mark.parametrize(
    "case", [made_up_ones_are_thorough(case) for case in RUNS if not case["expect"]["findings"]]
)
def test_a_clean_case_meets_no_finding_as_enter_saves_each_box(lab, case):
    links = start(lab, case["worksheet"]).html.select(".steps li:not(.last) a")
    typed, run = by_box(case["worksheet"]), Run.objects.get()
    names = [name for link in links for name in lab.bench.open(link["href"]).names]
    page = ScriptedPage(run, lab.technician)
    for box in (name for name in names if name in typed):
        answer = page.enter(box, typed[box])
        assert (box, answer.get("saved"), answer["findings"]) == (box, True, [])
    assert case["expect"]["results"].items() <= results(run).items()


@pytest.mark.parametrize("case", CALIBRATIONS, ids=name)
def test_a_published_calibration_gives_its_table_through_the_form(lab, case):
    worksheet, expect = case["worksheet"], case["expect"]
    typed = dict(worksheet["run"])
    for number, filling in enumerate(worksheet["determinations"], 1):
        typed |= {f"{key}{number}": text for key, text in filling.items()}
    page = lab.bench.open("/equipment/new/pycnometer/").press("Save", code="P1", capacity="100")
    page = page.press("Save the calibration", typed)
    if expect["findings"]:
        assert "standard deviation" in page.errors
        page = page.press("Save the calibration", comment="The neck was hard to dry")
    assert f"Volume {expect['results']['volume']} mL" in page.text
    rows = [row.get_text(" ").split() for row in page.html.select(".wa tbody tr")]
    table = {f"Wa_{temperature}": mass for temperature, mass in rows}
    assert table == {key: mass for key, mass in expect["results"].items() if key != "volume"}
