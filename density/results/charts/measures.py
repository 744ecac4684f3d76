"""The results that can be charted."""

from dataclasses import dataclass

from density.methods.catalogue import methods
from density.methods.declaration import Method, Output


@dataclass(frozen=True)
class Measure:
    """One result of one method."""

    method: Method
    output: Output

    def __str__(self) -> str:
        return f"{self.output.label} ({self.method.name})"

    @property
    def id(self) -> str:
        return f"{self.method.id}.{self.output.key}"


def measures() -> dict[str, Measure]:
    every = (Measure(method, output) for method in methods().values() for output in method.results)
    return {measure.id: measure for measure in every}
