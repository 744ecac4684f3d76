"""AASHTO T 265: moisture content of soils.

The standard could not be read whole, so nothing here cites a clause, an edition or a precision.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from statistics import mean

from .. import checks, moisture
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
)
from ..entries import DRYING_TIME, Entry, mass, text
from ..rounding import digits_beside
from ..sheet import Readings, Sheet

LEAST_GRAMS = {"0.425": "10", "4.75": "100", "12.5": "300", "25.0": "500", "50": "1000"}
LEAST = {
    size: Limit(
        f"t265_sample_{size.replace('.', '_')}",
        f"Moist sample with particles up to {size} mm, at least",
        "g",
        grams,
        asks=f"at least {grams} g",
    )
    for size, grams in LEAST_GRAMS.items()
}
STEP = Limit("t265_balance_step", "Weigh a moisture sample to", "g", "0.1")
USUAL = checks.usual_range("moisture", "moisture content", "%", "1", "60")
POINTS_APART = Limit(
    "repeatability_moisture", "Determinations of moisture may differ by", "points", "1"
)
SHARE_APART = Limit(
    "repeatability_moisture_share",
    "Or, if it is more, by this share of their mean moisture",
    "%",
    "10",
)

OPTIONS = (
    Option(
        "largest_particle",
        "Largest particle",
        tuple(Choice(size, f"{size} mm") for size in LEAST_GRAMS),
        help="It sets the least mass of the sample. Between two sizes, choose the larger.",
    ),
)
APPARATUS = (Apparatus("balance", reads_to="0.1", reads_to_limit=STEP), Apparatus("oven"))
CONTAINER = replace(
    text("container", "Container's number", help="It is shown when you weigh it dry."),
    longest=20,
    names_vessel=True,
)


def _mass(key: str, label: str, net_of: str | None = None) -> Entry:
    return replace(mass(key, label, 1, plausible=99999, net_of=net_of), weigh_to=STEP.key)


def _steps(options: Options) -> Iterator[Step]:
    yield Step(
        "wet",
        "Weigh the moist sample",
        "",
        "Weigh a clean, dry container with its lid. Put in "
        f"{LEAST_GRAMS[options['largest_particle']]} g or more of the moist soil, close it at "
        "once, and weigh again.",
        (
            CONTAINER,
            _mass("tare", "Empty container and lid"),
            _mass("W", "Container, lid and moist soil"),
        ),
        Drawing("tin", soil=True),
    )
    yield Step(
        "dry",
        "Dry and weigh",
        "",
        "Take off the lid, and dry at 110 ± 5 °C overnight or to constant mass. Put the same lid "
        "back on, cool and weigh.",
        (_mass("D", "Container, lid and dry soil", net_of="tare"), DRYING_TIME),
        Drawing("tin", soil=True),
    )


def _determine(d: Readings) -> None:
    checks.ascending(d, "", "tare", "D", "W", or_equal=("D", "W"))
    if d.ready("tare", "W"):
        d.work("Ws", "Moist sample", "{W} − {tare}", d["W"] - d["tare"], unit="g")
        least = LEAST[d.options["largest_particle"]]
        checks.within(d, "sample-size", "Ws", "", least, name="the moist sample")
    if d.ready("tare", "W", "D"):
        moisture.work(d, "w")
        checks.unusual(d, "w", "a moisture content", USUAL, "%")


def _check_repeatability(sheet: Sheet) -> None:
    """Wet soils scatter more, so the determinations must break both limits."""
    values = sheet.sound("w")
    if len(values) < 2:
        return
    points = checks.labs_range(sheet, "moisture_content", POINTS_APART)
    share = sheet.limit(SHARE_APART)
    allowed = max(Fraction(points), mean(values.values()) * Fraction(share) / 100)
    if (spread := max(values.values()) - min(values.values())) > allowed:
        apart = digits_beside(spread, 2, allowed)
        message = (
            f"the determinations are {apart} points apart in moisture content (this lab allows "
            f"{points}, or {share} % of their mean if that is more)."
        )
        readings = [k for d in sheet.determinations if d.number in values for k in d.behind(["w"])]
        figures = {"apart": apart, "limit": points, "share": share}
        sheet.warn("repeatability", readings, message, about="w", judged_by=figures)


def _compute(sheet: Sheet) -> None:
    for d in sheet.determinations:
        _determine(d)
    _check_repeatability(sheet)
    if not sheet.each("w"):
        return
    sheet.report("moisture_content", sheet.mean("w", "Moisture content", places=4, unit="%"), 1)
    sheet.state("Moisture content", "As a percentage of the oven-dry mass")
    sheet.state("Largest particle", f"{sheet.options['largest_particle']} mm")


METHOD = Method(
    id="aashto-t265",
    name="AASHTO T 265",
    designation="AASHTO T 265",
    title="Moisture content of soils",
    purpose="Any soil, weighed in a tin before and after the oven.",
    options=OPTIONS,
    steps=_steps,
    outputs=(Output("moisture_content", "Moisture content", "%", mean_of="w"),),
    compute=_compute,
    ags4=Ags4({"LNMC_MC": ("moisture_content",)}),
    apparatus=lambda options: APPARATUS,
    limits=(*LEAST.values(), STEP, *USUAL.limits, POINTS_APART, SHARE_APART),
    designation_is_open=True,
    unconfirmed=True,
    order=2,
)
