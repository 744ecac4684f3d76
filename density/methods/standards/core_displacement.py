"""Density of undisturbed soil cores by displacement: the field version of Test Method 102."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from .. import checks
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
from ..entries import DRYING_TIME, Entry, Kind, Need, link, mass, text
from ..moisture import moisture_content as moisture_content  # a lab's own method may import it
from ..moisture import work as work_moisture
from ..quantities import Quantity
from ..rounding import digits, digits_beside, places_in, rounded
from ..sheet import Readings, Sheet

KG_PER_M3_IN_PCF = Fraction("16.018463")
REFERENCE_FIGURES = ("max_dry_density", "optimum_moisture", "particle_density")
POURS = ("V", "pour_2", "pour_3", "pour_4")
USUAL_WET = checks.usual_range("core_wet", "wet density of a core", "g/mL", "1.30", "2.50")
USUAL_MOISTURE = checks.usual_range("core_moisture", "moisture content of a core", "%", "1", "60")
USUAL_COMPACTION = checks.usual_range("core_compaction", "compaction of a core", "%", "80", "105")
ASSUMED_PARTICLES = Limit(
    "core_assumed_particle_density", "With no particle density, check a core with", "g/mL", "2.70"
)
ASSUMED_SATURATION = Limit(
    "core_assumed_saturation", "With no particle density, saturation up to", "%", "110"
)


def dry_density(wet_density: Fraction, moisture: Fraction) -> Fraction:
    """In kg/m³ (§D.3), from Dw in g/mL and M in percent."""
    return 1000 * wet_density / (1 + moisture / 100)


OPTIONS = (
    Option(
        "liquid",
        "Liquid",
        (Choice("kerosene", "Kerosene"), Choice("diesel", "No. 2 diesel")),
        default="kerosene",
        any_name=True,
    ),
    Option(
        "rounding",
        "Rounding of a core's dry density",
        (
            Choice("stepwise", "From the rounded moisture and wet density, as the method does"),
            Choice("final", "Once, at the end"),
        ),
        default="stepwise",
        help="The method's own example gives 1796.2 kg/m³ the first way and 1800.9 the second.",
        lab_setting=True,
    ),
)


APPARATUS = (Apparatus("balance", "§A", reads_to="0.5"), Apparatus("oven"), Apparatus("liquid"))


def _volume(key: str, label: str, need: Need, next_pour: str = "") -> Entry:
    entry = Entry(key, label, Kind.NUMBER, "mL", need, plausible=9999, read_on="graduate")
    return replace(entry, next_pour=next_pour, usual_capacity=500)  # §A


def _steps(options: Options) -> Iterator[Step]:
    drive = Task(
        "drive",
        "§B",
        "Drive the sampler upright to the bottom of the lift and no further, and twist it free.",
        (text("core_location", "Where the core was taken"), text("lift", "Lift")),
    )
    extrude = Task(
        "extrude",
        "§B",
        "Extrude the core through the top. Measure, wrap and label it.",
        (Entry("length", "Length of the core", Kind.NUMBER, "mm", Need.OPTIONAL),),
    )
    yield checklist("Take the core", "§B", [drive, extrude])
    yield Step(
        "wet",
        "Weigh the moisture sample",
        "§C.1",
        "Trim a moisture sample from the sides, over the full depth: 3 to 4 g for each mm of "
        "core. Weigh it at once, and put it to dry.",
        (
            # Asked for, never assumed: a tin that is forgotten gives a believable wrong result.
            mass("tare", "Empty container", need=Need.AT_BENCH, help="0 if it is tared out."),
            mass("W", "Wet sample and container"),
        ),
        Drawing("dish", soil=True),
    )
    yield Step(
        "core",
        "Weigh the core",
        "§C.3",
        "Weigh the rest of the core.",
        (mass("A", "Core", plausible=20000),),
        Drawing("core"),
    )
    yield Step(
        "volume",
        "Measure the overflow",
        "§C.4–8",
        "With the carrier in, fill the vessel until it overflows and stops, then put the graduate "
        "under the outlet. Soak the core and carrier in the can until no bubbles come, and drain "
        "them. Lower them in gently, wholly under, spilling nothing over the top.",
        (
            _volume("V", "Overflow", Need.REQUIRED, "pour_2"),
            _volume("pour_2", "Second pour", Need.OPTIONAL, "pour_3"),
            _volume("pour_3", "Third pour", Need.OPTIONAL, "pour_4"),
            _volume("pour_4", "Fourth pour", Need.OPTIONAL),
        ),
        Drawing("graduate", liquid=True),
    )
    yield Step(
        "dry",
        "Weigh the dried sample",
        "§C.2",
        "Dry the moisture sample to constant mass, and weigh it in the same container.",
        (mass("D", "Dry sample and container", net_of="tare"), DRYING_TIME),
        Drawing("dish", soil=True),
    )
    yield _comparing()


def _comparing() -> Step:
    optional = Need.OPTIONAL
    reference = (
        Entry(
            "max_dry_density",
            "Maximum dry density",
            Kind.NUMBER,
            "kg/m³",
            optional,
            plausible=9999,
            takes=Quantity.MAX_DRY_DENSITY,
        ),
        Entry(
            "optimum_moisture",
            "Optimum moisture",
            Kind.NUMBER,
            "%",
            optional,
            takes=Quantity.OPTIMUM_MOISTURE,
        ),
        Entry(
            "is_corrected",
            "The maximum is corrected for oversize",
            Kind.TICK,
            need=optional,
            takes=Quantity.IS_CORRECTED,
        ),
    )
    solids = Entry(
        "particle_density",
        "Particle density",
        Kind.NUMBER,
        "g/mL",
        optional,
        from_sample=True,
        takes=Quantity.PARTICLE_DENSITY,
    )
    return Step(
        "compare",
        "Compaction and voids",
        "",
        "Optional, and beyond the method. A maximum dry density gives the compaction. The apparent "
        "density of the particles, never a bulk one, gives the voids.",
        (
            link("reference_density", "Reference density", *reference),
            *reference,
            link("particle_test", "Test of the particle density", solids),
            solids,
            text(
                "reference_source",
                "Source of these densities",
                help="Of those that you type: the test, and whose it was.",
            ),
        ),
        whole_run=True,
    )


def _moisture(d: Readings) -> None:
    if not d.has("tare"):
        d.let("tare", Fraction(0), "0")
    checks.ascending(d, "§C.1–2", "tare", "D", "W", or_equal=("D", "W"))
    checks.positive(d, "length", "§B")
    if d.ready("W", "length"):
        d.work("Ws", "Moisture sample", "{W} − {tare}", d["W"] - d["tare"], unit="g", clause="§C.1")
        low, high = (digits(grams * d["length"], places_in(d.texts["length"])) for grams in (3, 4))
        name = f"the moisture sample from a core of {d.texts['length']} mm"
        checks.within(d, "sample-size", "Ws", "§C.1", low, high, name=name)
    if d.ready("W", "D"):
        work_moisture(d, "M", "§D.1")
        checks.unusual(d, "M", "a moisture content", USUAL_MOISTURE, "%")


def _wet_density(d: Readings) -> None:
    checks.positive(d, "A", "§C.3")
    if not d.has("V") or d.unread.intersection(POURS):
        return
    volume = "V"
    if len(pours := [key for key in POURS if d.has(key)]) > 1:
        volume, formula = "V_total", " + ".join(f"{{{key}}}" for key in pours)
        total = sum((d[key] for key in pours), Fraction(0))
        d.work(volume, "All pours", formula, total, unit="mL", clause="§C.8")
    if checks.displaced(d, d[volume], "§C.8", volume) and d.has("A") and d["A"] > 0:
        formula, wet = f"{{A}} / {{{volume}}}", d["A"] / d[volume]
        d.work("Dw", "Wet density", formula, wet, places=5, unit="g/mL", clause="§D.2")
        if checks.possible(d, "Dw", "a wet density", "0.5", "8", "g/mL"):
            checks.unusual(d, "Dw", "a wet density", USUAL_WET, "g/mL")


def _dry_density(d: Readings) -> None:
    """Show it both ways, ending with the lab's own, which all that follows then uses."""
    exact = [(key, d[key], d.texts[key]) for key in ("M", "Dw")]
    stepped = [(key, rounded(d[key], n), digits(d[key], n)) for key, n in (("M", 1), ("Dw", 2))]
    ways = [("rounded once", exact), ("rounded stepwise", stepped)]
    if d.options["rounding"] == "final":
        ways.reverse()
    for use, (way, figures) in zip(("for comparison", "reported"), ways, strict=True):
        for key, value, shown in figures:
            d.let(key, value, shown, key)
        label, formula = f"Dry density, {way} ({use})", "1000 × {Dw} / (1 + {M} / 100)"
        dry = dry_density(d["Dw"], d["M"])
        d.work("Dd", label, formula, dry, places=1, unit="kg/m³", clause="§D.3")
    d.let("Dd", d["Dd"], digits(d["Dd"], 3), "Dd")


def _voids(sheet: Sheet, d: Readings) -> None:
    ratio = 1000 * d["particle_density"] / d["Dd"] - 1
    d.work("e", "Void ratio", "1000 × {particle_density} / {Dd} − 1", ratio, places=5)
    if ratio <= 0:
        message = "the dry density is not below the particle density, so no voids are left."
        d.stop("impossible", ["e"], f"{message} Check the particle density, A and V.")
        return
    porosity, saturation = 100 * ratio / (1 + ratio), d["M"] * d["particle_density"] / ratio
    d.work("n", "Porosity", "100 × {e} / (1 + {e})", porosity, places=3, unit="%")
    d.work("S", "Saturation", "{M} × {particle_density} / {e}", saturation, places=3, unit="%")
    if saturation > 100:
        shown = digits_beside(saturation, 1, Fraction(100))
        message = (
            f"the core is {shown} % saturated: over 100 % is more water than it "
            "has voids. Check the particle density and the volume."
        )
        d.warn("oversaturated", ["S"], message, about="S", judged_by={"limit": "100"})
    sheet.report("void_ratio", ratio, 3, headline=False)
    sheet.report("porosity", porosity, 1, headline=False)
    sheet.report("saturation", saturation, 1, headline=False)


def _check_assumed_voids(d: Readings) -> None:
    """With no particle density, a usual one still shows a gross error. It is never reported."""
    assumed, limit = d.limit(ASSUMED_PARTICLES), d.limit(ASSUMED_SATURATION)
    ratio = 1000 * Fraction(assumed) / d["Dd"] - 1
    if ratio > 0:
        saturation = d["M"] * Fraction(assumed) / ratio
        if saturation <= Fraction(limit):
            return
        shown = digits_beside(saturation, 1, Fraction(limit))
        state = f"be {shown} % saturated; this lab expects at most {limit} %"
    elif d["M"] > 0:
        state = "have no voids to hold its water"
    else:
        return
    message = (
        f"with particles of a usual density, the core would {state}. Check its masses and "
        "volume, or give its particle density."
    )
    limits = {"assumed": assumed, "limit": limit}
    d.warn("oversaturated", ["M", "Dd"], message, about="S", judged_by=limits)


def _compute(sheet: Sheet) -> None:
    if len(sheet.determinations) > 1:
        sheet.stop("not-allowed", [], "cores are never averaged: make each core a run of its own.")
        return
    d = sheet.determinations[0]
    _moisture(d)
    _wet_density(d)
    checks.possible(d, "max_dry_density", "a maximum dry density", "500", "8000", "kg/m³")
    checks.possible(d, "optimum_moisture", "an optimum moisture", "1", "100", "%")
    checks.solids(d, "particle_density", "a particle density", checks.USUAL_APPARENT, "g/mL")
    if not d.ready("M", "Dw"):
        return
    _dry_density(d)
    dry = d["Dd"]
    sheet.report("moisture_content", d["M"], 1)
    sheet.report("wet_density", d["Dw"], 2, also=f"{digits(1000 * rounded(d['Dw'], 2), 0)} kg/m³")
    sheet.report("dry_density", dry, 1)
    sheet.report("dry_density_pcf", dry / KG_PER_M3_IN_PCF, 1, headline=False)
    if d.has("max_dry_density"):
        compaction = 100 * dry / d["max_dry_density"]
        d.work("C", "Compaction", "100 × {Dd} / {max_dry_density}", compaction, places=3, unit="%")
        checks.unusual(d, "C", "a compaction", USUAL_COMPACTION, "%")
        sheet.report("compaction", compaction, 1)
    if d.has("optimum_moisture"):
        gap = d["M"] - d["optimum_moisture"]
        d.work("ΔM", "Moisture less optimum", "{M} − {optimum_moisture}", gap, places=3, unit="%")
        sheet.report("moisture_from_optimum", gap, 1, also=_side_of_optimum(gap))
    if d.has("particle_density"):
        _voids(sheet, d)
    else:
        _check_assumed_voids(d)

    stepwise = sheet.options["rounding"] == "stepwise"
    rounding = "Stepwise: dry density is from the rounded moisture content and wet density"
    sheet.state("Rounding", rounding if stepwise else "Once, at the end")
    sheet.state("Liquid", OPTIONS[0].label_of(sheet.options["liquid"]), typed=True)
    for key, label in (("core_location", "Core taken at"), ("lift", "Lift")):
        if d.has(key):
            sheet.state(label, d.texts[key], typed=True)
    _state_references(sheet)


def _side_of_optimum(gap: Fraction) -> str:
    if not rounded(gap, 1):
        return "at optimum"
    return "wet of optimum" if gap > 0 else "dry of optimum"


def _state_references(sheet: Sheet) -> None:
    given = [key for key in REFERENCE_FIGURES if sheet.has(key)]
    if typed := [key for key in given if not sheet.is_linked(key)]:
        names = checks.listed([sheet.entries[key].label.lower() for key in typed]).capitalize()
        subject = "Reference densities" if typed == given else names
        source = sheet.texts.get("reference_source", "Source not stated")
        sheet.state(f"{subject}, as supplied", source, typed=True)
    if "max_dry_density" in typed:  # a reference density's own line says so
        is_said = "is" if sheet.has("is_corrected") else "is not stated to be"
        sheet.state("Oversize", f"The maximum dry density {is_said} corrected for it")


def _beyond(key: str, label: str, unit: str, derived_from: str = "") -> Output:
    return Output(key, label, unit, beyond_method=True, borrows=True, derived_from=derived_from)


METHOD = Method(
    id="core-displacement",
    name="Core density",
    designation="Field version of Test Method 102",
    title="Density of undisturbed soil cores by displacement",
    purpose="One driven core of cohesive soil: moisture, wet and dry density, and compaction.",
    options=OPTIONS,
    steps=_steps,
    outputs=(
        Output("moisture_content", "Moisture content", "%"),
        Output("wet_density", "Wet density", "g/mL"),
        Output("dry_density", "Dry density", "kg/m³"),
        Output("dry_density_pcf", "Dry density, in US units", "lb/ft³"),
        _beyond("compaction", "Compaction", "%", "dry_density"),
        replace(
            _beyond("moisture_from_optimum", "Moisture from optimum", "%", "moisture_content"),
            signed=True,
        ),
        _beyond("void_ratio", "Void ratio", "", "dry_density"),
        _beyond("porosity", "Porosity", "%", "dry_density"),
        _beyond("saturation", "Saturation", "%"),
    ),
    compute=_compute,
    ags4=Ags4(
        {
            "LDEN_MC": ("moisture_content",),
            "LDEN_BDEN": ("wet_density",),
            "LDEN_DDEN": ("dry_density",),
            "LNMC_MC": ("moisture_content",),
        },
        test_type=lambda options: "IMMERSION",
    ),
    apparatus=lambda options: APPARATUS,
    unrounded={"rounding": "final"},
    most_determinations=1,
    limits=(
        *USUAL_WET.limits,
        *USUAL_MOISTURE.limits,
        *USUAL_COMPACTION.limits,
        *checks.USUAL_APPARENT.limits,
        ASSUMED_PARTICLES,
        ASSUMED_SATURATION,
    ),
    misprints=(Misprint("§D.2–3", "Dw in kg/m³, and the factor 100", "g/mL, and the factor 1000"),),
    designation_is_open=True,
    in_the_field=True,
)
