from datetime import timedelta

import pytest

from density.bench.models import Batch, Run
from density.bench.services import lifecycle
from density.lab import clock
from tests.support.example_lab import T100, days_ago, history_of, results

GO = "Save and go on"


@pytest.fixture
def first_step(lab):
    lab.instrument("pycnometer", "F3")
    with days_ago(2):
        samples = [lab.sample(reference=f"Pit {letter}").pk for letter in "ABC"]
    form = lab.bench.open("/batches/new/").follow("AASHTO T 100")
    assert "Tick the samples" in form.press("Start the batch").errors
    form.press("Start the batch", samples=samples, wa_from="weighed")
    return form.press("Start the batch")  # a double click


@pytest.fixture
def runs(first_step):
    return list(Batch.objects.get().runs.order_by("pk"))


def for_all(runs, *keys):
    """Each run has a flask of its own, F1 to F3."""
    return {
        f"{run}-d1-{key}": f"F{run.number[-1]}" if key == "pycnometer" else T100[key]
        for run in runs
        for key in keys
    }


def test_a_batch_is_worked_a_step_at_a_time_and_submitted_together(first_step, runs):
    page = first_step.press(GO, for_all(runs, "pycnometer", "Wo"))
    page = page.press(GO, done_soak=True, soak_h="16")
    page = page.press(GO, for_all(runs, "Wb", "Tx") | {f"{runs[2]}-d1-Tx": "17"})
    assert "Pit C: Temperature (Tx) was 17 °C" in page.text
    page = page.press(GO, for_all(runs, "Wa")).press("Submit the 2 that are ready")
    assert [results(run) for run in runs] == [{"specific_gravity": "2.70"}] * 3
    assert [history_of(run, "soak_h") for run in runs] == [["16"]] * 3
    assert [run.status for run in Run.objects.order_by("pk")] == ["submitted"] * 2 + ["in-progress"]
    assert "needs the technician's comment" in page.text


@pytest.mark.thorough
def test_a_slip_in_one_flask_holds_up_only_that_one(first_step, runs):
    page = first_step.press(GO, for_all(runs, "pycnometer", "Wo") | {f"{runs[1]}-d1-Wo": "5o.1"})
    assert "Nothing was saved for Pit B" in page.errors
    assert page.value(f"{runs[1]}-d1-Wo") == "5o.1"
    assert [history_of(run, "Wo") for run in runs] == [["50.10"], [], ["50.10"]]
    assert page.press(GO, for_all(runs[1:2], "Wo")).path.endswith("/preparation/")


def test_one_press_times_every_flask_and_today_shows_one_line(lab, runs):
    with clock.frozen_at(began := clock.now()):
        page = lab.bench.open(runs[0].batch).follow("Soak and").press("Start a timer for all")
    assert len(lab.bench.open("/").html.select("[data-seconds-left]")) == 1
    with clock.frozen_at(began + timedelta(hours=13)):
        page.press("Stop them all")
    assert [history_of(run, "soak_h") for run in runs] == [["13.00"]] * 3


def test_the_shared_checklist_never_overwrites_a_runs_own_time(lab, runs):
    lab.enter(runs[0], {"soak_h": "20"})
    lab.bench.open(runs[0].batch).follow("Soak and").press(GO, soak_h="16")
    assert [history_of(run, "soak_h") for run in runs] == [["20"], ["16"], ["16"]]


def test_what_was_typed_for_a_run_since_voided_is_read_back(lab, first_step, runs):
    lifecycle.void(by=lab.technician, run_id=runs[0].pk, reason="Dropped")
    page = first_step.press(GO, for_all(runs, "pycnometer", "Wo"))
    assert "Oven-dry soil (Wo): 50.10" in page.errors
    assert history_of(runs[1], "Wo") == ["50.10"]


@pytest.mark.thorough
def test_a_result_that_changed_after_the_page_was_shown_is_not_submitted(lab, runs):
    for run in runs:
        lab.enter(run, T100 | {"pycnometer": f"F{run.number[-1]}"})
    page = lab.bench.open(runs[0].batch)
    lab.enter(runs[0], {"Wb": "699.00"}, reason="Reweighed")
    assert f"review: {runs[1]}, {runs[2]}." in page.press("Submit the 3 that are ready").text
