"""Good work has nothing to accept."""

from datetime import timedelta

import pytest

from density.lab import clock
from density.results.doubts.after_issue import awaiting_decision
from tests.support.example_lab import PASSWORD, state

from .helpers import APPROVE, GO, GOOD, batch_of, each_method, review

LOUD = ".note.warning:not([hidden]), .note.error"
TIMES = {"soak_h": "24", "boil_min": "12", "boil_h": "1"}


class Bench:
    """Works through the pages a step at a time, with the clock moving as it would."""

    def __init__(self, lab, method):
        self.lab, self.method, self.now = lab, method, clock.now() - timedelta(days=20)
        for code in ("F3", "F4"):
            lab.instrument("pycnometer", code)

    def after(self, **wait):
        self.now += timedelta(**wait)
        return clock.frozen_at(self.now)

    def boxes(self, place):
        """For the run at this place in a batch, which has flasks of its own."""
        return {
            f"d{number}-{key}": f"F{2 * place + number}" if key == "pycnometer" else text
            for number, column in enumerate(GOOD[self.method][1], 1)
            for key, text in (column | TIMES).items()
        }

    def work(self, address, runs, typed):
        for step in state(runs[0]).steps:
            with self.after(hours=26 if step.tasks else 0.5):
                page = self.lab.visit(self.lab.technician).open(f"{address}steps/{step.key}/")
                page = page.press(GO, {name: typed[name] for name in page.names if name in typed})
                assert not page.html.select(LOUD), page.text

    def alone(self):
        with self.after(days=1):
            options, columns, _ = GOOD[self.method]
            run = self.lab.start(self.method, *({} for _ in columns), options=options)
        self.work(run.get_absolute_url(), [run], self.boxes(0))
        return [run]

    def in_a_batch(self):
        with self.after(days=1):
            batch, runs = batch_of(self.lab, self.method, [self.lab.sample(), self.lab.sample()])
        typed = {
            f"{run}-{name}": text
            for place, run in enumerate(runs)
            for name, text in self.boxes(place).items()
        }
        self.work(batch.get_absolute_url(), runs, typed | TIMES)
        return runs


@each_method
@pytest.mark.thorough
def test_a_conforming_run_alone_and_in_a_batch_with_flasks_used_again_next_day(lab, method):
    bench = Bench(lab, method)
    runs = [*bench.alone(), *bench.in_a_batch(), *bench.alone()]
    for run in runs:
        page = lab.bench.open(run)
        assert not page.html.select(LOUD), page.text
        assert "is submitted for review" in page.press("Submit for review").text
    for run in runs:
        page = review(lab, run)
        assert not page.html.select(f"aside :is({LOUD})"), page.text
        assert "is approved" in page.press(APPROVE, password=PASSWORD).text
    lab.calibrate_the_bench()
    assert not awaiting_decision()
