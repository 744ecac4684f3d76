"""RMS T127: apparent density at 25 °C of soil particles finer than 4.75 mm."""

from collections.abc import Iterator
from fractions import Fraction

from .. import checks
from ..declaration import (
    Ags4,
    Apparatus,
    Choice,
    Drawing,
    Limit,
    Method,
    Option,
    Options,
    Output,
    Refusal,
    Step,
    Task,
    checklist,
    liquid_name,
)
from ..entries import (
    BATH_TIME,
    DRYING_TIME,
    T_FILL,
    Holds,
    Need,
    hours,
    liquid_density,
    mass,
    minutes,
    pycnometer,
    temperature,
    text,
)
from ..quantities import Quantity
from ..rounding import digits, places_in, rounded
from ..sheet import Readings, Sheet

WATER_AT_25 = "0.997047"  # g/mL
AGREEMENT = "0.03"  # g/mL between the two determinations (§7)
SOAK = Limit("t127_soak", "Soaking time, at least", "h", "20", asks="about 24 h")
LEAST = Limit(
    "t127_portion", "Dry soil, at least", "g", "200", asks="a third of the bottle, about 500 g"
)


def apparent_density(
    m1: Fraction, m2: Fraction, m3: Fraction, m4: Fraction, liquid: Fraction
) -> Fraction:
    """Da in g/mL (§6). Masses in g; `liquid` is its density at 25 °C."""
    return liquid * (m2 - m1) / ((m4 - m1) - (m3 - m2))


OPTIONS = (
    Option(
        "route",
        "State of the soil",
        (
            Choice("oven-dried", "Oven-dried first"),
            Choice("natural", "At natural moisture, dried afterwards (§8a)"),
        ),
        default="oven-dried",
        help="Natural moisture is for soils that lose water of hydration in the oven.",
    ),
    Option(
        "liquid",
        "Liquid",
        (Choice("water", "Water"), Choice("kerosene", "Kerosene"), Choice("other", "Another")),
        default="water",
        help="Soils with soluble salts need a liquid other than water (§8b).",
        any_name=True,
    ),
    Option(
        "sieving",
        "Sieving on 4.75 mm",
        (Choice("weighed", "Weigh what passes"), Choice("all-passing", "All passing")),
        default="weighed",
    ),
)


APPARATUS = (
    Apparatus("balance", "§3", reads_to="0.1", least=2000),
    Apparatus("thermometer", "§3", reads_to="1"),
    Apparatus("pycnometer", "§3", least=800, most=1200),  # our reading of "about 1 L"
    Apparatus("oven"),
    Apparatus("vacuum"),
    Apparatus("bath"),
)


def _refusals(options: Options) -> Iterator[Refusal]:
    if options["route"] == "natural" and options["liquid"] != "water":
        yield Refusal(
            ("route", "liquid"),
            "A soil at natural moisture must be tested in water: in another liquid, its own "
            "water would count as solid (§8).",
        )


def _steps(options: Options) -> Iterator[Step]:
    natural, water = options["route"] == "natural", options["liquid"] == "water"
    liquid = "distilled water" if water else "the liquid"
    if options["sieving"] == "weighed":
        yield Step(
            "sieve",
            "Sieve the sample",
            "§4",
            "Dry the sample until it crumbles, weigh it, and sieve it on 4.75 mm. Keep what is "
            "retained for T128.",
            (
                mass("sample_mass", "Whole sample", need=Need.AT_BENCH, plausible=99999),
                mass("passing_mass", "Passing 4.75 mm", need=Need.AT_BENCH, plausible=99999),
            ),
            Drawing("dish", soil=True),
            whole_run=True,
        )
    if not water:
        name = text("liquid_name", "Name of the liquid", need=Need.AT_BENCH)
        yield Step(
            "liquid",
            "The liquid",
            "§8b",
            "Give the density of this batch of liquid at 25 °C. Never heat it.",
            (
                *([name] if options["liquid"] == "other" else []),
                liquid_density("Liquid density at 25 °C", at="25"),
            ),
            whole_run=True,
        )
    yield Step(
        "empty",
        "Weigh the empty bottle",
        "§5a",
        "Wash the bottle, rinse it with acetone and blow it dry. Weigh it with its stopper.",
        (mass("M1", "Empty bottle", 1, holds=Holds.NOTHING), pycnometer("Bottle")),
        Drawing("flask"),
    )
    if not natural:
        yield Step(
            "soil",
            "Weigh with dry soil",
            "§5b",
            "Riffle or quarter out about a third of the bottle's volume. Dry it at 105–110 °C, "
            "cool it in the desiccator, and weigh it in the stoppered bottle.",
            (mass("M2", "Bottle and dry soil", 1), DRYING_TIME),
            Drawing("flask", soil=True),
        )
    yield checklist("Soak and remove the air", "§5c–d", list(_tasks(natural, water, liquid)))
    yield Step(
        "soil-and-liquid",
        "Weigh with soil and liquid",
        "§5e",
        f"Top up with {liquid} and bring to 25 ± 2 °C. Stopper, dry the outside, and weigh.",
        (
            mass("M3", "Bottle, soil and liquid", 1, holds=Holds.SOIL_AND_LIQUID),
            temperature("T", "Temperature"),
            BATH_TIME,
        ),
        Drawing("flask", soil=True, liquid=True),
    )
    if natural:
        held = "The water of hydration that the oven drove off. Enter 0 if there was none."
        yield Step(
            "dry",
            "Dry the soil",
            "§8a",
            "Recover all the soil from the bottle, dry it in the oven, cool it and weigh it.",
            (
                mass("dry_soil", "Dry soil", 1, net_of=""),
                mass("held_water", "Chemically held water", plausible=0, help=held),
                DRYING_TIME,
            ),
            Drawing("dish", soil=True),
        )
    yield Step(
        "liquid-only",
        "Weigh with liquid alone",
        "§5f",
        f"Clean the bottle and fill it with {liquid} at 25 ± 2 °C. Stopper, dry and weigh.",
        (mass("M4", "Bottle and liquid", 1, holds=Holds.LIQUID, at="T"), T_FILL),
        Drawing("flask", liquid=True),
    )


def _tasks(natural: bool, water: bool, liquid: str) -> Iterator[Task]:
    if natural:
        yield Task("add", "§8a", "Put in moist soil to about a third of the bottle's volume.")
    soak = f"Add {liquid} until the bottle is two-thirds full, and soak for about 24 h."
    yield Task("soak", "§5c", soak, (hours("soak_h", "Soaking time", 24),))
    if water:
        boil = "Boil gently for 10 min or more, rolling the bottle now and then."
        yield Task("boil", "§5d", boil, (minutes("boil_min", "Boiling time", 10),))
    when = " while it cools" if water else ", with no heat"
    yield Task("vacuum", "§5d", f"Apply a vacuum of 100 mmHg or lower{when}. Lose no drops.")


def _check_size(d: Readings) -> None:
    if d.options["route"] == "natural":
        checks.within(d, "sample-size", "dry_soil", "§5b", LEAST, name="the dry soil")
    elif d.has("M1", "M2"):
        soil, places = d["M2"] - d["M1"], max(places_in(d.texts[key]) for key in ("M1", "M2"))
        d.let("soil", soil, digits(soil, places), "M1", "M2")
        checks.within(d, "sample-size", "soil", "§5b", LEAST, name="the dry soil")


def _determine(d: Readings) -> None:
    water = d.options["liquid"] == "water"
    checks.within(d, "time", "soak_h", "§5c", SOAK)
    checks.within(d, "time", "boil_min", "§5d", "10")
    checks.within(d, "temperature", "T", "§5e", "23", "27")
    checks.within(d, "temperature", "T_fill", "§5f", "23", "27")
    checks.same_temperature(d, "T", "§5f", gap=2 if water else 1)

    checks.positive(d, "dry_soil", "§8a")
    if d.ready("M1", "dry_soil", "held_water"):
        m2 = d["M1"] + d["dry_soil"] + d["held_water"]
        formula = "{M1} + {dry_soil} + {held_water}"
        d.work("M2", "Bottle and soil", formula, m2, unit="g", clause="§8a")
    _check_size(d)
    checks.ascending(d, "§5", "M1", "M2", "M3")
    checks.ascending(d, "§5", "M1", "M4")
    if water:
        checks.sinks(d, "M3", "M4", "§5e–f")
        d.let("D1", Fraction(WATER_AT_25), WATER_AT_25)
    elif d.has("liquid_density"):
        checks.liquid(d)
        d.let("D1", d["liquid_density"], d.texts["liquid_density"], "liquid_density")

    masses = ("M1", "M2", "M3", "M4")
    if not d.ready(*masses, "D1"):
        return
    m1, m2, m3, m4 = (d[key] for key in masses)
    if checks.displaced(d, (m4 - m1) - (m3 - m2), "§6", *masses):
        formula = "{D1} × ({M2} − {M1}) / (({M4} − {M1}) − ({M3} − {M2}))"
        density = apparent_density(m1, m2, m3, m4, d["D1"])
        d.work("Da", "Apparent density", formula, density, places=4, unit="g/mL", clause="§6")
        checks.solids(d, "Da", "an apparent density", checks.USUAL_APPARENT, "g/mL")


def _report_passing(sheet: Sheet) -> None:
    pair = ("passing_mass", "sample_mass")
    if sheet.options["sieving"] == "all-passing":
        sheet.report("percent_passing", Fraction(100), 1, headline=False)
    elif sheet.has(*pair):
        checks.positive(sheet, "passing_mass", "§4b")
        checks.ascending(sheet, "§4b", *pair, or_equal=pair)
        if sheet.ready(*pair):
            passing = 100 * sheet["passing_mass"] / sheet["sample_mass"]
            formula = "100 × {passing_mass} / {sample_mass}"
            sheet.work("P", "Passing 4.75 mm", formula, passing, places=3, unit="%", clause="§4b")
            sheet.report("percent_passing", passing, 1, headline=False)
    elif any(map(sheet.has, pair)) and sheet.outcome.reportable:
        sheet.stop("missing", pair, "the percentage passing needs both of its masses (§4b).")


def _compute(sheet: Sheet) -> None:
    for d in sheet.determinations:
        _determine(d)
    _report_passing(sheet)
    if len(sheet.determinations) < 2:
        sheet.stop("duplicates-needed", [], "the method needs two determinations (§5g).")
        return
    if not (densities := sheet.each("Da")):
        return
    if spread := checks.apart(densities, AGREEMENT):
        sheet.stop(
            "duplicates-differ",
            sheet.determinations[0].behind(["Da"]),
            f"the determinations are {spread} g/mL apart; the most allowed is {AGREEMENT} (§7). "
            "Check the entries. If they are right, set both aside and start a new pair.",
        )
    if not sheet.each("T"):
        return
    density = sheet.mean("Da", "Apparent density", places=4, unit="g/mL")
    sheet.report("apparent_density", density, 2)
    sheet.outcome.particle_density = rounded(density, 2)
    mean_temperature = sheet.mean("T", "Temperature", places=1, unit="°C")
    sheet.report("temperature", mean_temperature, 0, headline=False)

    if sheet.options["liquid"] != "water":
        name = sheet.texts.get("liquid_name") or liquid_name(sheet.options)
        sheet.state("Liquid", name, typed=True)
    if sheet.options["route"] == "natural":
        held = checks.listed([f"{mass} g" for mass in sheet.texts_of("held_water")])
        sheet.state("State", f"Natural moisture (§8a); chemically held water {held}")


METHOD = Method(
    id="rms-t127",
    name="RMS T127",
    designation="RMS T127 (Ed 2, October 2012)",
    title="Apparent density of fine soil particles",
    purpose="Soil passing 4.75 mm, in a 1 L density bottle. Two determinations.",
    options=OPTIONS,
    refusals=_refusals,
    steps=_steps,
    outputs=(
        Output(
            "apparent_density",
            "Apparent density, passing 4.75 mm",
            "g/mL",
            mean_of="Da",
            quantity=Quantity.PARTICLE_DENSITY,
        ),
        Output("temperature", "Test temperature", "°C"),
        Output("percent_passing", "Passing 4.75 mm", "%"),
    ),
    compute=_compute,
    ags4=Ags4({"LPDN_PDEN": ("apparent_density",)}, test_type=lambda options: "LARGE PYK"),
    apparatus=lambda options: APPARATUS,
    fewest_determinations=2,
    most_determinations=2,
    limits=(SOAK, LEAST, *checks.USUAL_APPARENT.limits),
)
