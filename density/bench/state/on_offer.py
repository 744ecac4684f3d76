"""What a run's boxes can name. Each list is fetched once, when it is first needed."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from density.equipment import queries
from density.equipment.models import Instrument, InstrumentKind

if TYPE_CHECKING:
    from .links import Link


@dataclass
class OnOffer:
    links: "dict[str, list[Link]]" = field(
        default_factory=dict
    )  # by quantity; see `links.on_offer`
    _by_vessel: dict[str, list[Instrument]] = field(default_factory=dict)

    @cached_property
    def balances(self) -> list[Instrument]:
        return list(queries.usable(InstrumentKind.BALANCE))

    def pycnometers(self, calibrated_as: str) -> list[Instrument]:
        if calibrated_as not in self._by_vessel:
            self._by_vessel[calibrated_as] = queries.pycnometers(calibrated_as)
        return self._by_vessel[calibrated_as]

    def pycnometer(self, calibrated_as: str, code: str) -> Instrument | None:
        """One of those, without fetching the others."""
        found = self._by_vessel.get(calibrated_as) or queries.pycnometers(calibrated_as, code=code)
        return next((each for each in found if each.code == code), None)
