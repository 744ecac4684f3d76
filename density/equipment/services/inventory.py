"""Adding equipment to the register, and changing its details."""

from collections.abc import Mapping
from typing import Any

from density.core.refusals import Refused, require_reason
from density.equipment.models import Instrument, InstrumentKind
from density.equipment.queries import usable
from density.lab import audit
from density.lab.models import Lab, Role, User


def add(*, by: User, details: Mapping[str, Any]) -> Instrument:
    by.require(Role.TECHNICIAN)
    return audit.create(by, Instrument(added_on=Lab.current().today()), details)


def change(*, by: User, instrument: Instrument, details: Mapping[str, Any], reason: str) -> None:
    """Edit an instrument. Its figures decide if runs are fit, so only a supervisor changes them."""
    by.require(Role.TECHNICIAN)
    if {"code", "kind"} & details.keys():
        raise Refused("Readings name this equipment by its code. Withdraw it, and add another.")
    current = Instrument.objects.get(pk=instrument.pk)
    if any(getattr(current, name) != details[name] for name in details.keys() - {"description"}):
        if not by.can_approve:
            raise Refused("Only a supervisor can change its figures or its intervals.")
        reason = require_reason(reason)
    audit.edit(by, instrument, details, reason)


def require_usable(instrument: Instrument | None, kind: str) -> None:
    if instrument and not usable(kind).filter(pk=instrument.pk).exists():
        raise Refused(f"{instrument} is not a {InstrumentKind(kind).label.lower()} that is in use.")
