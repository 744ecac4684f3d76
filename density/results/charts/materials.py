"""Reference materials: naming one, setting its limits, and its control chart."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from statistics import mean
from typing import Any

from django.db.models import QuerySet

from density.core.refusals import Refused, require_reason
from density.core.transactions import write_transaction
from density.lab import audit
from density.lab.models import Role, User
from density.methods.declaration import Output
from density.methods.rounding import digits
from density.results.certificates.queries import current_certificates
from density.results.models import Certificate, ReferenceMaterial
from density.samples.models import Sample

from . import control, points, rules
from .control import build_control_chart
from .measures import Measure, measures
from .points import ChartedRun, Point, count_with_noun

LONGEST_BASELINE = 100


@dataclass(frozen=True)
class MaterialChart:
    """A material's runs on its own basis, and how many on another were left out."""

    basis: str
    control: control.ControlChart | None
    left_out: int


@write_transaction()
def save(
    *,
    by: User,
    material: ReferenceMaterial,
    details: Mapping[str, Any],
    samples: Sequence[Sample],
    baseline: int | None = None,
    reason: str = "",
) -> ReferenceMaterial:
    """Add or change a reference material.

    With `baseline`, that many of its first runs give the limits, which then stay as they are.
    """
    by.require(Role.SUPERVISOR)
    stored = ReferenceMaterial.objects.get(pk=material.pk) if material.pk else None
    values = dict(details)
    if stored and values.setdefault("result", stored.result) != stored.result:
        raise Refused("A chart keeps its result. Add the material again for another.")
    if not (measure := measures().get(values["result"])):
        raise Refused("Choose the result to chart.")
    if not samples:
        raise Refused("Name at least one sample.")
    if voided := [sample.number for sample in samples if sample.void_reason]:
        raise Refused(f"A void sample cannot be a reference material: {', '.join(voided)}.")
    if baseline is not None:
        basis = values.get("basis", stored.basis if stored else "")
        values |= _limits_from_baseline(measure, samples, basis, baseline)
    elif not stored or (stored.value, stored.deviation) != (values["value"], values["deviation"]):
        values["baseline"] = ""
        if not values.get("source"):
            raise Refused("Say where the assigned value and standard deviation come from.")
    if Fraction(values["deviation"]) <= 0:
        raise Refused("The standard deviation must be more than zero.")

    if stored:
        before = numbers_of(stored.samples.all())
        reason = require_reason(reason)
        material = audit.edit(by, stored, values, reason)
    else:
        before, material = "", audit.create(by, material, values)
    if (after := numbers_of(samples)) != before:
        material.samples.set(samples)
        audit.log(by, material, "named-samples", [("Samples", before, after)], reason)
    return material


def numbers_of(samples: Iterable[Sample]) -> str:
    return ", ".join(sorted(sample.number for sample in samples))


def _certificates(measure: Measure, samples: Iterable[Sample]) -> QuerySet[Certificate]:
    return current_certificates().filter(run__sample__in=samples, run__method_id=measure.method.id)


def _unrounded(runs: Iterable[ChartedRun], output: Output) -> Iterator[Point]:
    """The runs' results before rounding.

    A reported 2.65 is too coarse to judge against a standard deviation of 0.008.
    """
    for point in points.reported(runs, output):
        worked = point.tested.worked(output)
        yield Point(point.tested, worked.get(None) or next(iter(worked.values()), point.text))


def _limits_from_baseline(
    measure: Measure, samples: Sequence[Sample], basis: str, count: int
) -> dict[str, str]:
    if not rules.FEWEST_FOR_LIMITS <= count <= LONGEST_BASELINE:
        raise Refused(f"A baseline is {rules.FEWEST_FOR_LIMITS} to {LONGEST_BASELINE} runs.")
    runs = points.oldest(_certificates(measure, samples), 5 * LONGEST_BASELINE, "working")
    baseline = list(_unrounded(runs, measure.output))
    basis = basis or (baseline[0].tested.basis if baseline else "")
    baseline = [point for point in baseline if point.tested.basis == basis][:count]
    if len(baseline) < count:
        results = count_with_noun(len(baseline), "approved result")
        raise Refused(
            f"These samples have {results} of this kind, too few "
            f"for a baseline of {count}. Test the material again, or give an assigned value."
        )
    values = [point.value for point in baseline]
    places = points.places(baseline) + 1
    deviation = digits(rules.deviation_from([b - a for a, b in pairwise(values)]), places)
    if not Fraction(deviation):
        raise Refused("These results do not vary, so they give no limits. Give an assigned value.")
    return {
        "basis": basis,
        "value": digits(mean(values), places),
        "deviation": deviation,
        "source": "",
        "baseline": f"{count} runs, from {baseline[0].tested.run} to {baseline[-1].tested.run}",
    }


def bases(material: ReferenceMaterial) -> list[str]:
    """The bases that a material's limits could be for."""
    runs = points.newest(
        _certificates(material.measure, material.samples.all()), control.RUNS_TO_READ
    )
    return sorted({material.basis, *(run.basis for run in runs)} - {""})


def build_material_chart(
    material: ReferenceMaterial, pending: ChartedRun | None = None
) -> MaterialChart:
    """The material's control chart.

    `pending` is a run under review, to be judged where it would fall.
    """
    measure, output = material.measure, material.measure.output
    certificates = _certificates(measure, material.samples.all())
    runs = points.newest(certificates, control.RUNS_TO_READ, "working")
    first = points.oldest(certificates, 1)
    if pending:
        others = (run for run in runs if run.run != pending.run)
        runs = points.in_order([*others, pending])
    basis = material.basis or next((run.basis for run in (*first, *runs)), "")
    all_points = list(_unrounded(runs, output))
    same_basis = [point for point in all_points if point.tested.basis == basis]
    limits = rules.Limits(Fraction(material.value), Fraction(material.deviation) ** 2)
    chart = None
    if same_basis:
        chart = build_control_chart(same_basis, limits, output.label, output.unit)
    return MaterialChart(basis, chart, len(all_points) - len(same_basis))
