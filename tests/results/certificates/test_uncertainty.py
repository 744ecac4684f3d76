"""Budgets against a seeded Monte Carlo, whose models are written out here from the methods."""

from math import sqrt
from random import Random
from statistics import fmean, stdev

import pytest

from density.equipment.services import calibrating
from density.lab.method_settings import change_method_settings
from density.lab.models import Lab
from density.methods.outcome import Fillings
from density.methods.uncertainty import Budget, expanded
from density.results.certificates.snapshot import budget
from tests.support.example_lab import ALL_PASSING, CORE, PASSWORD, T100, T127, WEIGHED, state
from tests.support.pdf_text import needs_pango, text_of

TRIALS = 40_000  # the standard error of the simulated deviation is then 0.35 %
BALANCE, THERMOMETER, FILLING, GRADUATE, LIQUID = 0.04, 0.6, 0.05, 4, 0.001  # U, at k = 2


def water(t):
    return 0.999974950 * (1 - (t - 3.983035) ** 2 * (t + 301.797) / (522528.9 * (t + 69.34881)))


class Trial:
    """One repeat of a run, with every error drawn afresh."""

    def __init__(self, dice):
        self.dice = dice
        self.thermometer, self.graduate = self.error(THERMOMETER), self.error(GRADUATE)

    def error(self, expanded):
        return self.dice.gauss(0, expanded / 2)

    def digit(self, text, readability=0.0):
        step = max(10.0 ** -len(text.partition(".")[2]), readability)
        return float(text) + self.dice.uniform(-step / 2, step / 2)

    def mass(self, text):
        return self.digit(text) + self.error(BALANCE)

    def filled(self, text):
        return self.mass(text) + self.error(FILLING)

    def temperature(self, text):
        return self.digit(text, 0.1) + self.thermometer


def t127(trial):
    def one(d):
        m1, m2 = trial.mass(d["M1"]), trial.mass(d["M2"])
        return 0.997047 * (m2 - m1) / (trial.filled(d["M4"]) - m1 - trial.filled(d["M3"]) + m2)

    return {"apparent_density": fmean(map(one, T127))}


T129 = {"pycnometer": "F1", "D": "668.4", "B": "401.7", "A": "396.2", "C": "915.6", "T": "25"}


def t129(trial):
    a, b = trial.mass(T129["A"]), trial.mass(T129["B"])
    volume = (trial.filled(T129["D"]) - trial.filled(T129["C"]) + b) / 0.997
    return {
        "particle_density": a / volume,
        "particle_density_ssd": b / volume,
        "water_absorption": 100 * (b - a) / a,
    }


B15 = {"E": "171.42", "B": "475.18", "C": "857.61", "A": "471.35", "D": "669.87", "T": "18"}


def b15(trial):
    e, b, a = (trial.mass(B15[key]) for key in "EBA")
    c, d = trial.filled(B15["C"]), trial.filled(B15["D"])
    k = water(trial.temperature(B15["T"])) / water(25)
    return {
        "bulk_relative_density": k * (a - e) / (d - e - c + b),
        "apparent_relative_density": k * (a - e) / (d - e - c + a),
        "water_absorption": 100 * (b - a) / (a - e),
    }


FILLINGS = [("667.85", "21.5"), ("667.88", "21.5"), ("667.83", "21.5")]
SOILS = [
    {"Wo": "50.10", "Wb": "698.60", "Tx": "26.5"},
    {"Wo": "61.25", "Wb": "705.70", "Tx": "25.5"},
]


def t100(trial):
    """Two determinations in one flask, whose calibration they share."""
    empty = trial.mass("170.00")
    held = fmean((trial.filled(w) - empty) / water(trial.temperature(t)) for w, t in FILLINGS)

    def one(d):
        wo, rho = trial.mass(d["Wo"]), water(trial.temperature(d["Tx"]))
        return rho / water(20) * wo / (wo + rho * held + empty - trial.filled(d["Wb"]))

    return {"specific_gravity": fmean(map(one, SOILS))}


KEROSENE = {"pycnometer": "F1", "Wo": "54.00", "Wa": "550.00", "Wb": "588.00", "Tx": "26"}


def t100_in_kerosene(trial):
    wo, density = trial.mass("54.00"), trial.digit("0.7880") + trial.error(LIQUID)
    ratio = wo / (wo + trial.filled("550.00") - trial.filled("588.00"))
    return {"specific_gravity": ratio * density / water(20)}


POURED = {**CORE, "tare": "20.0", "V": "400", "pour_2": "295"}


def core(trial):
    tare, wet, dry, mass = (trial.mass(POURED[key]) for key in ("tare", "W", "D", "A"))
    volume = sum(trial.digit(POURED[key], 5) + trial.graduate for key in ("V", "pour_2"))
    moisture = 100 * (wet - dry) / (dry - tare)
    return {
        "moisture_content": moisture,
        "wet_density": mass / volume,
        "dry_density": 1000 * mass / volume / (1 + moisture / 100),
    }


STONES = {"B": "4112", "C": "2550", "T": "23.0", "A": "3982"}


def t85(trial):
    a, b, c = (trial.mass(STONES[key]) for key in "ABC")
    return {
        "bulk_specific_gravity": a / (b - c),
        "ssd_specific_gravity": b / (b - c),
        "apparent_specific_gravity": a / (a - c),
        "water_absorption": 100 * (b - a) / a,
    }


TINS = [{"tare": "17.31", "W": "43.52", "D": "39.86"}, {"tare": "30.5", "W": "62.6", "D": "58.2"}]


def t265(trial):
    def one(tin):
        tare, wet, dry = (trial.mass(tin[key]) for key in ("tare", "W", "D"))
        return 100 * (wet - dry) / (dry - tare)

    return {"moisture_content": fmean(map(one, TINS))}


@pytest.fixture
def equipped(lab):
    lab.graduate = lab.instrument("graduate", "G1", readability="5")
    lab.batch = lab.instrument("liquid", "K1")
    lab.log(lab.batch, uncertainty=str(LIQUID), densities=[("20", "0.7925"), ("30", "0.7850")])
    known = ((lab.balance, BALANCE), (lab.thermometer, THERMOMETER), (lab.graduate, GRADUATE))
    for item, u in (*known, *((flask, FILLING) for flask in lab.flasks)):
        lab.log(item, days_ago=9, uncertainty=str(u))
    return lab


def start_t100(lab):
    # These fillings' own scatter, twice 0.025 mL, is FILLING.
    calibrating.calibrate(
        by=lab.technician,
        pycnometer=lab.flasks[0],
        vessel="flask",
        fillings=Fillings("170.00", FILLINGS),
        on=Lab.current().today(),
        balance=lab.balance,
        thermometer=lab.thermometer,
    )
    return lab.start("aashto-t100", *({"pycnometer": "F1", **each} for each in SOILS))


def start_core(lab):
    settings = {"core-displacement": {"rounding": "final"}}
    change_method_settings(by=lab.manager, limits={}, settings=settings)
    return lab.start("core-displacement", POURED, graduate=lab.graduate)


STARTS = {
    t127: lambda lab: lab.start("rms-t127", *T127, options=ALL_PASSING),
    t129: lambda lab: lab.start("rms-t129", T129, options={"weighing": "alone"}),
    b15: lambda lab: lab.start("tmh1-b15", {"pycnometer": "F1", **B15}),
    t100: start_t100,
    t100_in_kerosene: lambda lab: lab.start(
        "aashto-t100", KEROSENE, options={**WEIGHED, "liquid": "kerosene"}, liquid=lab.batch
    ),
    core: start_core,
    t85: lambda lab: lab.start("aashto-t85", STONES),
    t265: lambda lab: lab.start("aashto-t265", *TINS),
}


@pytest.mark.parametrize("model", STARTS, ids=lambda model: model.__name__)
@pytest.mark.thorough
def test_the_budget_agrees_with_monte_carlo_within_2_percent(equipped, model):
    found, gaps = budget.calculate_budgets(state(STARTS[model](equipped)))
    dice = Random(2026)
    trials = [model(Trial(dice)) for _ in range(TRIALS)]
    assert gaps == []
    for key in trials[0]:
        simulated = stdev(trial[key] for trial in trials)
        assert found[key].combined == pytest.approx(simulated, rel=0.02), key


def parts(run, key):
    return budget.calculate_budgets(state(run))[0][key].parts


def test_repeatability_is_the_methods_or_the_labs_and_shrinks_with_duplicates(lab):
    run = lab.start("aashto-t100", T100, T100, options={**WEIGHED, "cohesive": "yes"})
    assert parts(run, "specific_gravity")["Repeatability"] == pytest.approx(0.021 / sqrt(2))
    page = lab.visit(lab.manager).open("/settings/methods/")
    page.press("Save", {"aashto-t100.repeatability.specific_gravity": "0,01"})
    assert parts(run, "specific_gravity")["Repeatability"] == pytest.approx(0.01 / sqrt(2))


def test_a_cores_stepwise_rounding_is_in_its_budget(lab):
    found = parts(lab.start("core-displacement", CORE), "dry_density")
    assert found["The method's rounding on the way"] == pytest.approx(1800.9 - 1796.2, abs=0.1)


@pytest.mark.parametrize("edge", [{"T": "26"}, {"T": "24"}, {"B": "471.35"}])
def test_a_reading_on_the_edge_of_a_rule_does_not_blow_the_budget_up(lab, edge):
    run = lab.start("tmh1-b15", {"pycnometer": "F1", **B15, **edge})
    assert 0 < Budget(parts(run, "bulk_relative_density")).combined < 0.001


@pytest.mark.parametrize(
    ("u", "result", "shown"),
    [
        (0.0211, "2.70", "0.05"),
        (0.02, "2.70", "0.04"),
        (0.0001, "2.70", "0.01"),
        (11.6, "1796.2", "24"),
    ],
)
def test_u_is_rounded_up_to_the_results_last_digit_or_to_two_figures(u, result, shown):
    assert expanded(Budget({"all": u}), result) == shown


@needs_pango
@pytest.mark.parametrize(
    ("cohesive", "asked", "printed"),
    [("yes", True, True), ("yes", False, False), ("no", True, False)],
)
@pytest.mark.thorough
def test_u_prints_only_when_asked_for_and_with_repeatability(lab, cohesive, asked, printed):
    run = lab.submit(lab.start("aashto-t100", T100, options={**WEIGHED, "cohesive": cohesive}))
    text = text_of(lab.approve(run, uncertainty=asked))
    assert ("2.70 ± 0.05" in text) == printed  # twice 0.021 and a little, rounded up
    assert ("k = 2" in text) == printed


@needs_pango
@pytest.mark.thorough
def test_the_review_page_shows_bars_and_gaps_and_a_borrowed_result_gets_no_u(lab):
    lab.calibrate_the_bench()
    options = {**WEIGHED, "cohesive": "yes", "coarse": "yes"}
    run = lab.start("aashto-t100", T100, options=options)
    lab.enter(run, {"coarse_percent": "35", "coarse_apparent": "2.58", "coarse_source": "T 85"}, 0)
    page = lab.office.open(f"/runs/{lab.submit(run)}/review/")
    assert page.html.select(".budget rect")
    assert "Balance B1 has no uncertainty in its log" in page.text
    assert "It rests on a figure from another test" in page.text
    page.press("Approve and issue", password=PASSWORD, uncertainty=True)
    text = text_of(run.certificates.get())
    assert "2.70 ± 0.05" in text
    assert "2.66 ±" not in text
    assert "some equipment is not known, and is left out" in text
