"""RMS T129: particle density and water absorption of the sand-silt fraction of a soil."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from .. import checks, cone
from ..declaration import (
    Ags4,
    Apparatus,
    Choice,
    Drawing,
    Limit,
    Method,
    Misprint,
    Option,
    Options,
    Output,
    Step,
    Task,
    checklist,
)
from ..entries import (
    BATH_TIME,
    DRYING_TIME,
    T_FILL,
    Entry,
    Holds,
    Kind,
    Need,
    count,
    hours,
    mass,
    pycnometer,
    temperature,
)
from ..sheet import Readings, Sheet

WATER_AT_25 = Fraction("0.997")  # g/mL, as §6 gives it
LEAST = Limit("t129_portion_low", "SSD portion, from", "g", "300", asks="about 400 g")
MOST = Limit("t129_portion_high", "SSD portion, up to", "g", "500", asks="about 400 g")

# §4: water temperature in °C, and minutes for 13.5 µm to settle to the low mark.
SETTLING = (
    ("4", "12.5"), ("6", "12"), ("7", "11.5"), ("9", "11"), ("10.5", "10.5"),
    ("12.5", "10"), ("14.5", "9.5"), ("16.5", "9"), ("19", "8.5"), ("21", "8"),
    ("24", "7.5"), ("27", "7"), ("30", "6.5"), ("34", "6"), ("39", "5.5"),
)  # fmt: skip


def volume(b: Fraction, c: Fraction, d: Fraction) -> Fraction:
    """V in mL, of the particles with their pores (§6). Masses in g."""
    return (d - (c - b)) / WATER_AT_25


def water_absorption(a: Fraction, b: Fraction) -> Fraction:
    """Percent of the dry mass (§6)."""
    return 100 * (b - a) / a


def settling_seconds(t: Fraction) -> int | None:
    """The settling time at `t` °C, interpolated to the second; None outside the table."""
    rows = [(Fraction(degrees), Fraction(minutes)) for degrees, minutes in SETTLING]
    for (cooler, longer), (warmer, shorter) in pairwise(rows):
        if cooler <= t <= warmer:
            return round(60 * (longer + (shorter - longer) * (t - cooler) / (warmer - cooler)))
    return None


OPTIONS = (
    Option(
        "dispersant",
        "Dispersant",
        (
            Choice("ammonia", "Ammonia"),
            Choice("oxalate", "Sodium oxalate"),
            Choice("hexametaphosphate", "Sodium hexametaphosphate"),
        ),
        default="ammonia",
        help="The other two are for clay that ammonia fails to remove (§7). The last suits "
        "laterites.",
    ),
    Option(
        "order",
        "Order of weighing",
        (
            Choice("BAC", "As published: SSD, oven-dry, then in the flask"),
            Choice("BCA", "SSD, in the flask, then oven-dry (a departure)"),
        ),
        default="BAC",
        help="As published, dry sand goes into the flask, so an absorbent sand reads low.",
    ),
    Option(
        "weighing",
        "The portion is weighed",
        (
            Choice(
                "dish",
                "With its dish, which is subtracted",
                ("dish", "dish_ssd", "drying_dish", "dish_dry"),
            ),
            Choice("alone", "Alone, on a tared balance"),
        ),
        default="alone",
    ),
)
APPARATUS = (
    Apparatus("balance", "§3", reads_to="0.1"),
    Apparatus("thermometer", "§5f", reads_to="1"),
    Apparatus("pycnometer", "§3", least=500, most=500),
    Apparatus("oven"),
    Apparatus("bath"),
    Apparatus("cone"),
)
_DISPERSANTS = {
    # What goes in before boiling, after it, and after each pour.
    "ammonia": ("", " Add 10 mL of 20 % ammonia.", "Refill, add ammonia again,"),
    "oxalate": ("Add 1 g of sodium oxalate. ", "", "Refill with plain water,"),
    "hexametaphosphate": ("", "", "Add 5 mL of 62 g/L sodium hexametaphosphate, refill,"),
}


def _tasks(options: Options) -> Iterator[Task]:
    before, after, refill = _DISPERSANTS[options["dispersant"]]
    yield Task(
        "sieve",
        "§4a–c",
        "Dry at 50 °C or less until it crumbles. Break the lumps with a rubber pestle, crushing no "
        "grain; a lump that slakes when boiled is to be broken. Brush the coarse grains clean, and "
        "sieve on 19.0, 9.50, 4.75 and 2.36 mm.",
    )
    yield Task(
        "oven",
        "§4d–f",
        "Dry what passes at 105–110 °C to constant mass, for 18 h at most, and desiccate. Take "
        "enough for about 500 g of sand and silt, in portions of about 50 g.",
        (hours("oven_h", "Time in the oven", 18),),
    )
    yield Task(
        "boil",
        "§4g–h",
        f"{before}Boil each portion for 1 h in about 500 mL of water, stirring every 10 min. "
        f"Fill to the top mark.{after}",
        (replace(hours("boil_h", "Boiling time", 1), every=10),),
    )
    # Not a weighing's temperature: it may be far above 40 °C just after boiling.
    water = Entry(
        "settling_temperature",
        "Temperature of the wash water",
        Kind.NUMBER,
        "°C",
        Need.OPTIONAL,
        times="Settling",
    )
    yield Task(
        "wash",
        "§4i–l",
        f"Stir, leave no swirl, let it settle, and pour off to the low mark. {refill} and repeat "
        "until the water runs clear. Save the water's temperature to get the settling time.",
        (water, count("washes", "Number of washes")),
    )
    yield Task(
        "soak",
        "§4m–q",
        "Tilt at 45° for about 5 min and pour off. Combine the residues, stir out the air, and "
        "soak for 24 h.",
        (hours("soak_h", "Soaking time", 24),),
    )
    yield cone.task(
        "§4r–v",
        "With all the clay gone, dry in warm moving air. Try the cone, with 25 light blows, until "
        "it just slumps.",
    )


def _steps(options: Options) -> Iterator[Step]:
    published, in_dish = options["order"] == "BAC", options["weighing"] == "dish"
    ssd: tuple[Entry, ...] = (mass("B", "SSD sand", 1),)
    dry: tuple[Entry, ...] = (mass("A", "Oven-dry sand", 1, net_of=""),)
    if in_dish:
        ssd = (mass("dish", "Empty dish", 1), mass("dish_ssd", "Dish and SSD sand", 1))
        second_dish = () if published else (mass("drying_dish", "Empty drying dish", 1),)
        dish = "dish" if published else "drying_dish"
        dry = (*second_dish, mass("dish_dry", "Dish and oven-dry sand", 1, net_of=dish))

    yield checklist("Prepare the sand", "§4", list(_tasks(options)))
    yield Step(
        "water-only",
        "Weigh the flask with water",
        "§5a",
        "Fill the 500 mL volumetric flask to the mark with distilled water at 25 ± 1 °C. Dry the "
        "outside and weigh.",
        (mass("D", "Flask and water", 1, holds=Holds.LIQUID, at="T"), T_FILL, pycnometer("Flask")),
        Drawing("flask", liquid=True),
    )
    yield Step(
        "ssd",
        "Weigh the SSD sand",
        "§5c",
        "As soon as the cone slumps, weigh about 400 g of the saturated surface-dry (SSD) sand.",
        ssd,
        Drawing("dish", soil=True),
    )
    recover = "Dry the same portion" if published else "Recover all the sand and dry it"
    drying = Step(
        "dry",
        "Weigh the oven-dry sand",
        "§5d",
        f"{recover} to constant mass at 105–110 °C. Cool it and weigh.",
        (*dry, DRYING_TIME),
        Drawing("dish", soil=True),
    )
    caution = " Dry sand is slow to fill its pores, so in this order an absorbent sand reads low."
    in_flask = Step(
        "sand-and-water",
        "Weigh with sand and water",
        "§5e–g",
        "Wash all the sand into the flask and roll out the air and froth. Bring it to 25 ± 1 °C "
        f"and to the mark, dry the outside, and weigh.{caution if published else ''}",
        (
            mass("C", "Flask, sand and water", 1, holds=Holds.SOIL_AND_LIQUID),
            temperature("T", "Temperature"),
            BATH_TIME,
        ),
        Drawing("flask", soil=True, liquid=True),
    )
    yield from (drying, in_flask) if published else (in_flask, drying)


def _advise_settling(d: Readings) -> None:
    key = "settling_temperature"
    if not d.has(key):
        return
    if seconds := settling_seconds(d[key]):
        wait = "{} min {} s".format(*divmod(seconds, 60)).removesuffix(" 0 s")
        d.advise(key, f"At {d.texts[key]} °C, let it settle for {wait}.", seconds)
    else:
        change = "cool" if d[key] > 39 else "warm up"
        d.advise(key, f"The settling table runs from 4 to 39 °C. Let the water {change} first.")


def _determine(d: Readings) -> None:
    _advise_settling(d)
    cone.advise(d)
    checks.within(d, "time", "oven_h", "§4d", None, "18")
    checks.within(d, "time", "boil_h", "§4g", "1")
    checks.within(d, "time", "soak_h", "§4q", "24")
    checks.within(d, "temperature", "T", "§5f", "24", "26")
    checks.within(d, "temperature", "T_fill", "§5a", "24", "26")
    checks.same_temperature(d, "T", "§5")

    drying_dish = "dish" if d.options["order"] == "BAC" else "drying_dish"
    for key, label, gross, dish, clause in (
        ("B", "SSD sand", "dish_ssd", "dish", "§5c"),
        ("A", "Oven-dry sand", "dish_dry", drying_dish, "§5d"),
    ):
        if d.has(gross, dish):
            formula = f"{{{gross}}} − {{{dish}}}"
            d.work(key, label, formula, d[gross] - d[dish], unit="g", clause=clause)
        checks.positive(d, key, clause)
    checks.within(d, "sample-size", "B", "§5c", LEAST, MOST, name="the SSD portion")
    checks.ascending(d, "§5", "A", "B", "C", or_equal=("A", "B"))
    checks.sinks(d, "C", "D", "§5")
    soil = "A" if d.has("A") else "B"  # B is no less than A, and may be known a day sooner
    if d.ready(soil, "C", "D"):
        checks.displaced(d, d["D"] + d[soil] - d["C"], "§6", soil, "C", "D")

    if not d.ready("A", "B"):
        return
    a, b = d["A"], d["B"]
    formula, absorption = "100 × ({B} − {A}) / {A}", water_absorption(a, b)
    d.work("WA", "Water absorption", formula, absorption, places=3, unit="%", clause="§6")
    checks.unusual(d, "WA", "a water absorption", checks.USUAL_ABSORPTION, "%")
    if not d.ready("C", "D"):
        return
    formula = "({D} − ({C} − {B})) / 0.997"
    v = d.work("V", "Volume", formula, volume(b, d["C"], d["D"]), places=3, unit="mL", clause="§6")
    d.work("ρd", "Dry particle density", "{A} / {V}", a / v, places=4, unit="g/mL", clause="§6")
    d.work("ρs", "SSD particle density", "{B} / {V}", b / v, places=4, unit="g/mL", clause="§6")
    checks.solids(d, "ρd", "a dry particle density", checks.USUAL_BULK, "g/mL")
    if d.ready():
        checks.solids(d, "ρs", "an SSD particle density", checks.USUAL_BULK, "g/mL")


def _compute(sheet: Sheet) -> None:
    for d in sheet.determinations:
        _determine(d)
    checks.repeatability(sheet, about="determinations")
    if not sheet.each("ρd"):
        return
    dry = sheet.mean("ρd", "Dry particle density", places=4, unit="g/mL")
    ssd = sheet.mean("ρs", "SSD particle density", places=4, unit="g/mL")
    sheet.report("particle_density", dry, 2)
    sheet.report("particle_density_ssd", ssd, 2)
    sheet.report("water_absorption", sheet.mean("WA", "Water absorption", places=3, unit="%"), 1)
    sheet.state("Fraction tested", "2.36 mm to 13.5 µm")
    sheet.state("Dispersant", OPTIONS[0].label_of(sheet.options["dispersant"]))
    if sheet.options["order"] == "BCA":
        sheet.outcome.departures.append(
            "The sand was weighed in the flask while saturated and was dried afterwards; "
            "the method dries it first (§5d–e)."
        )


METHOD = Method(
    id="rms-t129",
    name="RMS T129",
    designation="RMS T129 (Ed 2, October 2012)",
    title="Particle density and water absorption of the fine sand fraction",
    purpose="The sand and silt of a soil, 2.36 mm to 13.5 µm, washed free of clay.",
    options=OPTIONS,
    steps=_steps,
    outputs=(
        Output("particle_density", "Particle density, dry", "g/mL", mean_of="ρd"),
        Output("particle_density_ssd", "Particle density, SSD", "g/mL", mean_of="ρs"),
        Output("water_absorption", "Water absorption", "%", mean_of="WA"),
    ),
    compute=_compute,
    ags4=Ags4(
        {"LPDN_PDEN": ("particle_density",), "AWAD_WTAB": ("water_absorption",)},
        test_type=lambda options: "FLASK",
    ),
    apparatus=lambda options: APPARATUS,
    limits=(
        LEAST,
        MOST,
        *checks.USUAL_BULK.limits,
        *checks.USUAL_ABSORPTION.limits,
        checks.DENSITY_RANGE,
        checks.ABSORPTION_RANGE,
    ),
    misprints=(
        Misprint("§6", "the factor 0.99 for SSD density", "0.997, as for the volume"),
        Misprint("§5a", "a conical flask", "the 500 mL volumetric flask, for both C and D"),
    ),
)
