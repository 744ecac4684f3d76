"""How a later app adds a panel to an earlier app's page, which may not import or include it.

The page names a place, and what it is about: `{% panels "samples.project.sections" project %}`.
The later app registers a template for that place in its own `panels.py`, which is loaded at start.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Panel:
    template: str  # it is drawn with the page's context
    # Given what the page is about, it returns anything more that the template needs.
    get_context: Callable[[Any], Mapping[str, object]] | None = None
    position: int = 50  # the lowest is drawn first


registry: defaultdict[str, list[Panel]] = defaultdict(list)


def register(place: str, panel: Panel) -> None:
    """Add a panel to a place. A place's name begins with the app whose page has it."""
    registry[place].append(panel)
    registry[place].sort(key=lambda each: each.position)
