"""Lengths of time, in the units that a method records them in."""

from datetime import timedelta
from fractions import Fraction

UNITS = {"h": timedelta(hours=1), "min": timedelta(minutes=1)}
_DECIMALS = {"h": 2, "min": 1}
NEAR_ENOUGH = Fraction(9, 10)  # a timer agrees with a typed time if it shows this share of it


def as_text(elapsed: timedelta, unit: str) -> str:
    """A duration in this unit, cut and not rounded: 11.996 h must not pass for a method's 12."""
    places = _DECIMALS[unit]
    whole, part = divmod(max(elapsed, timedelta(0)) * 10**places // UNITS[unit], 10**places)
    return f"{whole}.{part:0{places}d}"
