"""The chart of cores: dry density against moisture content, under the zero-air-voids line."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from statistics import mean

from density.methods.declaration import Method, Output
from density.methods.rounding import digits
from density.results.certificates.queries import project_certificates
from density.samples.models import Project
from density.ui.chart_axes import Y_GAPS, axis_title, number_axis
from density.ui.charts import Chart, Line, horizontal_line, vertical_line

from .bounds import Bounds
from .points import ChartedRun, Point, count_with_noun, describe_range, places

DEFAULT_PARTICLE_DENSITY = "2.65"  # g/mL, that of quartz
MAX_MEASURED = 100
_SEGMENTS = 24


@dataclass(frozen=True)
class ParticleDensity:
    """The particle density that the line is drawn for, in g/mL, and where it came from."""

    text: str
    origin: str


@dataclass(frozen=True)
class Core:
    moisture: Point
    dry: Point
    above: bool  # above the line: it would hold more water than it has voids


@dataclass(frozen=True)
class CoresChart:
    cores: list[Core]
    solids: ParticleDensity
    chart: Chart
    bounds: tuple[Bounds, Bounds]

    @property
    def above(self) -> int:
        return sum(core.above for core in self.cores)


def outputs(method: Method) -> tuple[Output, Output] | None:
    """A method's moisture content and dry density, or None if it does not give both."""
    declared = {(output.key, output.unit): output for output in method.outputs}
    moisture = declared.get(("moisture_content", "%"))
    dry = declared.get(("dry_density", "kg/m³"))
    return (moisture, dry) if moisture and dry else None


def zero_air_voids(moisture: Fraction, solids: Fraction) -> Fraction:
    """The dry density in kg/m³ of saturated soil, with water at 1 g/mL. Moisture is in percent."""
    return 1000 * solids / (1 + moisture * solids / 100)


def choose_particle_density(
    project: Project, method: Method, runs: Sequence[ChartedRun], typed: str
) -> ParticleDensity:
    """The line's particle density: typed, else entered with the cores, measured, or assumed."""
    if typed:
        return ParticleDensity(typed, "assumed: you typed it")
    if entered := list(_entered(method, runs)):
        return _mean_of(entered, f"as entered with {count_with_noun(len(entered), 'core')}")
    measuring = project_certificates(project).exclude(run__particle_density="").order_by("-run_id")
    if measured := list(measuring.values_list("run__particle_density", flat=True)[:MAX_MEASURED]):
        which = "the last " if len(measured) == MAX_MEASURED else ""
        tests = count_with_noun(len(measured), "test")
        return _mean_of(measured, f"measured in {which}{tests} of this project's soils")
    return ParticleDensity(
        DEFAULT_PARTICLE_DENSITY, "assumed: none has been measured for this project"
    )


def _entered(method: Method, runs: Sequence[ChartedRun]) -> Iterator[str]:
    keys = {key for key, entry in method.entries.items() if entry.from_sample}
    for run in runs:
        rows = (row for row in run.test.readings if row.key in keys)
        yield from (text for row in rows for text in row.values if text)


def _mean_of(texts: list[str], origin: str) -> ParticleDensity:
    least, most = min(texts, key=Fraction), max(texts, key=Fraction)
    if Fraction(least) == Fraction(most):
        return ParticleDensity(least, origin)
    middle = digits(mean(map(Fraction, texts)), 2)
    return ParticleDensity(middle, f"{origin} (the mean; they run from {least} to {most})")


def build_cores_chart(
    runs: Sequence[ChartedRun],
    pair: tuple[Output, Output],
    solids: ParticleDensity,
    bounds: tuple[Bounds, Bounds],
) -> CoresChart | None:
    cores, density = [], Fraction(solids.text)
    for run in runs:
        moisture, dry = (Point(run, run.result(output)) for output in pair)
        if moisture.text and dry.text:
            cores.append(Core(moisture, dry, dry.value > zero_air_voids(moisture.value, density)))
    return CoresChart(cores, solids, _chart(cores, pair, solids, bounds), bounds) if cores else None


def _chart(
    cores: list[Core],
    pair: tuple[Output, Output],
    solids: ParticleDensity,
    bounds: tuple[Bounds, Bounds],
) -> Chart:
    moistures = [core.moisture for core in cores]
    densities = [core.dry for core in cores]
    x_title, y_title = (axis_title(output.label, output.unit) for output in pair)
    values = [*(point.value for point in moistures), *bounds[0].values]
    x = number_axis(x_title, [max(min(values) - 1, Fraction(0)), max(values) + 1], 0)
    along = (x.low + Fraction(n, _SEGMENTS) * (x.high - x.low) for n in range(_SEGMENTS + 1))
    line = [(moisture, zero_air_voids(moisture, Fraction(solids.text))) for moisture in along]
    values = [*(point.value for point in densities), *bounds[1].values, *(y for _, y in line)]
    y = number_axis(y_title, values, places(densities), Y_GAPS)
    dots = [
        core.dry.dot(
            core.moisture.value,
            core.dry.value,
            f"{core.dry.text} kg/m³ at {core.moisture.text} %",
            "flagged" if core.above else "plain",
        )
        for core in cores
    ]
    return Chart(
        f"Dry density against moisture content: {count_with_noun(len(cores), 'core')}, "
        f"{describe_range(densities, 'kg/m³')} at {describe_range(moistures, '%')}",
        x,
        y,
        dots,
        [
            Line("theory", line),
            *(vertical_line("limit", value, y) for value in bounds[0].values),
            *(horizontal_line("limit", x, value) for value in bounds[1].values),
        ],
        {
            "plain": "Core",
            "flagged": "Core above the line",
            "theory": f"Zero air voids, {solids.text} g/mL",
            "limit": "Specified: " + "; ".join(each.words for each in bounds if each.values),
        },
    )
