"""AASHTO T 100: specific gravity of soils. Its §8, the calibration, is in `pycnometer`."""

from collections.abc import Iterator
from fractions import Fraction

from .. import checks, coarse
from ..between_labs import Range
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
    Refusal,
    Step,
    Task,
    checklist,
    liquid_name,
)
from ..entries import (
    LOW_TEMPERATURE_DRYING,
    T_FILL,
    Entry,
    Holds,
    Kind,
    hours,
    liquid_density,
    mass,
    minutes,
    pycnometer,
    temperature,
    text,
    tick,
)
from ..outcome import Fillings
from ..pycnometer import (
    COOLEST,
    VESSEL,
    WARMEST,
    WEIGH_TO,
    capacity,
    mass_full,
    relative_density,
    usable,
)
from ..quantities import Quantity
from ..rounding import digits, rounded
from ..sheet import Readings, Sheet
from ..water import water_density

LEAST_SAMPLE = {"flask": "25", "bottle": "10"}  # g, dry (§9.1)
SINGLE_OPERATOR_RANGE = {"4.75": "0.06", "2.00": "0.05"}  # by sieve; cohesive soils only (§12)
SINGLE_OPERATOR_DEVIATION = {"4.75": "0.021", "2.00": "0.02"}  # likewise
KEROSENE_EXPANSION = Limit(
    "kerosene_expansion", "For each °C warmer, kerosene's density falls by", "g/mL", "0.00075"
)
KEROSENE_TOLERANCE = Limit(
    "kerosene_tolerance", "Kerosene's two densities may be off that fall by", "g/mL", "0.0003"
)
BETWEEN_LABS = tuple(
    Range(
        "specific_gravity",
        limit,
        "§12, Table 2",
        f"cohesive soil passing {sieve} mm",
        when={"cohesive": "yes", "passing": sieve},
        possible=("1", "8"),
    )
    for sieve, limit in {"4.75": "0.16", "2.00": "0.11"}.items()
)


def specific_gravity(wo: Fraction, wa: Fraction, wb: Fraction) -> Fraction:
    """Sx, relative to the liquid at the test temperature (§11.1). Masses in g."""
    return wo / (wo + wa - wb)


OPTIONS = (
    VESSEL,
    Option(
        "wa_from",
        "Its mass full of liquid (Wa) comes from",
        (
            Choice("calibration", "Its calibration with water"),
            Choice("weighed", "A weighing at the test temperature", ("Wa",)),
            Choice("filling", "A weighing at another temperature", ("Wi", "Ti", "Wf")),
        ),
        default="weighed",
    ),
    Option(
        "route",
        "State of the soil",
        (
            Choice("oven-dried", "Oven-dried first (§9.3)"),
            Choice("natural", "At natural moisture, dried afterwards (§9.2)"),
        ),
        default="oven-dried",
    ),
    Option(
        "cohesive",
        "Soil",
        (Choice("no", "Not cohesive"), Choice("yes", "Cohesive")),
        default="no",
        help="The method gives a limit between determinations for cohesive soils only (§12).",
    ),
    Option(
        "liquid",
        "Liquid",
        (Choice("water", "Water"), Choice("kerosene", "Kerosene (Note 4)")),
        default="water",
        common=False,
        any_name=True,
    ),
    Option(
        "deairing",
        "Air is removed by",
        (Choice("vacuum", "Vacuum"), Choice("boil", "Boiling", ("boil_min",))),
        default="vacuum",
        common=False,
    ),
    Option(
        "weighing",
        "The dry soil is weighed",
        (
            Choice("alone", "Alone, on a tared balance"),
            Choice("pycnometer", "In the pycnometer", ("pycnometer_soil",)),
            Choice("dish", "In a dish", ("dish", "dish_soil")),
        ),
        default="alone",
        common=False,
    ),
    Option(
        "passing",
        "Portion tested",
        (
            Choice("4.75", "Passing 4.75 mm"),
            Choice("2.00", "Passing 2.00 mm, for the T 88 hydrometer test"),
        ),
        default="4.75",
        common=False,
    ),
    Option(
        "basis",
        "Relative to water at",
        (Choice("20", "20 °C"), Choice("4", "4 °C")),
        default="20",
        common=False,
    ),
    Option(
        "decimals",
        "Report to",
        (Choice("2", "0.01"), Choice("3", "0.001")),
        default="2",
        help="A bottle always reports to 0.001.",
        common=False,
    ),
    coarse.OPTION,
)


def _refusals(options: Options) -> Iterator[Refusal]:
    natural = options["route"] == "natural"
    if options["liquid"] != "water":
        if natural:
            yield Refusal(("liquid", "route"), "Kerosene is for oven-dried samples only (Note 4).")
        if options["deairing"] == "boil":
            yield Refusal(("deairing", "liquid"), "Never boil kerosene: use vacuum (Note 4).")
        if options["wa_from"] == "calibration":
            message = "A calibration with water cannot serve kerosene: weigh it full of kerosene."
            yield Refusal(("wa_from", "liquid"), message)
    if natural and options["cohesive"] == "yes" and options["vessel"] == "bottle":
        message = "A moist cohesive soil must be tested in a 500 mL flask (§9.2)."
        yield Refusal(("vessel", "route", "cohesive"), message)
    if options["coarse"] == "yes" and options["passing"] == "2.00":
        message = "Combining would lose what lies between 2.00 and 4.75 mm: test all that passes "
        yield Refusal(("passing", "coarse_percent"), message + "4.75 mm (§11.5).")


def _apparatus(options: Options) -> Iterator[Apparatus]:
    flask = options["vessel"] == "flask"
    yield Apparatus("balance", "§5", reads_to="0.01" if flask else "0.001")
    yield Apparatus("thermometer", "§5", reads_to="0.5")
    if options["route"] == "natural" and options["cohesive"] == "yes":
        yield Apparatus("pycnometer", "§9.2", least=500, most=500)
    else:
        yield Apparatus("pycnometer", "§5", least=100 if flask else 50)
    yield Apparatus("oven")
    if options["deairing"] == "vacuum":
        yield Apparatus("vacuum")


def _precision(options: Options) -> dict[str, str]:
    deviation = SINGLE_OPERATOR_DEVIATION[options["passing"]]
    return {"specific_gravity": deviation} if options["cohesive"] == "yes" else {}


def _tasks(options: Options, liquid: str) -> Iterator[Task]:
    if options["route"] == "natural":
        add = "Put the moist soil in. First disperse a clay with the T 88 equipment, into 500 mL."
        yield Task("add", "§9.2", add)
        typical = "4–6 h for low plasticity and 6–8 h for high"
    else:
        soak = f"Cover the soil in the pycnometer with {liquid}, and soak for 12 h or more."
        yield Task("soak", "§9.3", soak, (hours("soak_h", "Soaking time", 12),))
        typical = "2–4 h"
    level = "three-quarters" if options["vessel"] == "flask" else "half"
    yield Task("fill", "§10.1", f"Add {liquid} until the {options['vessel']} is {level} full.")
    if options["deairing"] == "boil":
        boil = "Boil gently for 10 min or more, rolling it now and then. Let it cool."
        yield Task("boil", "§10.2", boil, (minutes("boil_min", "Boiling time", 10),))
    else:
        vacuum = (
            f"Apply a vacuum of 13.33 kPa or lower, typically for {typical}. Agitate now and then, "
            "ease off if it boils hard, and add the liquid in layers if that helps."
        )
        yield Task("vacuum", "§10.2", vacuum, (hours("vacuum_h", "Time under vacuum"),))


def _drying(options: Options, decimals: int, first: tuple[Entry, ...]) -> Step:
    weighings = [mass("Wo", "Oven-dry soil", decimals, net_of="")]
    if options["weighing"] == "pycnometer":
        weighings = [mass("pycnometer_soil", "Pycnometer and dry soil", decimals, net_of="Wf")]
    elif options["weighing"] == "dish":
        weighings = [
            mass("dish", "Empty dish", decimals),
            mass("dish_soil", "Dish and dry soil", decimals, net_of="dish"),
        ]
    natural = options["route"] == "natural"
    return Step(
        "dry",
        "Weigh the dry soil",
        "§9.2" if natural else "§9.3",
        f"{'Recover all the soil and dry it' if natural else 'Dry the soil'} at 110 ± 5 °C for "
        "12 h or to constant mass; cooler, under vacuum, if heat alters it. Cool and weigh. "
        f"It must be {LEAST_SAMPLE[options['vessel']]} g or more.",
        (
            *first,
            *weighings,
            hours("oven_h", "Time in the oven", 12),
            tick("constant_mass", "Dried to constant mass"),
            LOW_TEMPERATURE_DRYING,
        ),
        Drawing("flask" if options["weighing"] == "pycnometer" else "dish", soil=True),
    )


def _steps(options: Options) -> Iterator[Step]:
    water, source = options["liquid"] == "water", options["wa_from"]
    liquid, decimals = "distilled water" if water else "kerosene", WEIGH_TO[options["vessel"]]
    calibrated_as = options["vessel"] if source == "calibration" else ""
    vessel: tuple[Entry, ...] = (pycnometer("Pycnometer", calibrated_as=calibrated_as),)
    empty = mass("Wf", "Empty pycnometer", decimals, holds=Holds.NOTHING)

    if source == "filling":
        at_ti = liquid_density("Kerosene density at Ti", "liquid_density_i", at="Ti")
        yield Step(
            "filling",
            "Weigh the pycnometer",
            "§8",
            f"Weigh it clean and dry, then full of {liquid}, and read the temperature.",
            (
                empty,
                mass("Wi", "Pycnometer full of liquid", decimals, holds=Holds.LIQUID, at="Ti"),
                temperature("Ti", "Temperature of that filling"),
                *([] if water else [at_ti]),
                *vessel,
            ),
            Drawing("flask", liquid=True),
        )
        vessel = ()
    elif source == "weighed" and options["weighing"] == "pycnometer":
        vessel = (*vessel, empty)
    if options["route"] == "oven-dried":
        yield _drying(options, decimals, vessel)
    elif vessel:
        choose = "Take a clean, dry pycnometer. A moist clay needs a 500 mL flask."
        yield Step("pycnometer", "Choose the pycnometer", "§8", choose, vessel, Drawing("flask"))
    yield checklist("Soak and remove the air", "§9–10", list(_tasks(options, liquid)))
    yield Step(
        "soil-and-liquid",
        "Weigh with soil and liquid",
        "§10.3",
        f"Fill to the mark with {liquid} and let the temperature even out. Dry the outside, weigh, "
        "and read the temperature.",
        (
            mass("Wb", "Pycnometer, soil and liquid", decimals, holds=Holds.SOIL_AND_LIQUID),
            temperature("Tx", "Temperature"),
            *([] if water else [liquid_density("Kerosene density at Tx", at="Tx")]),
            text("left_out", "Material left out", help="Any part that was not tested (§11.4)."),
            text(
                "qualification",
                "Qualifying remark",
                help="Needed if it holds cement, lime, soluble salts or matter that floats (§4.2).",
            ),
        ),
        Drawing("flask", soil=True, liquid=True),
    )
    if options["route"] == "natural":
        yield _drying(options, decimals, ())
    if source == "weighed":
        yield Step(
            "liquid-only",
            "Weigh with liquid alone",
            "§8",
            f"Clean the pycnometer and fill it with {liquid} at the same temperature as before. "
            "Dry the outside and weigh.",
            (mass("Wa", "Pycnometer and liquid", decimals, holds=Holds.LIQUID, at="Tx"), T_FILL),
            Drawing("flask", liquid=True),
        )
    if options["coarse"] == "yes":
        figure = Entry("coarse_apparent", "Apparent specific gravity by T 85", Kind.NUMBER)
        yield coarse.step("§11.5", [figure])


def _let_relative_density(d: Readings, key: str, t: Fraction, *sources: str) -> None:
    d.let(key, relative_density(t), digits(relative_density(t), 7), *sources)


def _use_calibration(d: Readings, calibration: Fillings) -> None:
    d.let("Wf", Fraction(calibration.empty), calibration.empty, "pycnometer")
    low, high = Fraction(d.limit(COOLEST)), Fraction(d.limit(WARMEST))
    if outside := [t for _, t in calibration.weighings if not low <= Fraction(t) <= high]:
        band = checks.expected(d, "Table 1", COOLEST, WARMEST, "°C")
        message = f"the pycnometer was calibrated at {outside[0]} °C; {band}."
        figures = {"Ti": outside[0], "low": d.limit(COOLEST), "high": d.limit(WARMEST)}
        d.warn("temperature", ["pycnometer"], message, about="Ti", judged_by=figures)
    if d.has("Tx"):
        held = capacity(calibration)
        d.let("C", held, digits(held, 4), "pycnometer")
        label = "Full of water at Tx; C is the calibration's mean of (Wi − Wf) / Di"
        full = mass_full(calibration, d["Tx"])
        d.work("Wa", label, "{Dx} × {C} + {Wf}", full, places=4, unit="g", clause="§8")


def _use_filling(d: Readings) -> None:
    """Wa from one filling at another temperature (§8)."""
    checks.ascending(d, "§8", "Wf", "Wi")
    if not d.ready("Wf", "Wi", "Ti", "Tx"):
        return
    _let_relative_density(d, "Di", d["Ti"], "Ti")
    water = d.options["liquid"] == "water"
    now, then = ("Dx", "Di") if water else ("liquid_density", "liquid_density_i")
    if d.has(now, then):
        formula = f"({{{now}}} / {{{then}}}) × ({{Wi}} − {{Wf}}) + {{Wf}}"
        full = d[now] / d[then] * (d["Wi"] - d["Wf"]) + d["Wf"]
        d.work("Wa", "Full of liquid at Tx", formula, full, places=4, unit="g", clause="§8")


def _check_kerosene(d: Readings) -> None:
    """Its two densities must suit their temperatures: 0.001 between them moves G by 0.07."""
    keys = ("liquid_density", "liquid_density_i", "Ti", "Tx")
    if not d.ready(*keys):
        return
    expansion, tolerance = d.limit(KEROSENE_EXPANSION), d.limit(KEROSENE_TOLERANCE)
    change = Fraction(expansion) * (d["Ti"] - d["Tx"])
    likely, allowed = d["liquid_density_i"] + change, Fraction(tolerance) + abs(change) / 3
    if abs(d["liquid_density"] - likely) > allowed:
        message = (
            f"a liquid density of {d.texts['liquid_density']} g/mL at {d.texts['Tx']} °C is "
            f"unusual: from {d.texts['liquid_density_i']} g/mL at {d.texts['Ti']} °C, this lab "
            f"expects {digits(likely, 5)} ± {digits(allowed, 5)} g/mL. Measure it at both "
            "temperatures, or weigh Wa at Tx (Note 4)."
        )
        limits = {"expansion": expansion, "tolerance": tolerance}
        d.warn("unusual", keys, message, about="liquid_density", judged_by=limits)


def _check_masses(d: Readings) -> None:
    checks.ascending(d, "§10.3", "Wo", "Wb")
    if d.ready():
        checks.ascending(d, "§8", "Wf", "Wa")
    if d.ready("Wf", "Wo", "Wb") and d["Wb"] <= d["Wf"] + d["Wo"]:
        message = "Wb is no more than the pycnometer and the soil, so it held no liquid (§10.3)."
        d.stop("impossible", ["Wf", "Wo", "Wb"], f"{message} Check Wf, Wo and Wb.")
    if d.options["liquid"] == "water":
        checks.sinks(d, "Wb", "Wa", "§11.1")
    if d.ready("Wo", "Wa", "Wb"):
        checks.displaced(d, d["Wo"] + d["Wa"] - d["Wb"], "§11.1", "Wo", "Wa", "Wb")


def _determine(d: Readings) -> None:
    if not d.has("constant_mass"):
        checks.within(d, "time", "oven_h", "§9.3", "12")
    checks.within(d, "time", "soak_h", "§9.3", "12")
    checks.within(d, "time", "boil_min", "§10.2", "10")
    checks.within(d, "temperature", "Ti", "Table 1", COOLEST, WARMEST)
    checks.within(d, "temperature", "Tx", "Table 1", COOLEST, WARMEST)
    checks.same_temperature(d, "Tx", "§8")
    checks.liquid(d)
    checks.liquid(d, "liquid_density_i")
    _check_kerosene(d)

    if d.has("Tx"):
        _let_relative_density(d, "Dx", d["Tx"], "Tx")
    if d.options["wa_from"] == "filling":
        _use_filling(d)
    elif d.options["wa_from"] == "calibration":
        if d.calibration and (calibration := usable(d.calibration)):
            _use_calibration(d, calibration)
        elif d.has("pycnometer"):
            d.stop("missing", ["pycnometer"], "the pycnometer has no usable calibration (§8).")
    for gross, tare in (("pycnometer_soil", "Wf"), ("dish_soil", "dish")):
        if d.has(gross, tare):
            formula = f"{{{gross}}} − {{{tare}}}"
            d.work("Wo", "Oven-dry soil", formula, d[gross] - d[tare], unit="g", clause="§9")
    checks.positive(d, "Wo", "§9")
    least = LEAST_SAMPLE[d.options["vessel"]]
    checks.within(d, "sample-size", "Wo", "§9.1", least, name="the dry sample")
    _check_masses(d)

    water = d.options["liquid"] == "water"
    if not d.ready("Wo", "Wa", "Wb", "Tx", *([] if water else ["liquid_density"])):
        return
    formula, sx = "{Wo} / ({Wo} + {Wa} − {Wb})", specific_gravity(d["Wo"], d["Wa"], d["Wb"])
    if not water:
        d.let("ρ", water_density(d["Tx"]), digits(water_density(d["Tx"]), 6), "Tx")
        formula, sx = formula + " × {liquid_density} / {ρ}", sx * d["liquid_density"] / d["ρ"]
    d.work("Sx", "Specific gravity at Tx", formula, sx, places=5, clause="§11.1")
    factor = "Dx"
    if d.options["basis"] == "20":
        _let_relative_density(d, "D20", Fraction(20))
        d.work("K", "Correction", "{Dx} / {D20}", d["Dx"] / d["D20"], places=6, clause="§11.2")
        factor = "K"
    formula = f"{{{factor}}} × {{Sx}}"
    d.work("G", "Specific gravity", formula, d[factor] * sx, places=5, clause="§11.2")
    checks.solids(d, "G", "a specific gravity", checks.USUAL_APPARENT)


def _state(sheet: Sheet) -> None:
    options, tested = sheet.options, checks.listed(sheet.texts_of("Tx"))
    sheet.outcome.basis = (options["basis"],)
    sheet.state("Basis", f"Relative to water at {options['basis']} °C; tested at {tested} °C")
    state = "at natural moisture" if options["route"] == "natural" else "oven-dried"
    sheet.state("Portion tested", f"Passing {options['passing']} mm, {state}")
    sheet.state("Material left out", "; ".join(sheet.texts_of("left_out")) or "None", typed=True)
    sheet.state("Liquid", liquid_name(options), typed=True)
    if sheet.texts_of(LOW_TEMPERATURE_DRYING.key):
        sheet.state("Drying", "At low temperature, under vacuum")
    if remarks := sheet.texts_of("qualification"):
        sheet.state("Qualification (§4.2)", "; ".join(remarks), typed=True)
    coarse.state(sheet)


def _compute(sheet: Sheet) -> None:
    options = sheet.options
    for d in sheet.determinations:
        _determine(d)
    coarse.check(sheet)
    published = SINGLE_OPERATOR_RANGE[options["passing"]] if options["cohesive"] == "yes" else ""
    checks.repeatability(sheet, about="G", published=published, clause="§12")
    if not sheet.each("G"):
        return

    places = 3 if options["vessel"] == "bottle" else int(options["decimals"])
    fine = sheet.mean("G", "Specific gravity", places=5)
    whole = coarse.combine(
        sheet,
        "combined_specific_gravity",
        "coarse_apparent",
        "G",
        places=places,
        clause="§11.5",
        water_at=[options["basis"]],
    )
    part = "passing 4.75 mm" if whole else ""
    sheet.report("specific_gravity", fine, places, headline=not whole, of=part)
    reported = rounded(whole or fine, places)
    sheet.outcome.particle_density = reported * water_density(int(options["basis"]))
    _state(sheet)


METHOD = Method(
    id="aashto-t100",
    name="AASHTO T 100",
    designation="AASHTO T 100-15 (ASTM D854-00)",
    title="Specific gravity of soils",
    purpose="Soil passing 4.75 or 2.00 mm, in a calibrated flask or bottle.",
    options=OPTIONS,
    refusals=_refusals,
    steps=_steps,
    outputs=(
        Output(
            "specific_gravity", "Specific gravity", mean_of="G", quantity=Quantity.PARTICLE_DENSITY
        ),
        Output(
            "combined_specific_gravity",
            "Specific gravity, combined with the coarse fraction",
            borrows=True,
            quantity=Quantity.PARTICLE_DENSITY,
            derived_from="specific_gravity",
        ),
    ),
    compute=_compute,
    ags4=Ags4(
        {"LPDN_PDEN": ("combined_specific_gravity", "specific_gravity")},
        test_type=lambda options: "SMALL PYK" if options["vessel"] == "bottle" else "FLASK",
        water_at=lambda options, readings: options["basis"],
    ),
    apparatus=_apparatus,
    precision=_precision,
    between_labs=BETWEEN_LABS,
    limits=(
        COOLEST,
        WARMEST,
        *checks.USUAL_APPARENT.limits,
        checks.DENSITY_RANGE,
        KEROSENE_EXPANSION,
        KEROSENE_TOLERANCE,
    ),
    spare=("Wf", "liquid_density_i", "vacuum_h"),
    misprints=(
        Misprint("Table 1", "K = 0.9989 at 25 °C", "0.998841, the ratio that §11.2 defines"),
        Misprint("Table 2", "the range as “% of mean”", "an absolute difference, as in Note 12"),
    ),
)
