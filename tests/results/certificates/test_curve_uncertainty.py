"""A curve's budget against a seeded Monte Carlo, whose spline is written out here in floats."""

from random import Random
from statistics import stdev

import pytest

from density.lab.method_settings import change_method_settings
from density.results.certificates.snapshot import budget
from tests.support.curves import METHOD, POINTS, start_curve
from tests.support.example_lab import state

from .test_uncertainty import BALANCE, Trial

TRIALS = 12_000  # the standard error of the simulated deviation is then 0.65 %
VOLUME = 2  # U, at k = 2


def peak(points):
    """The second derivatives by relaxation, and the crest by bisecting on the slope."""
    x, y = zip(*sorted(points), strict=True)
    h = [x[i + 1] - x[i] for i in range(len(x) - 1)]
    m = [0.0] * len(x)
    for _ in range(14):
        for i in range(1, len(h)):
            bend = 6 * ((y[i + 1] - y[i]) / h[i] - (y[i] - y[i - 1]) / h[i - 1])
            m[i] = (bend - h[i - 1] * m[i - 1] - h[i] * m[i + 1]) / (2 * (h[i - 1] + h[i]))

    def at(w):
        i = sum(knot <= w for knot in x[1:-1])
        a, b = (x[i + 1] - w) / h[i], (w - x[i]) / h[i]
        return a * y[i] + b * y[i + 1] + ((a**3 - a) * m[i] + (b**3 - b) * m[i + 1]) * h[i] ** 2 / 6

    top = y.index(max(y))
    low, high = x[top - 1], x[top + 1]
    while high - low > 1e-4:
        middle = (low + high) / 2
        low, high = (middle, high) if at(middle + 1e-6) > at(middle) else (low, middle)
    return low, at(low)


def model(trial):
    empty, volume = trial.digit("4250"), trial.digit("944") + trial.error(VOLUME)
    points = []
    for each in POINTS:
        tare, wet, dry, full = (trial.mass(each[k]) for k in ("tare", "W", "D", "mould_and_soil"))
        w = 100 * (wet - dry) / (dry - tare)
        points.append((w, 100_000 * (full - empty) / volume / (100 + w)))
    optimum, maximum = peak(points)
    return {"max_dry_density": maximum, "optimum_moisture": optimum}


@pytest.mark.thorough
def test_the_budget_agrees_with_monte_carlo(lab):
    lab.log(lab.balance, days_ago=9, uncertainty=str(BALANCE))
    mould = lab.instrument("mould", "M1")
    lab.log(mould, mass="4250", volume="944", uncertainty=str(VOLUME))
    found, gaps = budget.calculate_budgets(state(start_curve(lab, figures={}, mould=mould)))
    dice = Random(2026)
    trials = [model(Trial(dice)) for _ in range(TRIALS)]
    assert gaps == []
    # The optimum is not quite linear in the readings, which a first-order budget cannot see.
    for key, within in (("max_dry_density", 0.02), ("optimum_moisture", 0.05)):
        simulated = stdev(trial[key] for trial in trials)
        assert found[key].combined == pytest.approx(simulated, rel=within), key


def test_repeatability_is_of_the_whole_test_and_a_hand_reading_has_no_budget(lab):
    settings = {METHOD: {"repeatability.max_dry_density": "12"}}
    change_method_settings(by=lab.manager, limits={}, settings=settings)
    run = start_curve(lab)
    found, gaps = budget.calculate_budgets(state(run))
    assert found["max_dry_density"].parts["Repeatability"] == 12
    assert "“Volume of the mould” was typed, so only its last digit counts." in gaps

    hand = {"hand_max_dry_density": "1805", "hand_optimum_moisture": "14.5", "hand_reason": "Flat"}
    lab.enter(run, hand, 0)
    assert state(run).outcome.reportable
    assert budget.build_budget(state(run)).results == []
