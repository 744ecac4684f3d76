"""The companion methods, a curve's points, and linked results, as a program meets them."""

import pytest

from density.bench.models import Run
from density.results.links import references
from tests.support import companion_runs as runs
from tests.support.companion_runs import MOULD, POINTS
from tests.support.example_lab import CORE

from .api_client import BENCH, Program, readings


@pytest.fixture
def program(lab):
    return Program(lab.technician)


def start(lab, program, method, equipment=None, **more):
    body = {"sample": str(lab.sample()), "method": method, "equipment": equipment or BENCH, **more}
    return f"runs/{program.post('runs/', body, 201)['number']}/"


def signed(lab, program, run):
    number = program.post(f"{run}submit/", {})["number"]
    return program.get(f"certificates/{lab.approve(Run.objects.get(number=number))}/")


def values(answer):
    return {each["key"]: each["value"] for each in answer["results"]}


def points(answer):
    return [(each["determination"], each["x"], each["y"]) for each in answer["points"]]


def test_t85_goes_from_start_to_certificate(lab, program):
    run = start(lab, program, "aashto-t85", options=runs.T85_OPTIONS)
    program.post(f"{run}readings/", readings(runs.T85))
    certificate = signed(lab, program, run)
    assert values(certificate)["apparent_specific_gravity"] == "2.741"
    assert (certificate["points"], certificate["links"]) == ([], [])


def test_t265_goes_from_start_to_certificate(lab, program):
    run = start(lab, program, "aashto-t265", {"balance": "B1"}, options=runs.T265_OPTIONS)
    program.post(f"{run}readings/", readings(runs.T265))
    assert values(signed(lab, program, run)) == {"moisture_content": "11.8"}


def test_a_method_says_whether_it_is_a_series_and_what_its_links_fill(program):
    described = {each["id"]: each for each in program.items("methods/")}
    curve, core = described["moisture-density"], described["core-displacement"]
    assert curve["series"] == {
        "x": {"label": "Moisture content", "unit": "%", "decimals": 1},
        "y": {"label": "Dry density", "unit": "kg/m³", "decimals": 0},
    }
    assert (curve["usual_determinations"], curve["most_determinations"]) == (5, 8)
    assert core["series"] is None
    link = next(each for each in core["entries"] if each["key"] == "reference_density")
    assert (link["kind"], link["fills"][0]) == ("link", "max_dry_density")


def test_a_curve_gains_a_point_loses_one_and_is_signed(lab, program):
    run = start(lab, program, "moisture-density", {"balance": "B1"}, determinations=2)
    program.post(f"{run}readings/", readings(MOULD))
    program.post(f"{run}readings/", readings(POINTS[1], 1))
    so_far = program.post(f"{run}readings/", readings(POINTS[0], 2))["unapproved"]
    assert points(so_far) == [(2, "10.0", "1857"), (1, "11.0", "1959")]
    assert [each["code"] for each in so_far["findings"]] == ["no-peak"]

    spoilt = POINTS[2] | {"mould_and_soil": "3000", "W": "132.6"}
    for number, point in enumerate([spoilt, *POINTS[2:]], 3):
        program.post(f"{run}determinations/", {})
        program.post(f"{run}readings/", readings(point, number))
    absent = program.post(f"{run}set-aside/", {"determination": 9, "reason": "Spilt"}, 409)
    assert "9 is not in use" in absent["message"]
    program.post(f"{run}set-aside/", {"determination": 3, "reason": "Spilt"})

    certificate = signed(lab, program, run)
    assert values(certificate) == {"max_dry_density": "1973", "optimum_moisture": "11.6"}
    assert points(certificate)[2:] == [
        (4, "12.0", "1972"),
        (5, "13.0", "1969"),
        (6, "14.0", "1925"),
    ]


def test_calculate_gives_points_only_for_a_series(program):
    curve = {"method": "moisture-density", "run": MOULD, "determinations": POINTS[:1]}
    core = {"method": "core-displacement", "determinations": [CORE]}
    first, second = program.post("calculate/", [curve, core])
    assert points(first) == [(1, "10.0", "1857")]
    assert "points" not in second


def test_a_core_chooses_from_the_projects_reference_densities(lab, program):
    curve = runs.certify_curve(lab)
    figures = references.SuppliedFigures("Fill", "1850", "13.0", False, "Their report 7")
    for _ in range(2):
        last = references.add_from_client(by=lab.technician, project=lab.project, figures=figures)
    references.retire(by=lab.supervisor, reference=last, reason="Entered twice")
    keys = ("number", "max_dry_density", "certificate", "why_not_on_offer")
    assert program.items("reference-densities/?project=J1", *keys) == [
        (1, "1973", curve.number, None),
        (2, "1850", None, None),
        (3, "1850", None, "Retired"),
    ]

    run = start(lab, program, "core-displacement", {"balance": "B1"})
    offered = program.post(f"{run}readings/", readings(CORE))["unapproved"]["links_on_offer"]
    assert [(each["reference_density"], each["readings"]) for each in offered] == [
        (1, {"max_dry_density": "1973", "optimum_moisture": "11.6"}),
        (2, {"max_dry_density": "1850", "optimum_moisture": "13.0"}),
    ]
    retired = program.post(f"{run}readings/", readings({"reference_density": "3"}), 400)
    assert "not on offer" in retired["fields"]["readings[0].value"]
    chosen = program.post(f"{run}readings/", readings({offered[0]["key"]: offered[0]["value"]}))
    certificate = signed(lab, program, run)
    (link,) = certificate["links"]
    assert (link["reference_density"], link["certificate"]) == (1, curve.number)
    assert chosen["links"] == [link]
    assert values(certificate)["compaction"] == "91.0"  # 1796.2 / 1973
