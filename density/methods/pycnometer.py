"""Calibrating a pycnometer with water, AASHTO T 100 §8, and that method's Table 1."""

from collections.abc import Iterator
from fractions import Fraction
from math import floor, isqrt
from statistics import mean, variance

from . import checks
from .declaration import Choice, Drawing, Limit, Method, Option, Options, Output, Step
from .entries import mass, temperature
from .outcome import Fillings
from .rounding import digits, digits_beside
from .sheet import Readings, Sheet
from .typed import Unreadable, read_number
from .water import MAXIMUM_DENSITY, water_density

TABLE_1 = {
    18: "0.9986244", 19: "0.9984347", 20: "0.9982343", 21: "0.9980233", 22: "0.9978019",
    23: "0.9975702", 24: "0.9973286", 25: "0.9970770", 26: "0.9968156", 27: "0.9965451",
    28: "0.9962652", 29: "0.9959761", 30: "0.9956780",
}  # fmt: skip

VESSEL = Option(
    "vessel",
    "Pycnometer",
    (
        Choice("flask", "Flask of 100 mL or more, weighed to 0.01 g"),
        Choice("bottle", "Stoppered bottle of 50 mL or more, weighed to 0.001 g"),
    ),
)
WEIGH_TO = {"flask": 2, "bottle": 3}  # decimals of a gram

COOLEST = Limit("t100_temperature_low", "Water temperature, from", "°C", "18", asks="18 to 30 °C")
WARMEST = Limit("t100_temperature_high", "Water temperature, up to", "°C", "30", asks="18 to 30 °C")
SCATTER = Limit("calibration_scatter", "Standard deviation of the volumes, up to", "mL", "0.05")
# These need the pycnometer's own record, so whatever saves a calibration applies them.
FLASK_NOMINAL = Limit("flask_nominal", "A flask's volume may be off its capacity by", "%", "1")
BOTTLE_NOMINAL = Limit("bottle_nominal", "A bottle's volume may be off its capacity by", "%", "10")
VOLUME_CHANGE = Limit("volume_change", "A volume may be off its last calibration by", "%", "0.1")


def relative_density(t: Fraction | int) -> Fraction:
    """D, the relative density of water at `t` °C: Table 1, interpolated, or by formula past it."""
    if not 18 <= t <= 30:
        return water_density(t) / MAXIMUM_DENSITY
    below = min(floor(t), 29)
    lower, upper = Fraction(TABLE_1[below]), Fraction(TABLE_1[below + 1])
    return lower + (t - below) * (upper - lower)


def usable(fillings: Fillings) -> Fillings | None:
    """The calibration in plain digits; None unless it has fillings, all of them possible."""
    try:
        empty = read_number(fillings.empty)
        weighings = [(read_number(full), read_number(t)) for full, t in fillings.weighings]
    except Unreadable:
        return None
    sound = all(Fraction(full) > Fraction(empty) and Fraction(t) <= 40 for full, t in weighings)
    return Fillings(empty, weighings) if weighings and sound else None


def capacity(fillings: Fillings) -> Fraction:
    """The mean of (Wi − Wf) / Di: the grams of water that it would hold if D were 1."""
    empty = Fraction(fillings.empty)
    return mean(
        (Fraction(full) - empty) / relative_density(Fraction(t)) for full, t in fillings.weighings
    )


def mass_full(fillings: Fillings, t: Fraction | int) -> Fraction:
    """Wa in g, the pycnometer full of water at `t` °C (§8.2)."""
    return relative_density(t) * capacity(fillings) + Fraction(fillings.empty)


def _steps(options: Options) -> Iterator[Step]:
    decimals = WEIGH_TO[options["vessel"]]
    yield Step(
        "empty",
        "Weigh it empty",
        "§8",
        "Clean and dry the pycnometer, and weigh it.",
        (mass("Wf", "Empty pycnometer", decimals),),
        Drawing("flask"),
        whole_run=True,
    )
    yield Step(
        "full",
        "Weigh it full of water",
        "§8",
        "Fill to the mark with distilled water, dry the outside, weigh, and read the temperature.",
        (mass("Wi", "Full of water", decimals), temperature("Ti", "Water temperature")),
        Drawing("flask", liquid=True),
    )


def _fill(d: Readings) -> None:
    checks.within(d, "temperature", "Ti", "Table 1", COOLEST, WARMEST)
    checks.ascending(d, "§8", "Wf", "Wi")
    if d.ready("Wf", "Wi", "Ti"):
        density = water_density(d["Ti"])
        d.let("ρ", density, digits(density, 6), "Ti")
        volume = (d["Wi"] - d["Wf"]) / density
        d.work("V", "Volume", "({Wi} − {Wf}) / {ρ}", volume, places=3, unit="mL", clause="§8")


def _compute(sheet: Sheet) -> None:
    for d in sheet.determinations:
        _fill(d)
    if not (volumes := sheet.each("V")):
        return
    limit = sheet.limit(SCATTER)
    if len(volumes) > 1 and variance(volumes) > Fraction(limit) ** 2:
        deviation = Fraction(isqrt(floor(variance(volumes) * 10**24)), 10**12)
        scatter = digits_beside(deviation, 3, Fraction(limit))
        message = (
            f"the volumes have a standard deviation of {scatter} mL; "
            f"this lab expects at most {limit} mL (§8)."
        )
        sheet.warn("repeatability", ["Wi", "Ti"], message, about="V", judged_by={"limit": limit})
    sheet.report("volume", sheet.mean("V", "Volume", places=3, unit="mL"), 2)
    weighings = [(d.texts["Wi"], d.texts["Ti"]) for d in sheet.determinations]
    fillings = Fillings(sheet.texts["Wf"], weighings)
    decimals = WEIGH_TO[sheet.options["vessel"]]
    for t in TABLE_1:
        sheet.report(f"Wa_{t}", mass_full(fillings, t), decimals, headline=False)


CALIBRATION = Method(
    id="pycnometer-calibration",
    name="Pycnometer calibration",
    designation="AASHTO T 100-15 §8",
    title="Calibration of a pycnometer",
    purpose="Its volume, and its mass full of water at any temperature.",
    options=(VESSEL,),
    steps=_steps,
    outputs=(Output("volume", "Volume", "mL"), *(Output(f"Wa_{t}", f"{t}", "g") for t in TABLE_1)),
    compute=_compute,
    most_determinations=5,
    limits=(SCATTER, COOLEST, WARMEST, FLASK_NOMINAL, BOTTLE_NOMINAL, VOLUME_CHANGE),
)
