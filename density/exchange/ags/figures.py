"""A certificate's figure in the unit and the digits that an AGS4 heading takes.

It starts from the digits that the certificate prints, unless the method says where to find more.
"""

from fractions import Fraction
from statistics import mean

from density.bench.summary.parts import RunSummary
from density.methods.checks import listed
from density.methods.declaration import Ags4
from density.methods.outcome import Result
from density.methods.rounding import digits, places_in
from density.methods.water import water_density

from .dictionary import Heading

# What to multiply by, and the decimals that this adds: by the figure's unit and the heading's.
CONVERSIONS = {
    ("%", "%"): (Fraction(1), 0),
    ("g/mL", "Mg/m3"): (Fraction(1), 0),
    ("kg/m³", "Mg/m3"): (Fraction(1, 1000), 3),
}


def converted(number: str, unit: str, heading: Heading) -> str:
    """A figure for a heading. Blank if their units do not agree."""
    if not (conversion := CONVERSIONS.get((unit, heading.unit))):
        return ""
    factor, more_places = conversion
    return _in_type(Fraction(number) * factor, heading, places_in(number) + more_places)


def result_for(
    heading: Heading, result: Result, declared: Ags4, test: RunSummary
) -> tuple[str, str] | None:
    """The value for a heading, and where it came from. None if the units do not agree."""
    source = f"“{result.label}”"
    if (result.unit, heading.unit) == ("", "Mg/m3") and declared.water_at:
        temperatures = [
            declared.water_at(test.option_values, each) for each in readings_that_count(test)
        ]
        factor = mean(water_density(Fraction(t)) for t in temperatures)
        more_places = 0
        at = listed(list(dict.fromkeys(temperatures)))
        source += f" × {digits(factor, 6)} Mg/m3 (water at {at} °C)"
    elif conversion := CONVERSIONS.get((result.unit, heading.unit)):
        factor, more_places = conversion
    else:
        return None
    finer = _unrounded(result, declared, test)
    value = _in_type(Fraction(finer) * factor, heading, places_in(result.value) + more_places)
    if Fraction(value) != Fraction(result.value) * factor:
        origin = "" if finer == result.value else f"{finer}, which is "
        source += f", rounded from {origin}the certificate's {with_unit(result)}"
    return value, source


def _unrounded(result: Result, declared: Ags4, test: RunSummary) -> str:
    """So that 13.46 %, printed as 13.5, is not sent as 14."""
    known = {row.key: row.values[0] for row in test.readings if row.whole_run}
    known |= {w.symbol.replace(" ", "_"): w.value for w in test.working if not w.determination}
    found = (known.get(key) for key in declared.unrounded.get(result.key, ()))
    return next(filter(None, found), result.value)


def _in_type(value: Fraction, heading: Heading, places: int) -> str:
    """`places` is for a heading that takes any number of them."""
    if heading.type.endswith("SF"):
        return significant(value, int(heading.type[0]))
    return digits(value, int(heading.type[0]) if heading.type.endswith("DP") else places)


def significant(value: Fraction, figures: int) -> str:
    """Rounded half to even, so 9.96 to two figures is 10, and 125 is 120."""
    if not value:
        return "0"
    step = Fraction(1)
    while abs(value) / step < 10 ** (figures - 1):
        step /= 10
    while round(abs(value) / step) >= 10**figures:
        step *= 10
    return digits(round(value / step) * step, len(str(step.denominator)) - 1)


def readings_that_count(test: RunSummary) -> list[dict[str, str]]:
    """The readings of each determination that is not set aside, with those of the whole run."""
    return [
        {row.key: row.values[0 if row.whole_run else column] for row in test.readings}
        for column, each in enumerate(test.determinations)
        if not each.set_aside
    ]


def with_unit(result: Result) -> str:
    return f"{result.value} {result.unit}".strip()
