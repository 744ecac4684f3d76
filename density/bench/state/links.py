"""The approved results that a run takes figures from, and those that it could take.

`results` knows the certificates, so it registers what finds them.
"""

from collections.abc import Callable
from dataclasses import dataclass

from density.bench.models import Run
from density.methods.entries import Entry, Kind
from density.methods.quantities import Quantity

from .run_state import RunState
from .slots import WHOLE_RUN, Slot


@dataclass(frozen=True)
class Link:
    """An approved result, or a reference density. Readings store these, so rename no field."""

    name: str  # what its box holds
    source: str  # as a certificate prints it. It has users' words in it
    about: str  # tells it from the others in a list; users' words too
    figures: dict[str, str]  # by `Quantity`
    certificate: str = ""  # blank for figures from the client
    run: str = ""
    reference_id: int | None = None
    reference_number: int | None = None  # in its project's list

    def is_same_as(self, other: "Link") -> bool:
        return (self.certificate, self.reference_id) == (other.certificate, other.reference_id)

    def is_called(self, text: str) -> bool:
        """Whether a file or a program means this one. It may give just one of its numbers."""
        names = [self.name, self.certificate, self.run]
        if self.reference_number:
            names += [str(self.reference_number), f"No. {self.reference_number}"]
        return text.casefold() in (name.casefold() for name in names)

    def figure_for(self, entry: Entry) -> str:
        if entry.takes is Quantity.SOURCE:
            return self.source[: entry.longest]
        return self.figures.get(entry.takes or "", "")


Finder = Callable[[Run, Quantity], list[Link]]
_finders: list[Finder] = []


def register_finder(finder: Finder) -> None:
    _finders.append(finder)


def quantity_wanted(state: RunState, entry: Entry) -> Quantity:
    quantity = state.entries[entry.fills[0]].takes
    assert quantity, f"The first entry that {entry.key} fills does not say what it takes."
    return quantity


def on_offer(state: RunState, entry: Entry) -> list[Link]:
    """What can be chosen in this link's box. It is fetched once, when it is first needed."""
    quantity, found = quantity_wanted(state, entry), state.records.on_offer.links
    if quantity not in found:
        found[quantity] = [link for finder in _finders for link in finder(state.run, quantity)]
    return found[quantity]


def chosen(state: RunState) -> dict[Entry, Link]:
    """The run's links, by the entry of each one's box."""
    entries = (entry for entry in state.entries.values() if entry.kind is Kind.LINK)
    readings = {entry: state.reading(Slot(WHOLE_RUN, entry.key)) for entry in entries}
    return {entry: Link(**each.link) for entry, each in readings.items() if each and each.link}


def link_behind(state: RunState, key: str) -> Link | None:
    """The link that filled this entry, if one did."""
    return next((link for entry, link in chosen(state).items() if key in entry.fills), None)


def has_choice(state: RunState, entry: Entry) -> bool:
    """False for a link's box with nothing to choose, which pages leave out."""
    if entry.kind is not Kind.LINK:
        return True
    return bool(state.value(Slot(WHOLE_RUN, entry.key)) or on_offer(state, entry))
