"""TMH1 Method B15: relative densities and water absorption of material passing 4.75 mm."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from statistics import mean

from .. import checks, coarse, cone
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
    DRYING_TIME,
    LOW_TEMPERATURE_DRYING,
    T_FILL,
    Entry,
    Holds,
    Kind,
    Need,
    hours,
    liquid_density,
    mass,
    minutes,
    pycnometer,
    temperature,
    tick,
)
from ..quantities import Quantity
from ..rounding import digits, rounded
from ..sheet import Readings, Sheet
from ..water import water_density

WEIGH_TO = {"small": 3, "large": 2}  # decimals of a gram (§2)
LEAST = {
    "small": Limit(
        "b15_small_portion", "Dry sample, small pycnometer, at least", "g", "20", asks="about 25 g"
    ),
    "large": Limit(
        "b15_large_portion",
        "Dry sample, large pycnometer, at least",
        "g",
        "240",
        asks="about 300 g",
    ),
}


def bulk_density(a: Fraction, b: Fraction, c: Fraction, d: Fraction, e: Fraction) -> Fraction:
    """Bulk relative density (§4). Masses in g."""
    return (a - e) / ((d - e) - (c - b))


def apparent_density(a: Fraction, c: Fraction, d: Fraction, e: Fraction) -> Fraction:
    """Apparent relative density (§4). Masses in g."""
    return (a - e) / ((d - e) - (c - a))


def water_absorption(a: Fraction, b: Fraction, e: Fraction) -> Fraction:
    """Percent of the dry mass (§4)."""
    return 100 * (b - a) / (a - e)


OPTIONS = (
    Option(
        "size",
        "Pycnometer",
        (
            Choice("large", "Large, 500–1000 mL: about 300 g of sand or fine aggregate"),
            Choice("small", "Small, 50–100 mL: about 25 g, with much passing 0.075 mm"),
        ),
    ),
    Option(
        "route",
        "Results wanted",
        (
            Choice("full", "Bulk and apparent density, and absorption"),
            Choice("apparent-only", "Apparent density only (§3.3)"),
        ),
        default="full",
        help="A cohesive soil has no surface-dry state, so it gives an apparent density only.",
    ),
    Option(
        "liquid",
        "Liquid",
        (Choice("water", "Water"), Choice("paraffin", "Paraffin (§5.8)")),
        default="water",
        any_name=True,
    ),
    Option(
        "basis",
        "If tested outside 24 to 26 °C",
        (Choice("25", "Correct to 25/25 °C"), Choice("test", "Report at the test temperature")),
        default="25",
        common=False,
    ),
    coarse.OPTION,
)


def _refusals(options: Options) -> Iterator[Refusal]:
    if options["liquid"] != "water" and options["route"] == "full":
        yield Refusal(
            ("liquid", "route"),
            "Paraffin needs an oven-dried sample, so it gives the apparent density only (§5.8).",
        )


def _apparatus(options: Options) -> Iterator[Apparatus]:
    small = options["size"] == "small"
    yield Apparatus("balance", "§2", reads_to="0.001" if small else "0.01")
    yield Apparatus("thermometer", "§3.2.3", reads_to="1")
    yield Apparatus("pycnometer", "§2", least=50 if small else 500, most=100 if small else 1000)
    yield from (Apparatus("oven"), Apparatus("vacuum"), Apparatus("bath"))
    if options["route"] == "full":
        yield Apparatus("cone")


def _tasks(full: bool, water: bool) -> Iterator[Task]:
    yield Task("riffle", "§3.1", "Riffle out the sample. Disperse a clay mechanically (§5.3).")
    if not water:
        dry = "Dry it to constant mass at 105–110 °C and cool it. Use paraffin free of water."
        yield Task("oven", "§5.8", dry, (LOW_TEMPERATURE_DRYING,))
        return
    soak = (hours("soak_h", "Soaking time", 24), tick("naturally_soaked", "Naturally soaked"))
    yield Task("soak", "§3.1", "Soak for 24 ± 4 h, or less if it is naturally soaked.", soak)
    if full:
        yield cone.task(
            "§3.2.1",
            "Dry it slowly. Try the cone, with 25 light tamps and no topping up, until it slumps.",
        )


def _steps(options: Options) -> Iterator[Step]:
    full, water = options["route"] == "full", options["liquid"] == "water"
    decimals, liquid = WEIGH_TO[options["size"]], "water" if water else "paraffin"
    dry = mass("A", "Pycnometer and dry sample", decimals, net_of="E" if water else None)
    with_sample = Drawing("flask", soil=True)

    yield checklist("Prepare the sample", "§3.1", list(_tasks(full, water)))
    yield Step(
        "empty",
        "Weigh the empty pycnometer",
        "§3.2.2",
        "Weigh the pycnometer clean and dry.",
        (mass("E", "Empty pycnometer", decimals, holds=Holds.NOTHING), pycnometer("Pycnometer")),
        Drawing("flask"),
    )
    if full:
        instruction = "Put the saturated surface-dry (SSD) sample in at once, and weigh."
        ssd = mass("B", "Pycnometer and SSD sample", decimals)
        yield Step("ssd", "Weigh with the SSD sample", "§3.2.2", instruction, (ssd,), with_sample)
    if not water:
        instruction = "Put the oven-dried sample in, and weigh. It does not go back in the oven."
        yield Step("dry", "Weigh with the dry sample", "§5.8", instruction, (dry,), with_sample)
    organic = "Its dry mass, only if it interfered and was taken out before this weighing (§5.6)."
    add = "Put the soaked sample in. Add" if water and not full else "Add"
    yield Step(
        "sample-and-liquid",
        f"Weigh with sample and {liquid}",
        "§3.2.3",
        f"{add} {liquid} to three-quarters, and apply vacuum for a few minutes, easing it if it "
        "boils hard; amyl alcohol kills foam (§5.5). Stand it in the 25 ± 1 °C bath for about "
        "20 min, fill to the mark, dry the outside, and weigh.",
        (
            mass("C", f"Pycnometer, sample and {liquid}", decimals, holds=Holds.SOIL_AND_LIQUID),
            temperature("T", "Temperature"),
            *([] if water else [liquid_density("Paraffin density at that temperature", at="T")]),
            minutes("bath_min", "Time in the bath", 20),
            mass(
                "organic", "Organic matter removed", need=Need.OPTIONAL, plausible=0, help=organic
            ),
        ),
        Drawing("flask", soil=True, liquid=True),
    )
    if water:
        yield Step(
            "dry",
            "Dry and weigh",
            "§3.2.4",
            "Pour off the water if it is clear; otherwise dry it all. Dry in the pycnometer to "
            "constant mass at 105–110 °C, or cooler under vacuum if the sample holds chemical "
            "water (§5.7). Cool and weigh.",
            (dry, DRYING_TIME, LOW_TEMPERATURE_DRYING),
            with_sample,
        )
    yield Step(
        "liquid-only",
        f"Weigh with {liquid} alone",
        "§3.2.4",
        f"Clean the pycnometer and fill it with {liquid} at the same temperature as before. Dry "
        "the outside and weigh.",
        (mass("D", f"Pycnometer and {liquid}", decimals, holds=Holds.LIQUID, at="T"), T_FILL),
        Drawing("flask", liquid=True),
    )
    if options["coarse"] == "yes":
        need = Need.AT_BENCH if full else Need.REQUIRED
        figures = (
            Entry("coarse_apparent", "Coarse apparent relative density", Kind.NUMBER, need=need),
            Entry("coarse_bulk", "Coarse bulk relative density", Kind.NUMBER, need=need),
            Entry("coarse_absorption", "Coarse water absorption", Kind.NUMBER, "%", need),
        )
        yield coarse.step("§5.9", figures if full else figures[:1])


def _without_organic(d: Readings, key: str) -> str:
    """Deduct organic matter from a weighing made while it was still in (§5.6)."""
    if not d.has(key, "organic"):
        return key
    formula, net = f"{{{key}}} − {{organic}}", d[key] - d["organic"]
    d.work(f"{key}_net", "Less organic matter", formula, net, unit="g", clause="§5.6")
    return f"{key}_net"


def _correct(d: Readings) -> str:
    """Work out k, which puts a density on the reporting basis; return its place in a formula."""
    at_25, water = d.options["basis"] == "25", d.options["liquid"] == "water"
    if water and (24 <= d["T"] <= 26 or not at_25):
        d.let("k", Fraction(1), "1")
        return ""
    for key, t in (("ρ25", Fraction(25)), ("ρT", d["T"])):
        d.let(key, water_density(t), digits(water_density(t), 6))
    fluid, basis = "ρT" if water else "liquid_density", "ρ25" if at_25 else "ρT"
    label, clause = ("Temperature factor", "§5.4") if water else ("Liquid factor", "§5.8")
    d.work("k", label, f"{{{fluid}}} / {{{basis}}}", d[fluid] / d[basis], places=6, clause=clause)
    return "{k} × "


def _determine(d: Readings) -> None:
    full, water = d.options["route"] == "full", d.options["liquid"] == "water"
    cone.advise(d)
    checks.within(d, "time", "soak_h", "§3.1", *_soak_limits(d))
    checks.same_temperature(d, "T", "§3.2.4")
    checks.liquid(d)
    a, b = "A" if water else _without_organic(d, "A"), _without_organic(d, "B")
    checks.ascending(d, "§3.2", "E", a, b, "C", or_equal=(a, b))
    checks.ascending(d, "§3.2", "E", "D")
    if water:
        checks.sinks(d, "C", "D", "§3.2")
    sample = a if d.has(a) else b  # B is no less than A, and is known a day sooner
    if d.ready(sample, "C", "D", "E"):
        displaced = (d["D"] - d["E"]) - (d["C"] - d[sample])
        checks.displaced(d, displaced, "§4", sample, "C", "D", "E")
    if d.ready(a, "E"):
        d.work("M", "Dry sample", f"{{{a}}} − {{E}}", d[a] - d["E"], unit="g", clause="§4")
        checks.within(d, "sample-size", "M", "§2", LEAST[d.options["size"]], name="the dry sample")
    if d.ready(a, b, "E"):
        formula = f"100 × ({{{b}}} − {{A}}) / ({{A}} − {{E}})"
        absorption = water_absorption(d[a], d[b], d["E"])
        d.work("WA", "Water absorption", formula, absorption, places=3, unit="%", clause="§4")
        checks.unusual(d, "WA", "a water absorption", checks.USUAL_ABSORPTION, "%")

    needed = [a, "C", "D", "E", "T", *([b] if full else []), *([] if water else ["liquid_density"])]
    if not d.ready(*needed):
        return
    k = _correct(d)
    over = f"{k}({{{a}}} − {{E}}) / (({{D}} − {{E}}) − ({{C}} − {{%s}}))"
    apparent = d["k"] * apparent_density(d[a], d["C"], d["D"], d["E"])
    d.work("ARD", "Apparent relative density", over % a, apparent, places=5, clause="§4")
    checks.solids(d, "ARD", "an apparent relative density", checks.USUAL_APPARENT)
    if full and d.ready():
        bulk = d["k"] * bulk_density(d[a], d[b], d["C"], d["D"], d["E"])
        d.work("BRD", "Bulk relative density", over % b, bulk, places=5, clause="§4")
        checks.solids(d, "BRD", "a bulk relative density", checks.USUAL_BULK)


def _soak_limits(d: Readings) -> tuple[str | None, str | None]:
    return (None, None) if d.has("naturally_soaked") else ("20", "28")


def _basis(options: Options, readings: Mapping[str, str]) -> str:
    """The temperature of the water that a determination is relative to (§5.4)."""
    in_band = options["liquid"] == "water" and 24 <= Fraction(readings["T"]) <= 26
    return "25" if in_band or options["basis"] == "25" else readings["T"].removesuffix(".0")


def _bases(sheet: Sheet) -> list[str]:
    return [_basis(d.options, d.texts) for d in sheet.determinations]


def _state(sheet: Sheet) -> None:
    sheet.outcome.basis = tuple(f"{t}/{t}" for t in dict.fromkeys(_bases(sheet)))
    basis = checks.listed(sheet.outcome.basis)
    tested = checks.listed(sheet.texts_of("T"))
    sheet.state("Basis", f"Relative to water, {basis} °C; tested at {tested} °C")
    sheet.state("Liquid", liquid_name(sheet.options), typed=True)
    if organic := sheet.texts_of("organic"):
        sheet.state("Organic matter removed", f"{checks.listed(organic)} g, dry (§5.6)")
    if sheet.texts_of(LOW_TEMPERATURE_DRYING.key):
        sheet.state("Drying", "At low temperature, under vacuum (§5.7)")
    coarse.state(sheet)


def _compute(sheet: Sheet) -> None:
    for d in sheet.determinations:
        _determine(d)
    checks.repeatability(sheet, about="determinations")
    coarse.check(sheet)
    figures = ("coarse_apparent", "coarse_bulk", "coarse_absorption")
    combining = sheet.options["coarse"] == "yes"
    if combining and sheet.outcome.reportable and not any(map(sheet.has, figures)):
        sheet.stop("missing", figures, "combining needs a figure for the coarse fraction (§5.9).")
    if not sheet.each("ARD"):
        return
    for key, result, name, places, unit in (
        ("BRD", "bulk_relative_density", "bulk", 3, ""),
        ("ARD", "apparent_relative_density", "apparent", 3, ""),
        ("WA", "water_absorption", "absorption", 1, "%"),
    ):
        if not sheet.each(key):
            continue
        label = result.replace("_", " ").capitalize()
        fine = sheet.mean(key, label, places=places + 2, unit=unit)
        whole = coarse.combine(
            sheet,
            f"combined_{name}",
            f"coarse_{name}",
            key,
            places=places,
            clause="§5.9",
            water_at=_bases(sheet),
        )
        sheet.report(result, fine, places, headline=whole is None)
        if key == "ARD":
            water = mean(water_density(Fraction(t)) for t in _bases(sheet))
            sheet.outcome.particle_density = rounded(whole or fine, places) * water
    _state(sheet)


METHOD = Method(
    id="tmh1-b15",
    name="TMH1 B15",
    designation="TMH1 Method B15",
    title="Bulk and apparent relative density and water absorption, passing 4.75 mm",
    purpose="Sand, fine aggregate or soil, in a large or small pycnometer.",
    options=OPTIONS,
    refusals=_refusals,
    steps=_steps,
    outputs=(
        Output("bulk_relative_density", "Bulk relative density, passing 4.75 mm", mean_of="BRD"),
        Output(
            "apparent_relative_density",
            "Apparent relative density, passing 4.75 mm",
            mean_of="ARD",
            quantity=Quantity.PARTICLE_DENSITY,
        ),
        Output("water_absorption", "Water absorption, passing 4.75 mm", "%", mean_of="WA"),
        Output(
            "combined_bulk",
            "Bulk relative density, combined",
            borrows=True,
            derived_from="bulk_relative_density",
        ),
        Output(
            "combined_apparent",
            "Apparent relative density, combined",
            borrows=True,
            quantity=Quantity.PARTICLE_DENSITY,
            derived_from="apparent_relative_density",
        ),
        Output(
            "combined_absorption",
            "Water absorption, combined",
            "%",
            borrows=True,
            derived_from="water_absorption",
        ),
    ),
    compute=_compute,
    ags4=Ags4(
        {
            "LPDN_PDEN": ("combined_apparent", "apparent_relative_density"),
            "AWAD_WTAB": ("combined_absorption", "water_absorption"),
        },
        test_type=lambda options: "SMALL PYK" if options["size"] == "small" else "LARGE PYK",
        water_at=_basis,
    ),
    apparatus=_apparatus,
    limits=(
        *LEAST.values(),
        *checks.USUAL_APPARENT.limits,
        *checks.USUAL_BULK.limits,
        *checks.USUAL_ABSORPTION.limits,
        checks.DENSITY_RANGE,
        checks.ABSORPTION_RANGE,
    ),
    spare=("B", "cone_trials", "rest_min", "coarse_bulk", "coarse_absorption"),
    misprints=(Misprint("§2.4 and §3.1", "25 + 1 °C and 24 + 4 h", "25 ± 1 °C and 24 ± 4 h"),),
)
