"""Captured lines, typing twice, constant mass, and timers for each beaker."""

from datetime import timedelta

import pytest

from density.lab import clock
from tests.support.example_lab import ALL_PASSING, WEIGHED, history_of, results, state

GO = "Save and go on"


def step(lab, run, key):
    return lab.bench.open(f"/runs/{run}/steps/{key}/")


def test_a_balances_line_is_kept_and_marked_and_an_unstable_one_is_refused(lab):
    run = lab.start()
    page = step(lab, run, "core").press(GO, {"d1-A": "US,+01400.50  g"})
    assert "was not stable" in page.errors
    page.press(GO, {"d1-A": "ST,+01400.50  g"})
    reading = run.readings.get(key="A")
    assert (reading.text, reading.value, reading.source) == (
        "ST,+01400.50  g",
        "1400.50",
        "balance",
    )
    assert "Core (A) bal 1400.50" in step(lab, run, "dry").text


def test_a_calibration_takes_lines_and_keeps_them(lab):
    typed = {"Wf": "S S     170.00 g", "Wi1": "668.00", "Ti1": "20"}
    page = lab.bench.open(lab.flasks[0]).follow("Calibrate").press("Save the calibration", typed)
    assert "From the balance S S 170.00 g" in page.follow("Card to print").text


def test_a_connection_needs_readable_settings_and_passes_only_its_own_makes_lines(lab):
    page = lab.bench.open(lab.balance).follow("Connect and test")
    assert "Simulated" not in page.text
    assert "such as 2400 7E1" in page.press("Save", make="mettler", serial_settings="fast").errors
    page.press("Save", serial_settings="4800 7e2")
    link = step(lab, lab.start(), "core").html.select_one("[data-balances]")
    assert (
        '"baudRate": 4800, "dataBits": 7, "parity": "even", "stopBits": 2' in link["data-balances"]
    )

    def check(line):
        return lab.bench.app.get(f"/equipment/{lab.balance.pk}/line/", {"line": line}).json

    assert check("S S     123.45 g") == {"mass": "123.45 g"}
    assert "not a line that this make sends" in check("     123.45 g")["problem"]  # "S D" was lost


@pytest.fixture
def twice(lab):
    lab.set(type_twice=True)
    return lab


def test_a_typed_mass_is_asked_for_again_with_the_first_hidden(twice):
    run = twice.start()
    page = step(twice, run, "core").press(GO, {"d1-A": "1400.5"})
    assert (page.value("d1-A"), history_of(run, "A")) == ("", [])
    assert "Type it again" in page.text
    assert "1400.5" not in page.text
    assert "Type it again" in page.press(GO).text
    page = page.press(GO, {"d1-A": "1040.5"})
    assert "The two entries differ" in page.text
    page.press(GO, {"d1-A": "1040,5"})
    assert history_of(run, "A") == ["1040.5"]


def test_a_correction_is_asked_for_twice_and_an_empty_second_entry_withdraws_nothing(twice):
    run = twice.start("core-displacement", {"A": "1400"})
    page = step(twice, run, "core").press(GO, {"d1-A": "1410", "reason": "Reweighed"})
    page = page.press(GO)
    assert history_of(run, "A") == ["1400"]
    page.press(GO, {"d1-A": "1410"})
    assert history_of(run, "A") == ["1400", "1410"]


@pytest.mark.parametrize(
    ("method", "options", "key", "typed", "asked"),
    [
        ("core-displacement", {}, "core", {"d1-A": "S S    1400.0 g"}, False),
        ("core-displacement", {}, "volume", {"d1-V": "695"}, False),
        ("rms-t127", ALL_PASSING, "soil", {"d1-M2": "915.3"}, False),
        ("rms-t127", {}, "sieve", {"d0-sample_mass": "4210"}, True),
        ("tmh1-b15", {}, "empty", {"d1-E": "170.00", "d1-pycnometer": "F1"}, False),
        ("tmh1-b15", {}, "empty", {"d1-E": "170.00", "d1-pycnometer": "F2"}, True),
        ("tmh1-b15", {}, "ssd", {"d1-B": "475.18"}, True),
    ],
)
def test_it_is_not_asked_where_something_else_checks(twice, method, options, key, typed, asked):
    twice.calibrate(twice.flasks[0])
    page = step(twice, twice.start(method, options=options), key).press(GO, typed)
    assert ("Type it again" in page.text) == asked


def test_constant_mass_is_judged_on_the_soil_and_enters_the_dry_mass(lab):
    run = lab.start("core-displacement", {"tare": "400", "W": "900", "A": "1400", "V": "695"})
    page = step(lab, run, "dry").press(GO, {"d1-drying": "847.6"})
    assert "weigh it again" in page.text
    # 0.6 g is 0.07 % of what is on the pan, but 0.13 % of the soil.
    page = page.press(GO, {"d1-drying": "847.0"})
    assert "0.13 % of the soil, not under 0.1 %" in page.text
    assert history_of(run, "D") == []
    assert "it is at constant mass" in page.press(GO, {"d1-drying": "847.0"}).text
    page.press(GO, {"d1-drying": "847.0"})  # a double click
    assert history_of(run, "drying") == ["847.6", "847.0", "847.0"]
    assert results(run)["moisture_content"] == "11.9"
    assert not lab.approve(lab.submit(run)).snapshot["test"]["corrections"]


def test_the_labs_limit_applies_and_constant_mass_excuses_a_short_time_in_the_oven(lab):
    lab.visit(lab.manager).open("/settings/methods/").press("Save", constant_mass="0.5")
    run = lab.start("aashto-t100", {"oven_h": "5", "drying": "50.30"}, options=WEIGHED)
    assert [warning.code for warning in state(run).outcome.warnings] == ["time"]
    lab.enter(run, {"drying": "50.10"})
    assert history_of(run, "Wo") == ["50.10"]
    assert not state(run).outcome.warnings


def test_each_beaker_has_its_own_settling_timer_and_today_puts_the_next_due_first(lab):
    run, began = lab.start("rms-t129"), clock.now()
    with clock.frozen_at(began):
        page = step(lab, run, "preparation").press("Start a timer")  # the oven, for 18 h
        page = page.press(GO, {"d1-settling_temperature": "20"}).press("Start beaker 1")
        page = page.press("Start beaker 2", {"d1-settling_temperature": "30"})
        lines = lab.bench.open("/").html.select("[data-seconds-left]")
    assert [(each.get_text().split(":")[0], each["data-seconds-left"]) for each in lines] == [
        ("Settling, beaker 2", "390"),
        ("Settling, beaker 1", "495"),
        ("Time in the oven", "64800"),
    ]
    with clock.frozen_at(began + timedelta(minutes=9)):
        page = page.press("Start 1 again").press("Stop 2")
    (running,) = run.timers.filter(key="settling_temperature", stopped_at=None)
    assert (running.beaker, running.due_at) == (1, began + timedelta(minutes=15, seconds=30))
