"""A demo of a given number of runs: of each density method in turn, in each state in turn."""

from datetime import datetime, timedelta
from decimal import Decimal
from itertools import cycle, islice, product
from typing import Any

from density.bench.models import Status
from density.lab import clock
from density.samples import register

from . import copies
from .empty_lab import DemoLab
from .runs import SOAK, DemoRun
from .timeline import Story, later, play
from .weighings import CORE, RECIPES, Recipe

DAYS_AGO = {  # that a run began, by how it ends
    Status.APPROVED: 9,
    Status.SUBMITTED: 3,
    Status.IN_PROGRESS: 1,
    Status.RETURNED: 5,
    Status.VOIDED: 6,
}


def add(demo: DemoLab, runs: int) -> None:
    scenarios = list(product(DAYS_AGO, RECIPES))
    if runs > 2 * len(scenarios) + copies.PATTERNS:
        # The work in hand does not grow with the years.
        scenarios *= 2
        copies.add(demo, runs - len(scenarios))
    else:
        scenarios = list(islice(cycle(scenarios), runs))
    scenarios.sort(key=lambda each: -DAYS_AGO[each[0]])
    for n, (ending, recipe) in enumerate(scenarios):
        began = demo.calendar.ago(days=DAYS_AGO[ending], minutes=300 * (1 - n / len(scenarios)))
        play(_run(demo, recipe, n, began, ending))


def _run(demo: DemoLab, recipe: Recipe, n: int, began: datetime, ending: Status) -> Story:
    yield began
    details = {"project": demo.project, **_sample_details(recipe, n)}
    test = DemoRun.start(demo, register.register(by=demo.technician, details=details), recipe)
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


def _sample_details(recipe: Recipe, n: int) -> dict[str, Any]:
    received_at = clock.now() - timedelta(days=2)
    return {
        "reference": f"TP{n // 2 + 1}-{n % 2 + 1}",
        "location": f"Chainage {1200 + n // 2 * 150} m",
        "depth": Decimal("1.20" if n % 2 else "0.50"),
        "description": recipe.material,
        "condition": "Moist, sealed",
        "received_at": received_at,
        "sampled_on": (received_at - timedelta(days=1)).date(),
        "sampled_by": "the client",
        "sampling_method": "Driven tube" if recipe is CORE else "From a test pit",
    }
