"""A demo of a given number of runs: of each density method in turn, in each state in turn."""

from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from itertools import cycle, groupby, islice, product

from density.bench.models import Status
from density.lab import clock
from density.samples import register
from density.samples.models import Sample

from . import copies, jobs
from .empty_lab import DemoLab
from .runs import SOAK, DemoRun
from .timeline import Story, later, play
from .weighings import RECIPES, Recipe

DAYS_AGO = {  # that a run began, by how it ends
    Status.APPROVED: 9,
    Status.SUBMITTED: 3,
    Status.IN_PROGRESS: 1,
    Status.RETURNED: 5,
    Status.VOIDED: 6,
}


def add(demo: DemoLab, runs: int) -> None:
    scenarios = list(product(DAYS_AGO, RECIPES))
    if is_large := runs > 2 * len(scenarios) + copies.PATTERNS:
        # The work in hand does not grow with the years.
        scenarios *= 2
        copies.add(demo, runs - len(scenarios))
    else:
        scenarios = list(islice(cycle(scenarios), runs))
    scenarios.sort(key=lambda each: -DAYS_AGO[each[0]])
    for ending, group in groupby(enumerate(scenarios), key=lambda each: each[1][0]):
        recipes = {n: recipe for n, (_, recipe) in group}
        with clock.frozen_at(demo.calendar.ago(days=DAYS_AGO[ending] + 2, hours=5)):
            samples = _receive(demo, recipes, as_job=is_large)
        for (n, recipe), sample in zip(recipes.items(), samples, strict=True):
            began = demo.calendar.ago(days=DAYS_AGO[ending], hours=5 * (1 - n / len(scenarios)))
            play(_run(demo, sample, recipe, n, began, ending))


def _receive(demo: DemoLab, recipes: Mapping[int, Recipe], *, as_job: bool) -> list[Sample]:
    new = [
        jobs.new_sample(
            f"TP{n // 2 + 1}-{n % 2 + 1}",
            f"Chainage {1200 + n // 2 * 150} m",
            "1.20" if n % 2 else "0.50",
            recipe,
        )
        for n, recipe in recipes.items()
    ]
    if as_job:
        return jobs.book_in(demo, demo.project, f"PO-{400 + min(recipes):05}", new)[1]
    shared = {"project": demo.project, "received_at": clock.now()}
    return [register.register(by=demo.technician, details={**shared, **n.details}) for n in new]


def _run(
    demo: DemoLab, sample: Sample, recipe: Recipe, n: int, began: datetime, ending: Status
) -> Story:
    yield began
    test = DemoRun.start(demo, sample, recipe)
    if ending in (Status.IN_PROGRESS, Status.VOIDED):
        yield from _part_done(test, ending)
        return
    if ending == Status.SUBMITTED and n % 2:
        test.columns[0].update([recipe.short_time])
    right, is_mistyped = test.columns[0][recipe.mass], n % 3 == 0
    if is_mistyped:
        test.columns[0][recipe.mass] = str(Decimal(right) + 9)
    for step in test.state.steps:
        yield later(26 * 60 if any(entry.key == SOAK for entry in step.entries) else 25)
        test.enter([step])
    if is_mistyped:
        test.correct(recipe.mass, right, "Keying slip")
    test.answer_warnings("Checked against the bench note. The value stands.")
    test.submit()
    yield later(120)
    if ending == Status.RETURNED:
        test.send_back(f"Please check {recipe.mass} against the bench note.")
    elif ending == Status.APPROVED:
        test.approve()


def _part_done(test: DemoRun, ending: Status) -> Story:
    for step in test.first_day[:3]:
        yield later(25)
        test.enter([step])
    if ending == Status.VOIDED:
        test.void("The sample was spilled.")
    else:
        yield max(clock.now(), test.demo.calendar.ago(hours=14))
        test.start_soaking()
