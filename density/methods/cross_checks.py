"""Checking a pycnometer's weighings against its calibration, and against each other."""

from fractions import Fraction

from .declaration import Limit
from .entries import Entry, Holds
from .outcome import Fillings
from .pycnometer import mass_full, usable
from .rounding import digits, places_in
from .sheet import Readings, Sheet

EMPTY = Limit("pycnometer_empty", "An empty pycnometer may be off its calibration by", "g", "0.06")
FULL = Limit("pycnometer_full", "The water that it holds may be off by", "%", "0.1")
LIMITS = (EMPTY, FULL)
_CAUSES = "Is it the wrong one, is it chipped, or was a digit mistyped?"


def pycnometers(sheet: Sheet) -> None:
    first_empty: dict[str, str] = {}
    for d in (each for each in sheet.determinations if each.has("pycnometer")):
        calibration = d.calibration and usable(d.calibration)
        for entry in (each for each in d.entries.values() if d.has(each.key)):
            if entry.holds is Holds.NOTHING and calibration:
                _empty(d, entry, calibration.empty, "its calibration")
            elif entry.holds is Holds.NOTHING:
                earlier = first_empty.setdefault(d.texts["pycnometer"], d.texts[entry.key])
                _empty(d, entry, earlier, "an earlier determination")
            elif entry.holds is Holds.LIQUID and calibration:
                _full(d, entry, calibration)


def _empty(d: Readings, entry: Entry, expected: str, source: str) -> None:
    limit = d.limit(EMPTY)
    if _differs(d, entry, expected, Fraction(limit)):
        _warn(d, entry, f"{source} has {expected} g", {"expected": expected, "limit": limit})


def _full(d: Readings, entry: Entry, calibration: Fillings) -> None:
    t = "T_fill" if d.has("T_fill") else entry.at
    if d.options.get("liquid", "water") == "water" and d.has(t):
        full = mass_full(calibration, d[t])
        allowed = (full - Fraction(calibration.empty)) * Fraction(d.limit(FULL)) / 100
        expected = digits(full, places_in(calibration.empty))
        if _differs(d, entry, expected, allowed):
            figures = {"expected": expected, t: d.texts[t], "limit": d.limit(FULL)}
            _warn(d, entry, f"its calibration gives {expected} g at {d.texts[t]} °C", figures)


def _differs(d: Readings, entry: Entry, expected: str, allowed: Fraction) -> bool:
    # A coarser reading may be off by half its last digit and still agree.
    coarsest = min(places_in(d.texts[entry.key]), places_in(expected))
    return abs(d[entry.key] - Fraction(expected)) > allowed + Fraction(1, 2 * 10**coarsest)


def _warn(d: Readings, entry: Entry, says: str, figures: dict[str, str]) -> None:
    message = f"{entry.title} is {d.texts[entry.key]} g, but for this pycnometer {says}. {_CAUSES}"
    d.warn("pycnometer", [entry.key, "pycnometer"], message, about=entry.key, judged_by=figures)
