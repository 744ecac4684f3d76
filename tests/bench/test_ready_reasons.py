"""A correction's ready-made reasons, with no script."""

import pytest

from density.bench.services import batches
from density.methods.catalogue import methods
from tests.support.example_lab import CORE, history_of


@pytest.fixture
def run(lab):
    return lab.start("core-displacement", CORE)


def correction(run):
    reading = run.readings.filter(key="A").latest("pk")
    return reading.value, reading.reason, reading.weighed_again


@pytest.mark.parametrize("page", ["", "steps/core/"])
@pytest.mark.parametrize(
    ("button", "is_new_weighing"), [("Misread", False), ("Measured again", True)]
)
def test_one_press_saves_the_correction(lab, run, page, button, is_new_weighing):
    lab.bench.open(f"/runs/{run}/{page}").press(button, {"d1-A": "1410"})
    assert correction(run) == ("1410", button, is_new_weighing)


def test_words_that_were_typed_are_kept_after_it(lab, run):
    lab.bench.open(run).press("Misread", {"d1-A": "1410", "reason": "glare: sun on the display"})
    assert correction(run) == ("1410", "Misread: glare: sun on the display", False)


def test_after_a_refusal_another_press_takes_the_place_of_the_first(lab, run):
    page = lab.bench.open(run).press("Measured again", {"d1-A": "141o"})
    assert page.value("reason") == "Measured again"
    page.press("Typing mistake", {"d1-A": "1410"})
    assert correction(run) == ("1410", "Typing mistake", False)


def test_in_a_batch_it_is_the_reason_of_its_own_run_only(lab):
    batch = batches.start(
        by=lab.technician,
        samples=[lab.sample(), lab.sample()],
        method=methods()["core-displacement"],
        options={},
        equipment={"balance": lab.balance},
    )
    runs = list(batch.runs.order_by("pk"))
    for run in runs:
        lab.enter(run, {"A": "1400"})
    page = lab.bench.open(f"/batches/{batch}/steps/core/")
    page = page.press("Wrong box", {f"{run}-d1-A": "1410" for run in runs})
    assert [history_of(run, "A") for run in runs] == [["1400", "1410"], ["1400"]]
    assert "Give a reason" in page.errors
