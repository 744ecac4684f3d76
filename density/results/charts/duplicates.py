"""Control charts of the difference between each run's first two determinations, lab-wide."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction

from django.db.models import Exists, OuterRef

from density.bench.models import Determination
from density.lab.method_settings import repeatability
from density.lab.models import Lab
from density.methods.declaration import Output
from density.methods.rounding import digits, places_in
from density.results.certificates.queries import current_certificates

from . import control, points, rules
from .control import build_control_chart
from .measures import Measure, measures
from .points import ChartedRun, Point


@dataclass(frozen=True)
class Difference(Point):
    first: str
    second: str


@dataclass(frozen=True)
class Duplicates:
    basis: str
    control: control.ControlChart
    repeatability: str  # s of one determination; blank if there is none to judge by
    is_estimated: bool


def averaged_measures() -> dict[str, Measure]:
    """The results that are a mean of determinations."""
    return {name: each for name, each in measures().items() if each.output.mean_of}


def build_duplicates_charts(measure: Measure, lab: Lab) -> list[Duplicates]:
    repeated = Determination.objects.filter(run=OuterRef("run"), number__gt=1)
    certificates = current_certificates().filter(Exists(repeated), run__method_id=measure.method.id)
    runs = points.newest(certificates, control.RUNS_TO_READ, "working")
    lab_repeatability = repeatability(lab, measure.method).get(measure.output.key, "")
    charts = []
    for basis, pairs in points.by_basis(_differences(runs, measure.output)).items():
        s = lab_repeatability or _estimate_repeatability(pairs)
        limits = rules.Limits(Fraction(0), 2 * Fraction(s) ** 2) if s else None
        chart = build_control_chart(pairs, limits, "First less second", measure.output.unit)
        charts.append(Duplicates(basis, chart, s, not lab_repeatability))
    return charts


def _differences(runs: Iterable[ChartedRun], output: Output) -> Iterator[Difference]:
    for run in runs:
        values = [text for number, text in run.worked(output).items() if number]
        if len(values) > 1:
            first, second = values[:2]
            difference = digits(Fraction(first) - Fraction(second), places_in(first))
            yield Difference(run, difference, first, second)


def _estimate_repeatability(pairs: list[Point]) -> str:
    if len(pairs) < rules.FEWEST_FOR_LIMITS:
        return ""
    s = digits(rules.deviation_from([pair.value for pair in pairs]), points.places(pairs) + 1)
    return s if Fraction(s) else ""
