"""The errors in the figures that a run takes from other tests, for its uncertainty budget."""

from dataclasses import dataclass, field
from math import hypot, sqrt

from density.bench.state import links
from density.bench.state.run_state import RunState, once_per_state
from density.bench.state.slots import WHOLE_RUN, Slot
from density.methods.quantities import Quantity
from density.methods.rounding import places_in
from density.methods.uncertainty import Budget, Influence, Input
from density.results.links.figures import results_by_quantity
from density.results.models import Certificate

from .reader import SignedSnapshot


@dataclass
class BorrowedErrors:
    influences: list[Influence] = field(default_factory=list)
    unknown: set[str] = field(default_factory=set)  # sources of which only the last digit counts
    gaps: list[str] = field(default_factory=list)

    def are_known_in(self, budget: Budget) -> bool:
        """Whether this budget rests on other tests, and has the uncertainty of each."""
        sources = {each.source for each in self.influences} & budget.parts.keys()
        return bool(sources) and not sources & self.unknown


@once_per_state
def borrowed_errors(state: RunState) -> BorrowedErrors:
    numbers = [link.certificate for link in links.chosen(state).values() if link.certificate]
    lenders = {each.number: each.signed for each in Certificate.objects.filter(number__in=numbers)}
    errors = BorrowedErrors()
    for entry in state.entries.values():
        is_figure = entry.numeric and entry.takes is not Quantity.WATER_TEMPERATURE
        if not (entry.takes and is_figure and (text := state.value(Slot(WHOLE_RUN, entry.key)))):
            continue
        link = links.link_behind(state, entry.key)
        lender = lenders.get(link.certificate) if link else None
        u = _standard_uncertainty(lender, entry.takes) if lender else None
        source = f"{entry.label}, from {lender.number}" if lender else f"{entry.label}, as supplied"
        if u is None:
            errors.unknown.add(source)
        elif lender and lender.uncertainty.gaps:
            errors.gaps.append(f"The U of {lender.number} leaves out some of its equipment.")
        last_digit = 10.0 ** -places_in(text) / sqrt(12)
        moved = (Input(WHOLE_RUN, entry.key),)
        errors.influences.append(Influence(source, hypot(u or 0, last_digit), moved))
    return errors


def _standard_uncertainty(lender: SignedSnapshot, quantity: Quantity) -> float | None:
    """None unless its certificate could have printed a U for that result."""
    result = results_by_quantity(lender).get(quantity)
    for budget in lender.uncertainty.results:
        if result and budget.key == result.key and not budget.why_not:
            return float(budget.combined)
    return None
