"""The approved results that a run takes figures from.

Their rule is in `results.links.at_bench`, since only `results` knows certificates.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from density.bench.state import links
from density.bench.state.links import Link
from density.bench.state.run_state import RunState
from density.methods.entries import Entry


@dataclass(frozen=True)
class LinkedResult:
    state: RunState
    entry: Entry  # of the link's box
    link: Link

    @property
    def newer(self) -> Link | None:
        """The same test as it is now on offer, if that is under another certificate or number."""
        for offered in links.on_offer(self.state, self.entry):
            if offered.run and offered.run == self.link.run and not offered.is_same_as(self.link):
                return offered
        return None


def used_by(state: RunState) -> Iterator[LinkedResult]:
    for entry, link in links.chosen(state).items():
        yield LinkedResult(state, entry, link)
