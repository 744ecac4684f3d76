"""On a laptop, a review shows the readings, the results and the doubts with no scrolling."""

import pytest

from density.methods.catalogue import methods
from density.methods.conformity import Limits
from density.results.specifications import specifying
from tests.support.companion_runs import OVERSIZE, T85, T85_OPTIONS, T265, T265_OPTIONS, start_curve
from tests.support.example_lab import CORE, T100, T127, WEIGHED

pytestmark = pytest.mark.thorough
LAPTOP = {"width": 1366, "height": 800}
SHOWN = "#readings table, #corrections, .results, .conformity .status, aside .note"
T129 = {
    "pycnometer": "F1",
    "D": "668.4",
    "dish": "200.0",
    "dish_ssd": "601.7",
    "dish_dry": "596.2",
    "C": "915.6",
}
B15 = {
    "pycnometer": "F1",
    "E": "171.42",
    "B": "475.18",
    "C": "857.61",
    "A": "471.35",
    "D": "669.87",
}
AT_25 = {"T": "25"}


def one_of_each_method(lab):
    """None of the equipment is calibrated, so that each run has doubts."""
    core = lab.start("core-displacement", CORE)
    lab.enter(core, {"max_dry_density": "1900"}, 0)
    lab.enter(core, {"A": "1410"}, reason="Misread")
    sieved = lab.start("rms-t127", *T127)
    lab.enter(sieved, {"sample_mass": "4210.0", "passing_mass": "3688.5"}, 0)
    return [
        core,
        sieved,
        lab.start("rms-t129", T129 | AT_25),
        lab.start("tmh1-b15", B15 | AT_25),
        lab.start("aashto-t100", T100, T100 | {"pycnometer": "F2"}, options=WEIGHED),
        lab.start("aashto-t85", T85, options=T85_OPTIONS),
        lab.start("aashto-t265", T265, options=T265_OPTIONS),
        start_curve(lab, **OVERSIZE),
    ]


def test_each_methods_review_fits_one_screenful(shared_lab, open_as):
    limits = {
        "core-displacement": {"compaction": Limits("95"), "moisture_content": Limits("10", "14")}
    }
    specifying.add(
        by=shared_lab.supervisor,
        project=shared_lab.project,
        name="Fill",
        rule="simple",
        only_for="",
        limits=limits,
    )
    runs = [shared_lab.submit(run) for run in one_of_each_method(shared_lab)]
    assert {run.method_id for run in runs} == set(methods())
    page, too_low = open_as("supervisor", viewport=LAPTOP), {}
    for run in runs:
        page.goto(f"/runs/{run}/review/")
        assert page.locator("aside .note").count()
        lowest = max(
            box["y"] + box["height"]
            for box in (each.bounding_box() for each in page.locator(SHOWN).all())
        )
        if lowest > LAPTOP["height"]:
            too_low[run.method_id] = lowest
    assert not too_low
