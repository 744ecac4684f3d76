"""AASHTO T 85: specific gravity and absorption of coarse aggregate.

The standard could not be read whole, so nothing here cites a clause, an edition or a precision.
"""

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
    Step,
    Task,
    checklist,
)
from ..entries import DRYING_TIME, hours, mass, temperature
from ..quantities import Quantity
from ..sheet import Readings, Sheet

HEAVIEST = 99999  # g. So "12,500" is refused as ambiguous, and never read as 12.5 g
LEAST_KG = {"12.5": 2, "19.0": 3, "25.0": 4, "37.5": 5, "50": 8, "63": 12, "75": 18}


def _size(size: str) -> str:
    return "12.5 mm or less" if size == "12.5" else f"{size} mm"


def _band(key: str, name: str, unit: str, low: str, high: str) -> tuple[Limit, Limit]:
    asks = f"{low} to {high} {unit}"
    return (
        Limit(f"{key}_low", f"{name}, from", unit, low, asks),
        Limit(f"{key}_high", f"{name}, up to", unit, high, asks),
    )


LEAST = {
    size: Limit(
        f"t85_sample_{size.replace('.', '_')}",
        f"Dry aggregate of {_size(size)}, at least",
        "g",
        f"{kg}000",
        asks=f"at least {kg}000 g",
    )
    for size, kg in LEAST_KG.items()
}
SOAK = {
    "t85": _band("t85_soak", "Soak by AASHTO T 85", "h", "15", "19"),
    "c127": _band("c127_soak", "Soak by ASTM C127", "h", "20", "28"),
}
WATER = _band("t85_water", "Water in the tank", "°C", "21.3", "24.7")
STEP = Limit("t85_balance_step", "The balance for aggregate must read to", "g", "1")
CAPACITY = Limit(
    "t85_balance_capacity", "The balance for aggregate must take at least", "g", "5000"
)


def bulk_gravity(a: Fraction, b: Fraction, c: Fraction) -> Fraction:
    """Masses in g: `a` oven-dry, `b` saturated surface-dry, `c` under water."""
    return a / (b - c)


def ssd_gravity(b: Fraction, c: Fraction) -> Fraction:
    return b / (b - c)


def apparent_gravity(a: Fraction, c: Fraction) -> Fraction:
    return a / (a - c)


def water_absorption(a: Fraction, b: Fraction) -> Fraction:
    """Percent of the dry mass."""
    return 100 * (b - a) / a


OPTIONS = (
    Option(
        "nominal_size",
        "Nominal maximum size",
        tuple(Choice(size, _size(size)) for size in LEAST_KG),
        help="It sets the least mass of the sample.",
    ),
    Option(
        "standard",
        "Standard followed",
        (
            Choice("t85", "AASHTO T 85: soak for 15 to 19 h"),
            Choice("c127", "ASTM C127: soak for 24 ± 4 h", designation="ASTM C127"),
        ),
        default="t85",
    ),
    Option(
        "decimals",
        "Report gravities to",
        (Choice("3", "0.001"), Choice("2", "0.01")),
        default="3",
        common=False,
    ),
)
APPARATUS = (
    Apparatus("balance", reads_to="1", least=5000, reads_to_limit=STEP, least_limit=CAPACITY),
    Apparatus("thermometer"),
    Apparatus("oven"),
)
OUTPUTS = (
    Output(
        "bulk_specific_gravity",
        "Bulk specific gravity",
        mean_of="Gsb",
        quantity=Quantity.COARSE_BULK_GRAVITY,
    ),
    Output("ssd_specific_gravity", "Bulk specific gravity, SSD", mean_of="Gssd"),
    Output(
        "apparent_specific_gravity",
        "Apparent specific gravity",
        mean_of="Gsa",
        quantity=Quantity.COARSE_APPARENT_GRAVITY,
    ),
    Output(
        "water_absorption",
        "Water absorption",
        "%",
        mean_of="WA",
        quantity=Quantity.COARSE_ABSORPTION,
    ),
)


def _tasks(options: Options) -> Iterator[Task]:
    least = LEAST_KG[options["nominal_size"]]
    sieve = f"Sieve it dry on 4.75 mm. Keep {least} kg or more of what is retained."
    yield Task("sieve", "", sieve)
    wash = "Wash off dust and coatings. Dry to constant mass at 110 ± 5 °C, and cool."
    yield Task("wash", "", wash)
    span, due = ("15 to 19 h", 15) if options["standard"] == "t85" else ("24 ± 4 h", 24)
    soak = f"Soak in water at room temperature for {span}."
    yield Task("soak", "", soak, (hours("soak_h", "Soaking time", due),))


def _steps(options: Options) -> Iterator[Step]:
    alone = "The stones alone, in grams: tare the pan."
    yield checklist("Prepare the sample", "", list(_tasks(options)))
    yield Step(
        "ssd",
        "Weigh it surface-dry",
        "",
        "Roll the stones in a damp cloth until no film of water shows. Let no water evaporate "
        "from their pores. They are now saturated surface-dry (SSD): weigh them.",
        (mass("B", "SSD sample in air", plausible=HEAVIEST, help=alone),),
        Drawing("stones", soil=True),
    )
    yield Step(
        "in-water",
        "Weigh it under water",
        "",
        "Tare the empty wire basket in the tank, in water at 23.0 ± 1.7 °C. At once put the stones "
        "in, shake out the air, and weigh with the basket at the same depth.",
        (
            mass("C", "Sample under water", plausible=HEAVIEST),
            temperature("T", "Water temperature"),
        ),
        Drawing("basket", soil=True, liquid=True),
    )
    yield Step(
        "dry",
        "Dry and weigh",
        "",
        "Dry all the stones to constant mass at 110 ± 5 °C. Cool and weigh.",
        (mass("A", "Oven-dry sample", plausible=HEAVIEST, help=alone, net_of=""), DRYING_TIME),
        Drawing("stones", soil=True),
    )


def _determine(d: Readings) -> None:
    checks.within(d, "time", "soak_h", "", *SOAK[d.options["standard"]])
    checks.within(d, "temperature", "T", "", *WATER)
    for key in ("B", "C", "A"):
        if d.ready():
            checks.positive(d, key, "")
    if d.ready():
        checks.ascending(d, "", "C", "A", "B", or_equal=("A", "B"))
    if d.ready("A"):
        least = LEAST[d.options["nominal_size"]]
        checks.within(d, "sample-size", "A", "", least, name="the dry sample")
    # B and C are known a day before A, while the stones can still be weighed again.
    if d.ready("B", "C"):
        ssd = ssd_gravity(d["B"], d["C"])
        d.work("Gssd", "Bulk specific gravity, SSD", "{B} / ({B} − {C})", ssd, places=5)
        checks.solids(d, "Gssd", "an SSD specific gravity", checks.USUAL_BULK)
    if not d.ready("A", "B", "C"):
        return
    a, b, c = d["A"], d["B"], d["C"]
    d.work("Gsb", "Bulk specific gravity", "{A} / ({B} − {C})", bulk_gravity(a, b, c), places=5)
    checks.solids(d, "Gsb", "a bulk specific gravity", checks.USUAL_BULK)
    apparent = apparent_gravity(a, c)
    d.work("Gsa", "Apparent specific gravity", "{A} / ({A} − {C})", apparent, places=5)
    checks.solids(d, "Gsa", "an apparent specific gravity", checks.USUAL_APPARENT)
    absorption = water_absorption(a, b)
    d.work("WA", "Water absorption", "100 × ({B} − {A}) / {A}", absorption, places=3, unit="%")
    checks.unusual(d, "WA", "a water absorption", checks.USUAL_ABSORPTION, "%")


def _state(sheet: Sheet) -> None:
    options, tested = sheet.options, checks.listed(sheet.texts_of("T"))
    sheet.outcome.basis = ("23/23",)
    sheet.state("Basis", f"Relative to water, 23/23 °C; tested at {tested} °C")
    size = _size(options["nominal_size"])
    sheet.state("Portion tested", f"Retained on 4.75 mm; nominal maximum size {size}")


def _compute(sheet: Sheet) -> None:
    for d in sheet.determinations:
        _determine(d)
    checks.repeatability(sheet, about="determinations")
    if not sheet.each("WA"):
        return
    for output in OUTPUTS:
        percent = output.unit == "%"
        mean = sheet.mean(
            output.mean_of, output.label, places=3 if percent else 5, unit=output.unit
        )
        sheet.report(output.key, mean, 1 if percent else int(sheet.options["decimals"]))
    _state(sheet)


METHOD = Method(
    id="aashto-t85",
    name="AASHTO T 85",
    designation="AASHTO T 85",
    title="Specific gravity and absorption of coarse aggregate",
    purpose="Stones retained on 4.75 mm, weighed in air and in water. Not lightweight aggregate.",
    options=OPTIONS,
    steps=_steps,
    outputs=OUTPUTS,
    compute=_compute,
    ags4=Ags4(
        {"LPDN_PDEN": ("apparent_specific_gravity",), "AWAD_WTAB": ("water_absorption",)},
        test_type=lambda options: "WIRE BASKET",
        water_at=lambda options, readings: "23",
    ),
    apparatus=lambda options: APPARATUS,
    limits=(
        *SOAK["t85"],
        *SOAK["c127"],
        *WATER,
        STEP,
        CAPACITY,
        *LEAST.values(),
        *checks.USUAL_APPARENT.limits,
        *checks.USUAL_BULK.limits,
        *checks.USUAL_ABSORPTION.limits,
        checks.DENSITY_RANGE,
        checks.ABSORPTION_RANGE,
    ),
    designation_is_open=True,
    unconfirmed=True,
    order=1,
)
