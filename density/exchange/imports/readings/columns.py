"""The columns of a file of readings, made from its method's declaration."""

import re
from collections.abc import Iterable
from difflib import get_close_matches

from density.bench.state.slots import equipment_field_name
from density.bench.state.steps import equipment_kinds
from density.equipment.models import InstrumentKind
from density.exchange.tables import Column, Heading, Problem, Table, normalised, raise_if_any
from density.methods.declaration import Method, Option
from density.methods.entries import Entry
from density.samples.models import Sample

from .units import has_wrong_unit, without_last_unit

SAMPLE = Column("sample", "Sample", ("sample number", "sample no", "lab number"))
KNOWN_AS = Column("known_as", "Known as")
DETERMINATION = Column("determination", "Determination", ("determination no", "det"))
# The same column, in a series. In another method's file, “Point” may be a place on the road.
POINT = Column(
    DETERMINATION.key, "Point", ("point no", "point number", "trial", *DETERMINATION.synonyms)
)
REPEAT = Column("repeat", "Repeat")
METHOD = Column("method", "Method", ("test method",))
FIXED = (SAMPLE, KNOWN_AS, DETERMINATION, REPEAT, METHOD)
GUIDE = "How to fill it in"  # the name of the template's second sheet

_KEY = re.compile(r"\[\s*(\w+)\s*\]$")
_UNIT = re.compile(r"\(([^()]*)\)\s*(?:\[\s*\w+\s*\])?$")


def numbering(method: Method) -> Column:
    """The column that says which determination a row is."""
    return POINT if method.series else DETERMINATION


def own_options(method: Method) -> list[Option]:
    """The options that each run chooses, leaving out the lab's settings."""
    return [option for option in method.options if not option.lab_setting]


def entry_heading(entry: Entry) -> str:
    """An entry's column heading. Its key is what counts, as the words differ between routes."""
    unit = f" ({entry.unit})" if entry.unit else ""
    return f"{entry.label}{unit} [{entry.key}]"


def option_heading(option: Option) -> str:
    return f"{option.label} [{option.key}]"


def equipment_column(kind: str) -> Column:
    return Column(equipment_field_name(kind), str(InstrumentKind(kind).label))


def known_as(sample: Sample) -> str:
    depth = "" if sample.depth is None else f", {sample.depth:.2f} m"
    return sample.known_as + depth


class Names:
    """Finds the keys that a heading may mean.

    Keys may differ only in case, so case decides only between those.
    """

    def __init__(self, method: Method) -> None:
        entries, options = method.entries.values(), own_options(method)
        others = [*FIXED, numbering(method), *map(equipment_column, equipment_kinds(method))]
        self._headings = _by_name(
            *((entry_heading(entry), entry.key) for entry in entries),
            *((option_heading(option), option.key) for option in options),
        )
        self._keys = _by_name(
            *((key, key) for key in (*method.entries, *(option.key for option in options))),
            *((name, c.key) for c in others for name in (c.key, c.label, *c.synonyms)),
        )
        self._labels = _by_name(
            *((each.label, each.key) for group in (entries, options) for each in group)
        )

    def find(self, heading: Heading) -> tuple[str, list[str]]:
        """The fullest of a heading's names that is known, and the keys that it may mean."""
        for name in heading.names():
            shorter = without_last_unit(name)[0]
            if keys := self.keys_for(name) or self.keys_for(shorter):
                return name, keys
        return heading.text, []

    def keys_for(self, heading: str) -> list[str]:
        """The keys that a heading may mean: more than one, if it is ambiguous."""
        if keys := self._headings.get(normalised(heading)):
            return keys
        if bracketed := _KEY.search(heading):
            return self._by_key(bracketed[1])
        bare = _UNIT.sub("", heading).strip()
        return self._by_key(bare) or self._labels.get(normalised(bare), [])

    def _by_key(self, name: str) -> list[str]:
        keys = self._keys.get(normalised(name), [])
        return [name] if name in keys else keys

    def looks_meant(self, heading: str) -> bool:
        """Whether a heading that names nothing is a slip, and not a column of the lab's own."""
        known = [*self._headings, *self._keys, *self._labels]
        near = get_close_matches(normalised(heading), known, cutoff=0.85)
        return not heading or bool(_KEY.search(heading) or near)


def _by_name(*pairs: tuple[str, str]) -> dict[str, list[str]]:
    keys_by_name: dict[str, list[str]] = {}
    for name, key in pairs:
        if key not in keys_by_name.setdefault(normalised(name), []):
            keys_by_name[normalised(name)].append(key)
    return keys_by_name


def match_columns(table: Table, method: Method) -> Table:
    """The table with the method's columns found. A reading is never dropped or guessed at."""
    names, problems = Names(method), list[Problem]()
    headings: dict[str, Heading] = {}
    for heading in table.headings:
        (name, keys), cause = names.find(heading), ""
        if not keys:
            if any(map(names.looks_meant, heading.names())) and holds_anything(table, heading):
                cause = f"{method.name} has no such column. Copy its heading from the template."
        elif keys[1:]:
            cause = f"This could be {either(f'[{key}]' for key in keys)}. End it with one of those."
        elif keys[0] in headings:
            cause = f"Column {headings[keys[0]]} holds the same thing. Remove one."
        else:
            headings[keys[0]] = heading
            if (entry := method.entries.get(keys[0])) and has_wrong_unit(heading, name, entry):
                cause = f"{entry.title} must be in {entry.unit}."
        if cause:
            problems.append(table.problem(table.header.cell(heading.column), cause))
    raise_if_any(problems)
    return table.rematched({key: heading.column for key, heading in headings.items()})


def holds_anything(table: Table, heading: Heading) -> bool:
    return any(heading.column in row.cells for row in table.rows)


def either(words: Iterable[str]) -> str:
    *most, last = words
    return f"{', '.join(most)} or {last}" if most else last
