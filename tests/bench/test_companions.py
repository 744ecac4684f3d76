"""T 85 and T 265 at the bench: timers, batches, drying and equipment."""

from datetime import timedelta

import pytest

from density.bench import doubts
from density.bench.models import Run
from density.lab import clock
from density.lab.models import Lab
from density.results.certificates.snapshot.drafts import build_draft
from tests.support.example_lab import codes, days_ago, history_of, results, state, unfit

GO = "Save and go on"
STONES = {"B": "4112", "C": "2550", "T": "23.0", "A": "3982"}


def start_batch(lab, method_id):
    with days_ago(3):
        samples = [lab.sample(reference=name).pk for name in ("TP1", "TP2")]
    page = lab.bench.open(f"/batches/new/{method_id}/").press("Start the batch", samples=samples)
    return page, list(Run.objects.order_by("pk"))


def boxes(runs, **columns):
    return {
        f"{run.number}-d1-{key}": text
        for key, texts in columns.items()
        for run, text in zip(runs, texts, strict=True)
    }


def doubt_codes(run):
    return [doubt.code for doubt in doubts.about_run(state(run))]


def test_a_batch_of_stones_is_soaked_on_one_timer_and_raises_no_doubt(lab):
    lab.balance = lab.instrument("balance", "B5", capacity=15000, readability="1")
    lab.calibrate_the_bench()
    with days_ago(3):
        samples = [lab.sample(reference=name).pk for name in ("TP1", "TP2")]
    with clock.frozen_at(began := clock.now() - timedelta(hours=16)):
        page = lab.bench.open("/batches/new/aashto-t85/")
        page = page.press("Start the batch", samples=samples, uses_balance=lab.balance.pk)
        page = page.press("Start a timer for all")
    assert len(page.html.select(".task")) == 3
    runs = list(Run.objects.order_by("pk"))
    assert {timer.due_at for run in runs for timer in run.timers.all()} == {
        began + timedelta(hours=15)
    }
    page = page.press("Stop them all").press(GO)
    page = page.press(GO, boxes(runs, B=("4112", "2540")))
    page = page.press(GO, boxes(runs, C=("2550", "1596"), T=("23.0", "23.0")))
    page.press(GO, boxes(runs, A=("3982", "2512")))
    # 3982 / 1562 and 2512 / 944.
    assert [results(run)["bulk_specific_gravity"] for run in runs] == ["2.549", "2.661"]
    for run in runs:
        assert (history_of(run, "soak_h"), codes(run), doubt_codes(run)) == (["16.00"], [], [])


def test_a_soak_timer_that_runs_on_after_the_stones_are_weighed_is_doubted(lab):
    with days_ago(3):
        run = lab.start("aashto-t85")
    with clock.frozen_at(began := clock.now() - timedelta(hours=16)):
        page = lab.bench.open(f"/runs/{run}/steps/preparation/").press("Start a timer")
    with clock.frozen_at(began + timedelta(hours=4)):
        lab.enter(run, STONES)
    page.press("Stop the timer")
    assert "timer-ran-on" in doubt_codes(run)


def test_a_batch_of_tins_shows_each_ones_number_when_it_comes_out_of_the_oven(lab):
    lab.calibrate_the_bench()
    page, runs = start_batch(lab, "aashto-t265")
    assert not page.html.select("details [data-vessel]")
    wet = boxes(runs, container=("<7>", "12"), tare=("30.5", "50.0"), W=("62.6", "170.0"))
    page = page.press(GO, wet)
    assert [" ".join(each.get_text().split()) for each in page.html.select("legend .vessel")] == [
        "Container <7>",
        "Container 12",
    ]
    page.press(GO, boxes(runs, D=("58.2", "150.0")))
    assert [results(run) for run in runs] == [{"moisture_content": w} for w in ("15.9", "20.0")]
    assert [codes(run) + doubt_codes(run) for run in runs] == [[], []]


def test_a_tin_is_timed_in_the_oven_and_dried_to_constant_mass(lab):
    with days_ago(3):
        run = lab.start("aashto-t265", {"container": "7", "tare": "50.0", "W": "170.0"})
    with clock.frozen_at(clock.now() - timedelta(hours=16)):
        page = lab.bench.open(f"/runs/{run}/steps/dry/").press("Start a timer")
    assert "Container 7" in page.text
    page.press("Stop the timer")
    for weighing in ("151.0", "150.0"):  # 1 % of the soil
        lab.enter(run, {"drying": weighing})
    assert results(run) == {}
    lab.enter(run, {"drying": "150.00"})
    assert (results(run), codes(run)) == ({"moisture_content": "20.0"}, [])
    assert history_of(run, "drying_h") == ["16.00"]


def test_a_heavy_drying_weighing_with_a_comma_is_asked_about(lab):
    page = lab.bench.open(f"/runs/{lab.start('aashto-t85')}/steps/dry/")
    assert "ambiguous" in page.press(GO, {"d1-drying": "12,500"}).errors


@pytest.mark.parametrize(
    ("method_id", "balance", "needs", "limit"),
    [
        ("aashto-t85", (4200, "1"), "at least 5000 g.", {"t85_balance_capacity": "4000"}),
        ("aashto-t85", (30000, "5"), "1 g or finer.", {"t85_balance_step": "5"}),
        ("aashto-t265", (30000, "1"), "0.1 g or finer.", {"t265_balance_step": "1"}),
    ],
)
def test_a_balance_must_suit_the_labs_limits(lab, method_id, balance, needs, limit):
    item = lab.instrument("balance", "B5", capacity=balance[0], readability=balance[1])
    run = lab.start(method_id, balance=item)
    assert unfit(run).endswith(f"this lab needs {needs}")
    lab.visit(lab.manager).open("/settings/methods/").press("Save", limit)
    assert unfit(run) == ""


def test_a_limit_of_some_thousand_grams_is_never_read_as_a_few(lab):
    page = lab.visit(lab.manager).open("/settings/methods/").press("Save", t85_sample_50="8,500")
    assert "ambiguous" in page.html.select_one("details[open]").get_text()
    assert Lab.current().limits == {}


def test_a_run_prints_as_the_standard_that_it_followed(lab):
    runs = [lab.start("aashto-t85", STONES, options={"standard": s}) for s in ("t85", "c127")]

    def printed():
        return [build_draft(state(run)).method.designation for run in runs]

    page = lab.visit(lab.manager).open("/settings/methods/")
    page = page.press("Save", {"aashto-t85.designation": "WI 12"})
    assert printed() == ["WI 12 (AASHTO T 85)", "ASTM C127"]
    page.press("Save", {"aashto-t85.designation.c127": "WI 13"})
    assert printed() == ["WI 12 (AASHTO T 85)", "WI 13 (ASTM C127)"]
