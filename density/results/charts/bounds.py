"""A project's specification limits, as lines to draw."""

from dataclasses import dataclass
from fractions import Fraction

from density.methods.conformity import Limits
from density.methods.declaration import Method, Output
from density.results.models import Specification
from density.samples.models import Project


@dataclass(frozen=True)
class Bounds:
    """The limits in force on one result."""

    output: Output
    set_by: list[tuple[Specification, Limits]]

    @property
    def values(self) -> list[Fraction]:
        ends = (end for _, limits in self.set_by for end in (limits.minimum, limits.maximum))
        return sorted({Fraction(end) for end in ends if end})

    @property
    def words(self) -> str:
        texts = (f"{limits} {self.output.unit}".strip() for _, limits in self.set_by)
        return "; ".join(dict.fromkeys(texts))


def build_bounds(project: Project, method: Method) -> dict[str, Bounds]:
    """The limits in force on each of the method's results, by the result's key."""
    bounds = {output.key: Bounds(output, []) for output in method.outputs}
    for specification in Specification.objects.filter(project=project, retired_reason=""):
        for key, limits in specification.limits_on(method.id).items():
            bounds[key].set_by.append((specification, limits))
    return bounds
