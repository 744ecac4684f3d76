"""Where a result under review sits among the others of its project."""

from bisect import bisect_left, bisect_right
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
MIN_TO_CHART = 5  # others; a chart of fewer says no more than its sentence
_LANES = (0, 1, -1, 2, -2)  # equal results step aside, so that each can be seen
_BAND = Axis("", -3, 3)


@dataclass(frozen=True)
class AmongOthers:
    outputs: list[Output]
    charts: list[Chart]
    table: list[tuple[ChartedRun, list[str]]]
    variant: str
    basis: str
    controls: list[tuple[ReferenceMaterial, list[str]]]  # and the rules that this run would break
    max_runs = MAX_RUNS
    max_samples = MAX_SAMPLES

    @property
    def has_enough_to_draw(self) -> bool:
        return len(self.table) >= MIN_TO_CHART


def compare_with_others(run: Run, draft: Snapshot) -> AmongOthers | None:
    """Chart a run's results among its project's approved ones. None if the run has no result."""
    headlines = {each.key for each in draft.test.results if each.headline}
    if not (outputs := [output for output in run.method.outputs if output.key in headlines]):
        return None
    this_run = ChartedRun(run.pk, run.number, draft.sample, draft.test)
    recent = Sample.objects.filter(project=run.sample.project_id).order_by("-pk")[:MAX_SAMPLES]
    same_method = current_certificates().filter(
        run__sample__in=recent, run__method_id=run.method_id
    )
    also = ["readings"] if run.method.variant_keys else []
    others = points.newest(same_method.exclude(run=run), MAX_RUNS, *also)
    groups = points.by_variant([this_run, *others], run.method)
    _, *alike = next(group for group in groups if group[0] is this_run)
    same_basis = [other for other in alike if other.basis == this_run.basis]
    charts = [
        _strip_chart(Point(this_run, this_run.result(output)), other_points, output)
        for output in outputs
        if (other_points := list(points.reported(same_basis, output)))
    ]
    charts[:-1] = [replace(chart, key={}) for chart in charts[:-1]]  # one key serves them all
    table = [(each, [each.result(output) for output in outputs]) for each in reversed(same_basis)]
    variant = this_run.variant(run.method)
    return AmongOthers(outputs, charts, table, variant, this_run.basis, _controls(run, this_run))


def _controls(run: Run, this_run: ChartedRun) -> list[tuple[ReferenceMaterial, list[str]]]:
    """Each reference material that the run tests, with the control rules that it would break."""
    controls = []
    materials = run.sample.reference_materials
    for material in materials.filter(in_use=True, result__startswith=f"{run.method_id}."):
        control = build_material_chart(material, this_run).control
        rows = control.rows if control else []
        controls += [(material, row.broke) for row in rows if row.point.tested is this_run]
    return controls


def _strip_chart(this_point: Point, others: list[Point], output: Output) -> Chart:
    ordered = sorted(others, key=lambda point: float(point.text))  # fractions are slow to compare
    values = [point.value for point in ordered]
    span = [this_point.value, values[0], values[-1]]
    title = axis_title(output.label, output.unit)
    times_drawn: Counter[Fraction] = Counter([this_point.value])
    caption = f"This run: {this_point.text} {output.unit}".strip()
    dots = [Dot(this_point.value, 0, caption, kind="this")]
    for point in others:
        lane = _LANES[times_drawn[point.value] % len(_LANES)]
        times_drawn[point.value] += 1
        dots.append(point.dot(point.value, lane, f"{point.text} {output.unit}"))
    return Chart(
        _in_words(this_point, ordered, output),
        number_axis(title, span, points.places([this_point, *others])),
        _BAND,
        dots,
        [vertical_line("faint", median(values), _BAND)],
        {"this": "This run", "plain": "Others", "faint": "Their median"},
    )


def _in_words(this_point: Point, others: list[Point], output: Output) -> str:
    """`others` are in rising order."""
    values = [point.value for point in others]
    below, not_above = bisect_left(values, this_point.value), bisect_right(values, this_point.value)
    counts = {
        "higher than": below,
        "equal to": not_above - below,
        "lower than": len(values) - not_above,
    }
    parts = [f"{words} {count}" for words, count in counts.items() if count]
    if len(parts) == 1:
        words = next(words for words, count in counts.items() if count)
        which = "the only other" if len(others) == 1 else f"all {len(others)} others"
        place = f"{words} {which}"
    else:
        total = count_with_noun(len(others), "other")
        place = f"{', '.join(parts[:-1])} and {parts[-1]} of the {total}"
    value = f"{this_point.text} {output.unit}".strip()
    return f"{output.label}: {value} is {place} ({points.describe_range(others, output.unit)})."
