"""Reading approved results from certificates for charts, without loading whole snapshots."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from functools import cached_property

from django.db.models import QuerySet
from django.urls import reverse

from density.bench.summary.parts import RunSummary
from density.lab import old_wording
from density.methods.checks import listed
from density.methods.declaration import Method, Output
from density.methods.rounding import places_in
from density.results.certificates.snapshot.reader import SampleDetails, TestExcerpt, read_part
from density.results.models import Certificate
from density.ui.charts import Dot

# Only lists and objects are looked up. On SQLite a lone "1.20" would come back as a float.
_PARTS = ("results", "statements", "tested_on", "basis")


@dataclass(frozen=True)
class ChartedRun:
    """A run on a chart.

    `sample` and `test` are the snapshot's, or the parts that were asked for.
    """

    run_id: int
    run: str
    sample: SampleDetails
    test: TestExcerpt | RunSummary

    @cached_property
    def address(self) -> str:
        return reverse("run", args=[self.run])

    @cached_property
    def day(self) -> date:
        return date.fromisoformat(self.test.tested_on[-1])

    @property
    def known_as(self) -> str:
        return self.sample.known_as

    @cached_property
    def basis(self) -> str:
        """The temperatures of the water that it is relative to, such as "20" or "25/25"."""
        if declared := self.test.basis:
            return " ".join(declared)
        stated = (each.text for each in self.test.statements if each.label == "Basis")
        return old_wording.basis(next(stated, ""))

    def variant(self, method: Method) -> str:
        """Users' words for how it was done, such as a curve's effort. It needs `readings`."""
        typed = {row.key: row.values[0] for row in self.test.readings if row.whole_run}
        return ", ".join(filter(None, map(typed.get, method.variant_keys)))

    def result(self, output: Output) -> str:
        wanted, results = (output.key, output.unit), self.test.results
        return next((each.value for each in results if (each.key, each.unit) == wanted), "")

    def worked(self, output: Output) -> dict[int | None, str]:
        """The result before rounding: each determination's, and under None their mean."""
        symbol = output.mean_of.replace("_", " ")
        lines = (line for line in self.test.working if symbol and line.symbol == symbol)
        return {line.determination: line.value for line in lines}


@dataclass(frozen=True)
class Point:
    """One run's result, in the digits that are charted."""

    tested: ChartedRun
    text: str

    @cached_property
    def value(self) -> Fraction:
        return Fraction(self.text)

    def dot(self, x: Fraction | int, y: Fraction | int, says: str, kind: str = "plain") -> Dot:
        return Dot(x, y, f"{self.tested.run}: {says}".strip(), self.tested.address, kind)


def newest(certificates: QuerySet[Certificate], most: int, *also: str) -> list[ChartedRun]:
    """The last runs to be started, in the order of testing. `also` names more parts of `test`."""
    return _read(certificates.order_by("-run_id")[:most], also)


def oldest(certificates: QuerySet[Certificate], most: int, *also: str) -> list[ChartedRun]:
    """As `newest`, but the first runs to be started."""
    return _read(certificates.order_by("run_id")[:most], also)


def _read(chosen: QuerySet[Certificate], also: Iterable[str]) -> list[ChartedRun]:
    # Chosen by id first, so that the database opens no snapshot that it will then throw away.
    parts = (*_PARTS, *also)
    rows = Certificate.objects.filter(pk__in=chosen.values("pk")).order_by()
    lookups = ["run_id", "run__number", "snapshot__sample"]
    lookups += [f"snapshot__test__{part}" for part in parts]
    runs = []
    for run_id, run, sample, *values in rows.values_list(*lookups):
        test = {part: value for part, value in zip(parts, values, strict=True) if value is not None}
        runs.append(
            ChartedRun(run_id, run, read_part(sample, SampleDetails), read_part(test, TestExcerpt))
        )
    return in_order(runs)


def in_order(runs: Iterable[ChartedRun]) -> list[ChartedRun]:
    return sorted(runs, key=lambda each: (each.day, each.run_id))


def reported(runs: Iterable[ChartedRun], output: Output) -> Iterator[Point]:
    return (Point(each, text) for each in runs if (text := each.result(output)))


def by_basis(points: Iterable[Point]) -> dict[str, list[Point]]:
    """The points grouped by their basis, the commonest first."""
    groups: dict[str, list[Point]] = {}
    for point in points:
        groups.setdefault(point.tested.basis, []).append(point)
    return dict(sorted(groups.items(), key=lambda group: -len(group[1])))


def by_variant(runs: Iterable[ChartedRun], method: Method) -> list[list[ChartedRun]]:
    """The runs grouped by their variant, ignoring capitals and spaces. The commonest first."""
    groups: dict[str, list[ChartedRun]] = {}
    for run in runs:
        groups.setdefault("".join(run.variant(method).casefold().split()), []).append(run)
    return sorted(groups.values(), key=lambda group: -len(group))


def basis_in_words(basis: str) -> str:
    if not basis[:1].isdigit():  # none, or a lab's own wording
        return basis
    joint = "," if "/" in basis else " at"
    return f"Relative to water{joint} {listed(basis.split())} °C"


def places(points: Iterable[Point]) -> int:
    return max(places_in(point.text) for point in points)


def describe_range(points: Iterable[Point], unit: str) -> str:
    """The range of the points in words, such as "2.65 to 2.71 g/mL"."""
    ordered = sorted(points, key=lambda point: point.value)
    ends = {point.value: point.text for point in (ordered[0], ordered[-1])}
    return f"{' to '.join(ends.values())} {unit}".strip()


def count_with_noun(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
