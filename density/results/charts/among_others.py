"""Where a result under review sits among the others of its project."""

from collections import Counter
from dataclasses import dataclass, replace
from fractions import Fraction
from statistics import median

from density.bench.models import Run
from density.methods.declaration import Output
from density.results.certificates.queries import current_certificates
from density.results.certificates.snapshot.reader import Snapshot
from density.results.models import ReferenceMaterial
from density.samples.models import Sample
from density.ui.chart_axes import Axis, axis_title, number_axis
from density.ui.charts import Chart, Dot, vertical_line

from . import points
from .materials import build_material_chart
from .points import ChartedRun, Point, count_with_noun

# Together these bound the work, however large the project is.
MAX_RUNS, MAX_SAMPLES = 100, 5000
_LANES = (0, 1, -1, 2, -2)  # equal results step aside, so that each can be seen
_BAND = Axis("", -3, 3)


@dataclass(frozen=True)
class AmongOthers:
    outputs: list[Output]
    charts: list[Chart]
    table: list[tuple[ChartedRun, list[str]]]
    basis: str
    controls: list[tuple[ReferenceMaterial, list[str]]]  # and the rules that this run would break
    max_runs = MAX_RUNS
    max_samples = MAX_SAMPLES


def compare_with_others(run: Run, draft: Snapshot) -> AmongOthers | None:
    """None if the run has no result."""
    headlines = {each.key for each in draft.test.results if each.headline}
    if not (outputs := [output for output in run.method.outputs if output.key in headlines]):
        return None
    this = ChartedRun(run.pk, run.number, draft.sample, draft.test)
    recent = Sample.objects.filter(project=run.sample.project_id).order_by("-pk")[:MAX_SAMPLES]
    same = current_certificates().filter(run__sample__in=recent, run__method_id=run.method_id)
    alike = [r for r in points.newest(same.exclude(run=run), MAX_RUNS) if r.basis == this.basis]
    charts = [
        _strip(Point(this, this.result(output)), found, output)
        for output in outputs
        if (found := list(points.reported(alike, output)))
    ]
    charts[:-1] = [replace(chart, key={}) for chart in charts[:-1]]  # one key serves them all
    table = [(each, [each.result(output) for output in outputs]) for each in reversed(alike)]
    return AmongOthers(outputs, charts, table, this.basis, _controls(run, this))


def _controls(run: Run, this: ChartedRun) -> list[tuple[ReferenceMaterial, list[str]]]:
    found = []
    named = run.sample.reference_materials
    for material in named.filter(in_use=True, result__startswith=f"{run.method_id}."):
        control = build_material_chart(material, this).control
        rows = control.rows if control else []
        found += [(material, row.broke) for row in rows if row.point.tested is this]
    return found


def _strip(this: Point, others: list[Point], output: Output) -> Chart:
    values = [point.value for point in others]
    title = axis_title(output.label, output.unit)
    seen: Counter[Fraction] = Counter([this.value])
    dots = [Dot(this.value, 0, f"This run: {this.text} {output.unit}".strip(), kind="this")]
    for point in others:
        lane = _LANES[seen[point.value] % len(_LANES)]
        seen[point.value] += 1
        dots.append(point.dot(point.value, lane, f"{point.text} {output.unit}"))
    return Chart(
        _in_words(this, others, output),
        number_axis(title, [this.value, *values], points.places([this, *others])),
        _BAND,
        dots,
        [vertical_line("faint", median(values), _BAND)],
        {"this": "This run", "plain": "Others", "faint": "Their median"},
    )


def _in_words(this: Point, others: list[Point], output: Output) -> str:
    counts = {
        "higher than": sum(this.value > point.value for point in others),
        "equal to": sum(this.value == point.value for point in others),
        "lower than": sum(this.value < point.value for point in others),
    }
    parts = [f"{words} {count}" for words, count in counts.items() if count]
    place = (
        f"{', '.join(parts[:-1])} and {parts[-1]} of the {count_with_noun(len(others), 'other')}"
    )
    if len(parts) == 1:
        words = next(words for words, count in counts.items() if count)
        place = f"{words} " + (
            "the only other" if len(others) == 1 else f"all {len(others)} others"
        )
    value = f"{this.text} {output.unit}".strip()
    return f"{output.label}: {value} is {place} ({points.describe_range(others, output.unit)})."
