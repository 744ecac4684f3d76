"""One sound run of each method, to be changed a reading at a time. A blank removes a reading."""

import json
from collections.abc import Mapping, Sequence
from decimal import ROUND_HALF_EVEN, Decimal
from fractions import Fraction

from density.methods.catalogue import worksheets
from density.methods.evaluation import evaluate
from density.methods.outcome import Column, Fillings, Finding, Outcome
from tests.support.paths import ROOT


def cases(name: str) -> list[dict]:
    return json.loads((ROOT / "density/methods/cases" / f"{name}.json").read_text("utf-8"))


def pairs(text: str) -> dict[str, str]:
    return dict(pair.split("=") for pair in text.split())


class Run:
    def __init__(self, method: str, run: str, *determinations: str) -> None:
        self.method = worksheets()[method]
        self.run = pairs(run)
        self.determinations = [pairs(each) for each in determinations]

    def __call__(
        self,
        *further: Mapping[str, str],
        limits: Mapping[str, str] | None = None,
        at_bench: bool = False,
        calibration: Fillings | None = None,
        drying: Sequence[str] = (),
        repeatability: Mapping[str, str] | None = None,
        **changes: str,
    ) -> Outcome:
        """`changes` alter the run or its first determination; `further` adds altered copies."""
        whole = {k: v for k, v in changes.items() if k in self.method.whole_run_keys}
        first = self.determinations[0] | {k: v for k, v in changes.items() if k not in whole}
        readings = [first, *self.determinations[1:], *({**first, **each} for each in further)]
        columns = [Column(n, each, calibration, drying) for n, each in enumerate(readings, 1)]
        return evaluate(
            self.method,
            self.run | whole,
            columns,
            limits=limits,
            at_bench=at_bench,
            repeatability=repeatability,
        )


t127 = Run(
    "rms-t127",
    "",
    "M1=412.6 M2=915.3 M3=1723.9 M4=1409.2 T=25",
    "M1=398.4 M2=887.0 M3=1702.6 M4=1396.3 T=25",
)
t127_kerosene = Run(
    "rms-t127",
    "liquid=kerosene liquid_density=0.7880",
    *["M1=400.0 M2=900.0 M3=1540.0 M4=1188.0 T=25"] * 2,
)
t127_natural = Run(
    "rms-t127",
    "route=natural",
    *["M1=412.6 M3=1723.9 M4=1409.2 T=25 dry_soil=500.6 held_water=2.1"] * 2,
)
t129 = Run("rms-t129", "", "D=668.4 B=401.7 A=396.2 C=915.6 T=25")
t129_dish = Run("rms-t129", "", "D=668.4 dish=100.0 dish_ssd=501.7 dish_dry=496.2 C=915.6 T=25")
b15 = Run("tmh1-b15", "size=large", "E=171.42 B=475.18 C=857.61 A=471.35 D=669.87 T=25")
b15_small = Run(
    "tmh1-b15", "size=small route=apparent-only", "E=31.204 C=146.712 A=56.318 D=130.879 T=25"
)
b15_paraffin = Run(
    "tmh1-b15",
    "size=small route=apparent-only liquid=paraffin liquid_density=0.7862",
    "E=31.204 C=127.598 A=56.318 D=109.801 T=25",
)
t100 = Run("aashto-t100", "vessel=flask", "Wo=54.00 Wa=660.00 Wb=694.00 Tx=20")
t100_filling = Run(
    "aashto-t100", "vessel=flask", "Wf=158.68 Wi=656.43 Ti=22 Wo=62.35 Wb=695.21 Tx=26"
)
t100_calibrated = Run(
    "aashto-t100", "vessel=flask wa_from=calibration", "pycnometer=P1 Wo=62.35 Wb=695.21 Tx=26"
)
t100_kerosene = Run(
    "aashto-t100",
    "vessel=flask liquid=kerosene",
    "Wo=54.00 Wa=550.00 Wb=588.00 Tx=26 liquid_density=0.7880",
)
core = Run("core-displacement", "", "W=500 D=447 A=1400 V=695")
t85 = Run("aashto-t85", "nominal_size=19.0", "B=4112 C=2550 T=23.0 A=3982")
t265 = Run("aashto-t265", "largest_particle=4.75", "tare=50.0 W=170.0 D=150.0")
calibration = Run("pycnometer-calibration", "vessel=flask Wf=37.56", "Wi=137.22 Ti=22")


def results(outcome: Outcome) -> dict[str, str]:
    return {result.key: result.value for result in outcome.results}


def codes(outcome: Outcome) -> set[str]:
    return {finding.code for finding in outcome.findings}


def stops(outcome: Outcome) -> set[str]:
    return {finding.code for finding in outcome.stops}


def only(outcome: Outcome, code: str) -> Finding:
    [finding] = [finding for finding in outcome.findings if finding.code == code]
    return finding


def statements(outcome: Outcome) -> dict[str, str]:
    return {statement.label: statement.text for statement in outcome.statements}


def asked(run: Run, **chosen: str) -> list[str]:
    """The keys that the bench asks for, in order."""
    return [entry.key for step in steps(run, **chosen) for entry in step.entries]


def steps(run: Run, **chosen: str) -> list:
    options = {o.key: run.run.get(o.key, o.default) for o in run.method.options}
    return list(run.method.steps(options | chosen))


def to(places: int, value: Fraction | float) -> str:
    """Rounded by the standard library, so as not to lean on the rounding under test."""
    top, bottom = value.as_integer_ratio()
    return str((Decimal(top) / bottom).quantize(Decimal(10) ** -places, ROUND_HALF_EVEN))


def water(t: float) -> float:
    """Tanaka et al. (2001), written out again in floating point."""
    return 0.999974950 * (1 - (t - 3.983035) ** 2 * (t + 301.797) / (522528.9 * (t + 69.34881)))
