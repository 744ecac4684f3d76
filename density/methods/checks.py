"""The checks that several methods share."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations

from .declaration import Limit
from .entries import Entry
from .rounding import digits, digits_beside, places_in
from .sheet import Readings, Sheet
from .typed import Unreadable, read_number

Bound = Limit | str | None  # a Limit is DensityLab's own; digits are the method's


@dataclass(frozen=True)
class Usual:
    """A lab's usual range for a kind of result."""

    low: Limit | None
    high: Limit

    @property
    def limits(self) -> tuple[Limit, ...]:
        return (self.low, self.high) if self.low else (self.high,)


def usual_range(key: str, name: str, unit: str, low: str | None, high: str) -> Usual:
    return Usual(
        Limit(f"usual_{key}_low", f"Usual {name}, from", unit, low) if low else None,
        Limit(f"usual_{key}_high", f"Usual {name}, up to", unit, high),
    )


CONSTANT_MASS = Limit("constant_mass", "Constant mass is a change of under", "%", "0.1")
USUAL_APPARENT = usual_range("apparent", "apparent density or specific gravity", "", "2.40", "3.00")
USUAL_BULK = usual_range("bulk", "bulk, dry or SSD particle density", "", "2.20", "3.00")
USUAL_ABSORPTION = usual_range("absorption", "water absorption", "%", None, "5")
DENSITY_RANGE = Limit(
    "repeatability_density", "Determinations of a density or gravity may differ by", "", "0.06"
)
ABSORPTION_RANGE = Limit(
    "repeatability_absorption", "Determinations of absorption may differ by", "%", "0.5"
)
RANGE_IN_DEVIATIONS = Fraction("2.8")  # two sound determinations agree this well, 19 times in 20


def listed(names: Sequence[str]) -> str:
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else "".join(names)


def cited(clause: str) -> str:
    """A clause as it ends a sentence, with its space and brackets. Nothing, if there is none."""
    return f" ({clause})" if clause else ""


def _to_check(d: Readings, *keys: str) -> str:
    return f"Check {listed([d.name(key) for key in d.behind(keys)])}."


def _quantity(d: Readings, key: str) -> str:
    unit = d.entries[key].unit if key in d.entries else "g"
    return f"{d.name(key)} ({d.texts[key]} {unit})"


def thermometer(d: Readings, entry: Entry, text: str) -> bool:
    """Whether a temperature is one that a weighing could have."""
    value = Fraction(text)
    if 0 <= value <= 40:
        return True
    message = f"{entry.title} is {text} °C, outside 0 to 40 °C."
    if 50 <= value <= 104:
        message += f" It looks like °F, which would be {digits((value - 32) * 5 / 9, 1)} °C."
    d.stop("out-of-range", [entry.key], message)
    return False


def _decimals(d: Readings, entry: Entry) -> int:
    """How many it must have: the method's, unless the lab weighs to another step."""
    limit = next((each for each in d.declared_limits if each.key == entry.weigh_to), None)
    return places_in(d.limit(limit).rstrip("0")) if limit else entry.decimals or 0


def resolution(d: Readings, entries: Sequence[Entry]) -> None:
    short = [e for e in entries if e.decimals and places_in(d.texts[e.key]) < _decimals(d, e)]
    if short:
        decimals = max(_decimals(d, entry) for entry in short)
        whose = "the method" if decimals == max(e.decimals or 0 for e in short) else "this lab"
        names = listed([_quantity(d, entry.key) for entry in short])
        verb = "has" if len(short) == 1 else "have"
        step = digits(Fraction(1, 10**decimals), decimals)
        message = f"{names} {verb} too few decimals: {whose} weighs to {step} g."
        keys = [entry.key for entry in short]
        d.warn("resolution", keys, message, about="masses", judged_by={"step": step})


def ascending(d: Readings, clause: str, *keys: str, or_equal: tuple[str, ...] = ()) -> None:
    """Each mass must exceed those before it; the pair `or_equal` may also be the same.

    Masses not yet weighed are passed over, so a fault shows as soon as it can be known.
    """
    known = [key for key in keys if d.has(key)]
    for lighter, heavier in combinations(known, 2):
        may_tie = (lighter, heavier) == or_equal
        if d[heavier] < d[lighter] or (d[heavier] == d[lighter] and not may_tie):
            relation = "cannot be less than" if may_tie else "must be more than"
            message = f"{_quantity(d, heavier)} {relation} {_quantity(d, lighter)}{cited(clause)}."
            d.stop("impossible", [lighter, heavier], f"{message} {_to_check(d, lighter, heavier)}")
            return


def positive(d: Readings, key: str, clause: str) -> None:
    if d.has(key) and d[key] <= 0:
        message = f"{_quantity(d, key)} must be more than zero{cited(clause)}. {_to_check(d, key)}"
        d.stop("impossible", [key], message)


def displaced(d: Readings, amount: Fraction, clause: str, *keys: str) -> bool:
    """Whether the soil displaced any liquid. It is the divisor of every particle density."""
    if amount <= 0:
        message = (
            f"by these readings the soil displaced no liquid{cited(clause)}. {_to_check(d, *keys)}"
        )
        d.stop("impossible", keys, message)
    return amount > 0


def sinks(d: Readings, with_soil: str, water_alone: str, clause: str) -> None:
    """Soil is denser than water. This shows two fillings swapped before the soil is dried."""
    if d.ready(with_soil, water_alone) and d[with_soil] < d[water_alone]:
        message = (
            f"{_quantity(d, with_soil)} is less than {_quantity(d, water_alone)}, so the soil "
            f"would be lighter than water{cited(clause)}. Are they swapped?"
        )
        d.stop("impossible", [with_soil, water_alone], message)


def possible(d: Readings, key: str, name: str, low: str, high: str, unit: str = "") -> bool:
    """Whether a value is here and within what nature allows."""
    if not d.has(key):
        return False
    if shown := _outside(d, key, low, high):
        value, span = f"{shown} {unit}".strip(), _span(low, high, unit)
        message = f"{name} of {value} is not possible: it must be within {span}."
        d.stop("impossible", [key], f"{message} {_to_check(d, key)}")
    return not shown


def solids(d: Readings, key: str, name: str, usual: Usual, unit: str = "") -> None:
    """A density of solids: impossible outside 1 to 8, and unusual outside the lab's range."""
    if possible(d, key, name, "1", "8", unit):
        unusual(d, key, name, usual, unit)


def liquid(d: Readings, key: str = "liquid_density") -> None:
    possible(d, key, "a liquid density", "0.5", "3", "g/mL")


def unusual(d: Readings, key: str, name: str, usual: Usual, unit: str = "") -> None:
    low, high = _bound(d, usual.low), _bound(d, usual.high)
    if shown := _outside(d, key, low, high):
        value, span = f"{shown} {unit}".strip(), _span(low, high, unit)
        message = f"{name} of {value} is unusual: this lab expects {span}."
        d.warn("unusual", [key], message, about=key, judged_by={"low": low, "high": high})


def within(
    d: Readings, code: str, key: str, clause: str, low: Bound, high: Bound = None, name: str = ""
) -> None:
    """Warn of a temperature, time or portion out of bounds."""
    least, most = _bound(d, low), _bound(d, high)
    if code == "sample-size" and d.has(key) and d[key] <= 0:
        return  # that is a stop, and no size
    if d.has(key) and (shown := _outside(d, key, least, most)):
        unit = d.entries[key].unit if key in d.entries else "g"
        subject = name or (d.entries[key].title if key in d.entries else d.name(key))
        message = f"{subject} was {shown} {unit}; {expected(d, clause, low, high, unit)}."
        ours, bounds = isinstance(low or high, Limit), {"low": least, "high": most}
        d.warn(code, [key], message, about=key, departure=not ours, judged_by=bounds)


def expected(d: Readings, clause: str, low: Bound, high: Bound, unit: str) -> str:
    """The bounds in words. Where they are the lab's, what the method asks comes first."""
    span = _span(_bound(d, low), _bound(d, high), unit)
    limit = low or high
    if not isinstance(limit, Limit) or limit.asks == span:
        return f"the method asks for {span}{cited(clause)}"
    if limit.asks:
        return f"{clause or 'the method'} asks for {limit.asks}, and this lab expects {span}"
    return f"this lab expects {span}{cited(clause)}"


def same_temperature(d: Readings, key: str, clause: str, *, gap: int = 1) -> None:
    """Both fillings must be weighed at one temperature."""
    if d.has(key, "T_fill") and abs(d[key] - d["T_fill"]) > gap:
        message = (
            f"the filling with liquid alone was at {d.texts['T_fill']} °C and the one with soil at "
            f"{d.texts[key]} °C, more than {gap} °C apart{cited(clause)}."
        )
        d.warn(
            "temperature-gap",
            [key, "T_fill"],
            message,
            about=key,
            judged_by={"gap": str(gap)},
            remedy="Fill and weigh it again.",
        )


def drying_change(before: Fraction, now: Fraction, container: Fraction) -> Fraction | None:
    """The change between two gross weighings, as a percentage of the soil in the first.

    None if either is no more than the container.
    """
    if min(before, now) <= container:
        return None
    return 100 * abs(before - now) / (before - container)


def apart(values: Sequence[Fraction], limit: str) -> str:
    """How far apart the values are, if that is more than `limit`; else nothing."""
    spread = max(values) - min(values)
    return digits_beside(spread, 3, Fraction(limit)) if spread > Fraction(limit) else ""


def repeatability(sheet: Sheet, *, about: str, published: str = "", clause: str = "") -> None:
    """One warning that names every result whose determinations are too far apart.

    `published` is the method's own range, if `clause` gives one.
    """
    said: list[str] = []
    readings: list[str] = []
    figures: dict[str, str] = {}
    for output in (output for output in sheet.method.outputs if output.mean_of):
        values, percent = sheet.sound(output.mean_of), output.unit == "%"
        general = ABSORPTION_RANGE if percent else DENSITY_RANGE
        limit = published or labs_range(sheet, output.key, general)
        if len(values) < 2 or not (spread := apart(list(values.values()), limit)):
            continue
        unit = " points" if percent else f" {output.unit}".rstrip()
        name = output.label[0].lower() + output.label[1:]
        allowed = (
            f"{clause or 'the method'} allows one operator" if published else "this lab allows"
        )
        said.append(f"{spread}{unit} apart in {name} ({allowed} {limit})")
        figures |= {f"{output.key}.apart": spread, f"{output.key}.limit": limit}
        for d in (d for d in sheet.determinations if d.number in values):
            readings += d.behind([output.mean_of])
    if said:
        message = f"the determinations are {listed(said)}."
        if not published and not sheet.method.unconfirmed:
            message += " The method sets no limit."
        sheet.warn("repeatability", readings, message, about=about, judged_by=figures)


def labs_range(sheet: Sheet, result: str, general: Limit) -> str:
    """2.8 times the lab's own s, or its `general` limit where it has none that is a number."""
    try:
        s = read_number(sheet.repeatability.get(result, ""))
    except Unreadable:
        s = "0"
    if Fraction(s):
        return digits(RANGE_IN_DEVIATIONS * Fraction(s), places_in(s) + 1)
    return sheet.limit(general)


def _bound(d: Readings, bound: Bound) -> str | None:
    return d.limit(bound) if isinstance(bound, Limit) else bound


def _outside(d: Readings, key: str, low: str | None, high: str | None) -> str:
    """The value's digits if it is out of bounds; else nothing."""
    value = d[key]
    if (low and value < Fraction(low)) or (high and value > Fraction(high)):
        bounds = [Fraction(bound) for bound in (low, high) if bound]
        places = places_in(d.texts[key])
        return digits_beside(value, places if key in d.entries else min(places, 3), *bounds)
    return ""


def _span(low: str | None, high: str | None, unit: str) -> str:
    if low and high:
        return f"{low} to {high} {unit}".strip()
    return f"at least {low} {unit}".strip() if low else f"at most {high} {unit}".strip()
