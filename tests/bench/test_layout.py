"""What a step and a worksheet put in view, and what they fold away."""

from datetime import timedelta

from density.lab import clock
from tests.support.example_lab import ALL_PASSING, CORE, T127, history_of


def words(elements):
    return [" ".join(each.get_text(" ").split()) for each in elements]


def in_table(page):
    return [box["name"] for box in page.html.select("[aria-label=Worksheet] [data-box]")]


def test_a_column_is_headed_by_its_bottle_once_that_is_known(lab):
    run = lab.start("rms-t127", {"pycnometer": "F2"}, {}, options=ALL_PASSING)
    heads = ["Bottle F2 Determination 1", "Determination 2"]
    assert words(lab.bench.open(f"/runs/{run}/steps/soil/").html.select("legend")) == heads
    sheet = lab.bench.open(run).html.select_one("[aria-label=Worksheet]")
    assert words(sheet.select("thead th"))[1:] == heads


def test_a_stop_marks_its_steps_and_its_box_keeps_the_focus_until_it_is_put_right(lab):
    run = lab.start("rms-t127", *({**each, "M2": ""} for each in T127), options=ALL_PASSING)
    page = lab.bench.open(f"/runs/{run}/steps/soil/").press("Save and go on", {"d2-M2": "87.0"})
    assert words(page.html.select(".steps li"))[:2] == [
        "! Weigh the empty bottle , stopped",
        "! Weigh with dry soil , stopped",
    ]
    [focused] = page.html.select("[autofocus]")
    assert focused["name"] == "d2-M2"  # and not the first determination's, which is empty
    assert "must be more than M1" in focused.find_parent(class_="box").get_text()
    page = page.press("Typing mistake", {"d1-M2": "915.3", "d2-M2": "887.0"})
    assert not page.html.select(".stopped")


def test_a_cores_table_has_its_five_readings_and_any_other_that_is_used(lab):
    run = lab.start("core-displacement", CORE)
    assert in_table(lab.bench.open(run)) == ["d1-tare", "d1-W", "d1-A", "d1-V", "d1-D"]
    page = lab.bench.open(run).press("Save", {"d1-pour_2": "10", "d0-max_dry_density": "1850"})
    assert in_table(page) == ["d1-tare", "d1-W", "d1-A", "d1-V", "d1-pour_2", "d1-D"]
    assert "Compaction and voids Maximum dry density 1850 kg/m³" in words(
        page.html.select("summary")
    )


def test_a_fold_with_a_slip_in_it_is_open(lab):
    page = lab.bench.open(lab.start()).press("Save", {"d0-max_dry_density": "185o"})
    [fold] = page.html.select("main details[open]")
    assert fold.select_one("[name=d0-max_dry_density]")["value"] == "185o"


def test_a_running_timer_is_in_the_table_and_is_stopped_there_with_what_was_typed(lab):
    with clock.frozen_at(began := clock.now() - timedelta(hours=16)):
        run = lab.start("aashto-t85")
        lab.bench.open(f"/runs/{run}/steps/preparation/").press("Start a timer")
    with clock.frozen_at(began + timedelta(hours=16)):
        page = lab.bench.open(run)
        assert "d1-soak_h" in in_table(page)
        page = page.press("Stop the timer", {"d1-B": "4112"})
    assert (history_of(run, "soak_h"), history_of(run, "B")) == (["16.00"], ["4112"])
    assert "Stop the timer" not in page.text
