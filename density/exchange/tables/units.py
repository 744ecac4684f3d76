"""The units that a sheet may name, in a heading, a cell or a title."""

import re
import unicodedata
from typing import NamedTuple


class Unit(NamedTuple):
    quantity: str
    symbol: str  # as the methods write it


_SPELLINGS = {
    "length": {
        "m": "m metre metres meter meters mbgl mbgs mbeg",
        "mm": "mm millimetre millimetres millimeter millimeters",
        "cm": "cm centimetre centimetres centimeter centimeters",
        "ft": "ft feet foot ftbgs ftbgl fbgs '",
        "in": 'in ins inch inches "',
        "yd": "yd yds yard yards",
    },
    "mass": {
        "g": "g gm gms gram grams gramme grammes",
        "kg": "kg kgs kilo kilos kilogram kilograms kilogramme kilogrammes",
        "mg": "mg milligram milligrams",
        "lb": "lb lbs lbm pound pounds",
        "t": "tonne tonnes",
        "oz": "oz ounce ounces",
    },
    "volume": {
        "mL": "ml cm3 cc millilitre millilitres milliliter milliliters",
        "L": "l dm3 litre litres liter liters",
        "m³": "m3",
        "mm³": "mm3",
        "ft³": "ft3 cuft",
        "in³": "in3",
    },
    "temperature": {
        "°C": "°c c degc celsius centigrade",
        "°F": "°f f degf fahrenheit",
        "K": "k kelvin",
    },
    "time": {
        "h": "h hr hrs hour hours",
        "min": "min mins minute minutes",
        "s": "s sec secs seconds",
        "days": "day days",
    },
    "density": {
        "g/mL": "g/ml g/cm3 g/cc",
        "kg/m³": "kg/m3",
        "Mg/m³": "mg/m3 t/m3",
        "lb/ft³": "lb/ft3 pcf",
        "kN/m³": "kn/m3",
    },
    "share": {"%": "% percent"},
}
# How long each unit is that a depth may be in.
METRES = {"m": "1", "mm": ".001", "cm": ".01", "ft": ".3048", "in": ".0254"}
UNITS = {
    spelling: Unit(quantity, symbol)
    for quantity, symbols in _SPELLINGS.items()
    for symbol, spellings in symbols.items()
    for spelling in spellings.split()
}
_LOOKALIKES = str.maketrans("′’‘´`″”“º", "'''''\"\"\"°")
_WORD = re.compile(r"°? ?[^\W\d_]+3?(?:/[a-z]+3?)?|%|(?<![^\W_])['\"](?![^\W_])")
_IS_ALSO_A_WORD = {"in", "c", "f", "k", "l", "s", "'", '"'}
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_GROUND = re.compile(r"\b(?:b\.?g\.?[ls]\.?|below ground(?: level| surface)?)$")
_INTRODUCED = re.compile(r"(?:\b(?:in|units?|uom)\b[ :=]*(?:decimal )?|[(\[] ?)(?=([^,;()\[\]]+))")


def plain(text: str) -> str:
    """Text in lower case, with one spelling for each of ', ", ° and ³."""
    return unicodedata.normalize("NFKC", text.translate(_LOOKALIKES)).lower().replace("''", '"')


def unit_named(text: str) -> Unit | None:
    """The unit, if that is all that the text is: kg, (ft), in feet, m bgl."""
    name = _GROUND.sub("", plain(text[:40]).strip("()[] ")).removeprefix("in ")
    return UNITS.get(re.sub(r"[ .^]", "", name))


def units_in(heading: str, quantity: str) -> set[str]:
    """The symbol of each unit of that quantity which a heading names."""
    text = plain(heading)
    words = [word.replace(" ", "") for word in _WORD.findall(text)]
    found = [UNITS.get(word) for word in words if word not in _IS_ALSO_A_WORD]
    found += map(unit_named, [*words[-1:], *_BRACKETED.findall(text)])
    return {unit.symbol for unit in found if unit and unit.quantity == quantity}


def units_declared(sentence: str, quantity: str) -> set[str]:
    """The same for a title or a footnote: “Depths in feet” names a unit, “Foot bridge” does not."""
    found = []
    for rest in _INTRODUCED.findall(re.sub(r"\([cfkls]\)", "", plain(sentence[:500]))):  # Lane (L)
        first = rest.split()[0] if rest.strip() else ""
        is_clear = len(first) > 1 and first not in _IS_ALSO_A_WORD
        found.append(unit_named(rest) or (unit_named(first) if is_clear else None))
    return {unit.symbol for unit in found if unit and unit.quantity == quantity}


def heads_units(heading: str) -> bool:
    """Whether a heading is such as “Unit” or “Depth units”."""
    return bool(re.search(r"(units?|uom|units? of \w+)\W*$", heading, re.IGNORECASE))
