"""Maximum dry density and optimum moisture: the calculation that Proctor tests share."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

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
    PointValue,
    Series,
    Step,
)
from ..entries import DRYING_TIME, Entry, Kind, Need, link, mass, text
from ..outcome import Curve, Mark, Point, Trace
from ..quantities import Quantity
from ..rounding import digits, digits_beside, rounded
from ..sheet import Readings, Sheet
from ..spline import Spline, natural_spline
from .core_displacement import KG_PER_M3_IN_PCF, dry_density

FEWEST_POINTS, MOST_POINTS = 4, 8
BY_HAND = ("hand_max_dry_density", "hand_optimum_moisture", "hand_reason")
OVERSIZE = ("oversize_percent", "oversize_gravity", "oversize_moisture")

USUAL_MAXIMUM = checks.usual_range("maximum_dry", "maximum dry density", "kg/m³", "1300", "2400")
PEAK_GAP = Limit("curve_peak", "A curve's peak may be from its highest point by", "kg/m³", "20")
SPACING = Limit("curve_spacing", "A curve's moistures are apart by at least", "%", "0.5")
MOST_OVERSIZE = Limit("oversize_most", "Correct a curve for oversize of up to", "%", "40")

SERIES = Series(
    x=PointValue("w", "Moisture content", "%", 1),
    y=PointValue("Dd", "Dry density", "kg/m³", 0),
    also=(PointValue("Dw", "Wet density", "g/mL", 3),),
    usual=5,
)
OPTIONS = (
    Option(
        "oversize",
        "Oversize",
        (
            Choice("no", "No correction"),
            Choice("yes", "Correct for the stones that were sieved out", implied_by=OVERSIZE),
        ),
        default="no",
    ),
)


def zero_air_voids(particle_density: Fraction, moisture: Fraction) -> Fraction:
    """The dry density, in kg/m³, at which water fills every void."""
    return 1000 * particle_density / (1 + moisture * particle_density / 100)


def _number(key: str, label: str, unit: str, need: Need = Need.REQUIRED, help: str = "") -> Entry:
    plausible = 9999 if unit in ("mL", "kg/m³") else 0
    return Entry(key, label, Kind.NUMBER, unit, need, help, plausible=plausible)


def _named(key: str, label: str, need: Need, example: str) -> Entry:
    return replace(text(key, label, need=need, help=example), longest=80, carried_over=True)


def _steps(options: Options) -> Iterator[Step]:
    needed, optional = Need.AT_BENCH, Need.OPTIONAL
    voids = "Optional. The apparent density, never a bulk one. It gives the zero-air-voids line."
    solids = _number("particle_density", "Particle density", "g/mL", optional, voids)
    solids = replace(solids, from_sample=True, takes=Quantity.PARTICLE_DENSITY)
    parts = "With its base plate, if that is weighed with the soil."
    empty = mass("mould_mass", "Empty mould", plausible=30000, help=parts)
    volume = _number("mould_volume", "Volume of the mould", "mL", help="As measured, not nominal.")
    yield Step(
        "mould",
        "Method and mould",
        "",
        "Name the method that you compact by. Its variant and effort print with it, since the "
        "same letter means different things in different methods.",
        (
            _named("compaction_method", "Compaction method", needed, "Such as AASHTO T 99."),
            _named("variant", "Variant", optional, "Such as Method A, if the method has variants."),
            _named("effort", "Effort", needed, "Such as standard, or the rammer and blows."),
            replace(empty, of_mould="mass"),
            replace(volume, of_mould="volume", supplied=True),
            link("particle_test", "Test of the particle density", solids),
            solids,
            text("particle_density_source", "Source of the particle density"),
        ),
        whole_run=True,
    )
    yield Step(
        "compact",
        "Compact and weigh",
        "",
        "Compact the soil by your method, trim it level, and weigh it in the mould. The points "
        "may be in any order.",
        (replace(mass("mould_and_soil", "Mould and soil", plausible=50000), in_mould=True),),
        Drawing("core"),
    )
    yield Step(
        "wet",
        "Weigh the moisture sample",
        "",
        "Take a moisture sample from the compacted soil. Weigh it at once, and put it to dry.",
        (
            replace(text("container", "Container's number"), names_vessel=True),
            mass("tare", "Empty container", help="0 if it is tared out."),
            mass("W", "Wet sample and container"),
        ),
        Drawing("tin", soil=True),
    )
    yield Step(
        "dry",
        "Weigh the dried sample",
        "",
        "Dry the moisture sample to constant mass, and weigh it in the same container.",
        (mass("D", "Dry sample and container", net_of="tare"), DRYING_TIME),
        Drawing("tin", soil=True),
    )
    if options["oversize"] == "yes":
        hint = "The test, and whose it was. This is printed."
        source = text("oversize_source", "Source of the oversize figures", help=hint)
        source = replace(source, takes=Quantity.SOURCE)
        gravity = _number("oversize_gravity", "Oversize, bulk specific gravity", "")
        gravity = replace(gravity, takes=Quantity.COARSE_BULK_GRAVITY)
        yield Step(
            "oversize",
            "Oversize",
            "",
            "Enter the figures of the stones that were sieved out before compacting. Once a T 85 "
            "of this sample is approved, you can choose it here.",
            (
                replace(_number("oversize_percent", "Oversize, by dry mass", "%"), supplied=True),
                link("oversize_test", "Test on the oversize", gravity, source),
                gravity,
                _number("oversize_moisture", "Oversize, moisture content", "%"),
                source,
            ),
            whole_run=True,
        )
    yield Step(
        "peak",
        "Check the peak",
        "",
        "If the curve follows the points, leave these empty. If not, read the peak by hand and "
        "say why. Your reading is then the result, and both figures print.",
        (
            _number(BY_HAND[0], "Maximum dry density, read by hand", "kg/m³", optional),
            _number(BY_HAND[1], "Optimum moisture, read by hand", "%", optional),
            text(BY_HAND[2], "Why it was read by hand"),
        ),
        whole_run=True,
        reads_curve=True,
    )


def _point(d: Readings) -> None:
    checks.ascending(d, "", "mould_mass", "mould_and_soil")
    checks.ascending(d, "", "tare", "D", "W", or_equal=("D", "W"))
    if d.ready("mould_mass", "mould_volume", "mould_and_soil") and d["mould_volume"] > 0:
        formula = "({mould_and_soil} − {mould_mass}) / {mould_volume}"
        wet = (d["mould_and_soil"] - d["mould_mass"]) / d["mould_volume"]
        d.work("Dw", "Wet density", formula, wet, places=5, unit="g/mL")
        checks.possible(d, "Dw", "a wet density", "0.5", "8", "g/mL")
    if d.ready("tare", "W", "D"):
        moisture.work(d, "w")
    if d.ready("Dw", "w"):
        dry = dry_density(d["Dw"], d["w"])
        d.work("Dd", "Dry density", "1000 × {Dw} / (1 + {w} / 100)", dry, places=3, unit="kg/m³")


def _points_named(points: Sequence[Point]) -> str:
    numbers = [str(number) for number in sorted(point.number for point in points)]
    return f"point{'s' if len(numbers) > 1 else ''} {checks.listed(numbers)}"


def _behind(sheet: Sheet, key: str) -> tuple[str, ...]:
    """The readings that give each point its `key`."""
    return next(d.behind([key]) for d in sheet.determinations if d.has(key))


def _next_point(points: Sequence[Point], *, full: bool) -> str:
    """What these points lack for a peak, and on which side. Blank if they have one."""
    driest, wettest, top = points[0], points[-1], max(point.y for point in points)
    few = len(points) < FEWEST_POINTS
    drier = f"drier than {digits(driest.x, 1)} %"
    wetter = f"wetter than {digits(wettest.x, 1)} %"
    if driest.y == top == wettest.y:
        why, where = "neither end of the curve falls", f"{drier} or {wetter}"
    elif wettest.y == top:
        why, where = "the wettest point is the highest", wetter
    elif driest.y == top:
        why, where = "the driest point is the highest", drier
    elif few:
        why, where = "", drier if driest.y > wettest.y else wetter
    else:
        return ""
    if few:
        why = f"a curve needs {FEWEST_POINTS} points, and this has {len(points)}"
    action = "Set one aside, and compact another" if full else "Compact the next"
    return f"no peak yet: {why}. {action} {where}."


def _fit(sheet: Sheet, points: Sequence[Point]) -> Spline | None:
    """The curve through the points so far, with a stop unless they are enough for a peak."""
    for pair in pairwise(points):
        if pair[0].x == pair[1].x:
            message = (
                f"{_points_named(pair)} have the same moisture, {digits(pair[0].x, 1)} %, so no "
                "curve passes through both. Check their containers, or set one aside."
            )
            sheet.stop("no-peak", _behind(sheet, "w"), message)
            return None
    # A point that is still in the oven may be the very one that is needed.
    begun = [d for d in sheet.determinations if any(map(d.has, ("mould_and_soil", "W", "D")))]
    settled = points and len(points) == len(begun)
    if settled and (message := _next_point(points, full=len(points) >= MOST_POINTS)):
        sheet.stop("no-peak", [], message, to_do=True)
    return natural_spline((point.x, point.y) for point in points) if len(points) > 2 else None


def _work_peak(sheet: Sheet, spline: Spline, points: Sequence[Point]) -> None:
    """Show the cubic on which the peak lies, so that it can be checked with a calculator."""
    optimum, maximum = spline.highest()
    piece = spline.piece_at(optimum)
    number = next(point.number for point in points if point.x == piece.start)
    sheet.let(f"w{number}", piece.start, digits(piece.start, 4))
    sheet.let(f"Dd{number}", piece.a, digits(piece.a, 3))
    sheet.let("t", optimum - piece.start, digits(optimum - piece.start, 4))
    cubic = f"{{Dd{number}}}"
    for power, (key, value) in enumerate(zip("bcd", (piece.b, piece.c, piece.d), strict=True), 1):
        sheet.let(key, abs(value), digits(abs(value), 4))
        cubic += f" {'−' if value < 0 else '+'} {{{key}}}" + " × {t}" * power
    label = f"Moisture at which the natural cubic spline is level, t past point {number}"
    sheet.work("optimum", label, f"{{w{number}}} + {{t}}", optimum, places=4, unit="%")
    label = f"Dry density there, on the spline's cubic from point {number}"
    sheet.work("maximum", label, cubic, maximum, places=3, unit="kg/m³")


def _check_shape(sheet: Sheet, points: Sequence[Point]) -> None:
    gap, spacing = sheet.limit(PEAK_GAP), sheet.limit(SPACING)
    faults = []
    if (above := sheet["maximum"] - max(point.y for point in points)) > Fraction(gap):
        faults.append(
            f"the fitted peak is {digits_beside(above, 0, Fraction(gap))} kg/m³ above the highest "
            f"point (this lab allows {gap})"
        )
    for pair in pairwise(points):
        if (apart := pair[1].x - pair[0].x) < Fraction(spacing):
            shown = digits_beside(apart, 2, Fraction(spacing), Fraction(0))
            faults.append(
                f"the moistures of {_points_named(pair)} differ by only {shown} % (this lab "
                f"expects {spacing})"
            )
    if faults:
        remedy = "Look at the curve. Add a point, set one aside, or read the peak by hand."
        sheet.warn(
            "curve",
            _behind(sheet, "Dd"),
            f"{checks.listed(faults)}.",
            about="shape",
            judged_by={"gap": gap, "spacing": spacing},
            remedy="" if sheet.has(*BY_HAND) else remedy,
        )


def _check_hand_entries(sheet: Sheet) -> None:
    checks.possible(sheet, BY_HAND[0], "a maximum dry density", "500", "8000", "kg/m³")
    lacking = [key for key in BY_HAND if not sheet.has(key) and key not in sheet.unread]
    if lacking and any(map(sheet.has, BY_HAND)):
        names = checks.listed([sheet.name(key) for key in lacking])
        sheet.stop("missing", lacking, f"a peak that is read by hand also needs {names}.")


def _check_hand_reading(sheet: Sheet, points: Sequence[Point]) -> None:
    maximum, optimum = sheet[BY_HAND[0]], sheet[BY_HAND[1]]
    said = f"the optimum read by hand, {sheet.texts[BY_HAND[1]]} %,"
    if not points[0].x < optimum < points[-1].x:
        span = f"{digits(points[0].x, 1)} to {digits(points[-1].x, 1)} %"
        sheet.stop("impossible", [BY_HAND[1]], f"{said} is not between the points, {span}.")
        return
    top, gap = max(points, key=lambda point: point.y), sheet.limit(PEAK_GAP)
    before, after = points[points.index(top) - 1], points[points.index(top) + 1]
    faults = []
    if (off := abs(maximum - top.y)) > Fraction(gap):
        faults.append(
            f"the maximum read by hand is {digits_beside(off, 0, Fraction(gap))} kg/m³ "
            f"{'above' if maximum > top.y else 'below'} the highest point (this lab allows {gap})"
        )
    if not before.x <= optimum <= after.x:
        span = f"{digits(before.x, 1)} to {digits(after.x, 1)} %"
        faults.append(f"{said} is not beside the highest point, within {span}")
    if faults:
        keys, message = (*BY_HAND[:2], *_behind(sheet, "Dd")), f"{checks.listed(faults)}."
        sheet.warn("curve", keys, message, about="hand", judged_by={"gap": gap})


def _check_voids(sheet: Sheet, points: Sequence[Point]) -> None:
    solids = sheet["particle_density"]
    over = [point for point in points if point.y > zero_air_voids(solids, point.x)]
    names, keys = [_points_named(over)] if over else [], ["particle_density"]
    if sheet.has(*BY_HAND) and sheet[BY_HAND[0]] > zero_air_voids(solids, sheet[BY_HAND[1]]):
        names.append("the peak read by hand")
        keys += BY_HAND[:2]
    if names:
        message = (
            f"{' and '.join(names)} {'are' if len(over) > 1 or len(names) > 1 else 'is'} above "
            "the zero-air-voids line, with more water than there are voids. Check the particle "
            "density and the mould's volume."
        )
        sheet.warn(
            "oversaturated", (*keys, *_behind(sheet, "Dd")), message, about="voids", judged_by={}
        )


def _check_oversize(sheet: Sheet) -> None:
    most = sheet.limit(MOST_OVERSIZE)
    if sheet.has("oversize_percent"):
        said = f"{sheet.texts['oversize_percent']} % oversize"
        if sheet["oversize_percent"] >= 100:
            sheet.stop("impossible", ["oversize_percent"], f"{said} leaves nothing to compact.")
        elif sheet["oversize_percent"] > Fraction(most):
            message = f"{said} is too much to correct for: this lab allows up to {most} %."
            sheet.stop("not-allowed", ["oversize_percent"], message)
    checks.solids(sheet, "oversize_gravity", "an oversize bulk gravity", checks.USUAL_BULK)
    checks.possible(sheet, "oversize_moisture", "an oversize moisture content", "0", "100", "%")


def _report(sheet: Sheet, prefix: str, maximum: str, optimum: str, *, headline: bool) -> None:
    pcf = f"{digits(rounded(sheet[maximum], 0) / KG_PER_M3_IN_PCF, 1)} lb/ft³" if headline else ""
    sheet.report(f"{prefix}max_dry_density", sheet[maximum], 0, headline=headline, also=pcf)
    sheet.report(f"{prefix}optimum_moisture", sheet[optimum], 1, headline=headline)


def _correct(sheet: Sheet, maximum: str, optimum: str) -> None:
    for symbol, key in zip(("Pc", "G", "wc"), OVERSIZE, strict=True):
        sheet.let(symbol, sheet[key], sheet.texts[key], key)
    stones, fines = (
        sheet["Pc"],
        sheet.work("Pf", "Compacted", "100 − {Pc}", 100 - sheet["Pc"], unit="%"),
    )
    sheet.work(
        "corrected_maximum",
        "Maximum dry density, corrected for oversize",
        f"100 / ({{Pf}} / {{{maximum}}} + {{Pc}} / (1000 × {{G}}))",
        100 / (fines / sheet[maximum] + stones / (1000 * sheet["G"])),
        places=3,
        unit="kg/m³",
    )
    sheet.work(
        "corrected_optimum",
        "Optimum moisture, corrected for oversize",
        f"({{Pf}} × {{{optimum}}} + {{Pc}} × {{wc}}) / 100",
        (fines * sheet[optimum] + stones * sheet["wc"]) / 100,
        places=4,
        unit="%",
    )
    _report(sheet, "corrected_", "corrected_maximum", "corrected_optimum", headline=True)


def _state(sheet: Sheet) -> None:
    said = sheet.texts
    if named := [
        f"{word}{said[key]}"
        for key, word in (
            ("compaction_method", ""),
            ("variant", "variant: "),
            ("effort", "effort: "),
        )
        if key in said
    ]:
        sheet.state("Compacted by", "; ".join(named), typed=True)
    if sheet.has(*BY_HAND):
        sheet.state("Peak read by hand, because", said["hand_reason"], typed=True)
    else:
        sheet.state("Curve", "A natural cubic spline")
    if sheet.has(*OVERSIZE):
        sheet.state("Oversize", "Corrected in the result only")
        if not sheet.is_linked("oversize_gravity"):
            source = said.get("oversize_source", "Source not stated")
            sheet.state("Oversize figures, as supplied", source, typed=True)
    else:
        sheet.state("Oversize", "No correction was made")
    if sheet.has("particle_density") and not sheet.is_linked("particle_density"):
        source = said.get("particle_density_source", "Source not stated")
        sheet.state("Particle density, as supplied", source, typed=True)


def _results(sheet: Sheet) -> tuple[Mark, ...]:
    """Report the peak, and give what marks it on the curve."""
    by_hand, corrected = sheet.has(*BY_HAND), sheet.has(*OVERSIZE)
    maximum, optimum = BY_HAND[:2] if by_hand else ("maximum", "optimum")
    behind = [maximum] if by_hand else _behind(sheet, "Dd")
    sheet.let("peak", sheet[maximum], digits(sheet[maximum], 0), *behind)
    checks.unusual(sheet, "peak", "a maximum dry density", USUAL_MAXIMUM, "kg/m³")
    if corrected:
        _correct(sheet, maximum, optimum)
    _report(sheet, "", maximum, optimum, headline=not corrected)
    _state(sheet)
    fitted = Mark("Fitted peak", sheet["optimum"], sheet["maximum"])
    if not by_hand:
        return (fitted,)
    sheet.outcome.by_hand = True
    _report(sheet, "fitted_", "maximum", "optimum", headline=False)
    return Mark("Peak read by hand", sheet[optimum], sheet[maximum]), fitted


def _compute(sheet: Sheet) -> None:
    checks.positive(sheet, "mould_volume", "")
    checks.solids(sheet, "particle_density", "a particle density", checks.USUAL_APPARENT, "g/mL")
    bound = None
    if sheet.has("particle_density") and not sheet.impossible:
        solids = sheet["particle_density"]
        bound = Trace("Zero air voids", lambda w: zero_air_voids(solids, w))
    _check_oversize(sheet)
    _check_hand_entries(sheet)
    if len(sheet.determinations) > MOST_POINTS:
        sheet.stop("not-allowed", [], f"a curve takes at most {MOST_POINTS} points.")
        return
    for d in sheet.determinations:
        _point(d)
    points = sheet.points()
    spline = _fit(sheet, points)
    if bound and points:
        _check_voids(sheet, points)
    marks: tuple[Mark, ...] = ()
    if spline and sheet.each("Dd") and not _next_point(points, full=False):
        _work_peak(sheet, spline, points)
        _check_shape(sheet, points)
        if sheet.ready(*BY_HAND):
            _check_hand_reading(sheet, points)
        if sheet.outcome.reportable:
            marks = _results(sheet)
    fit = Trace("Fitted curve", spline.at) if spline else None
    sheet.outcome.curve = Curve(points, fit, bound, marks)


METHOD = Method(
    id="moisture-density",
    name="Moisture-density",
    designation="Moisture-density relation, by the compaction method named",
    title="Maximum dry density and optimum moisture content",
    purpose="A compaction (Proctor) curve of up to eight points, by the method that you name.",
    options=OPTIONS,
    steps=_steps,
    outputs=(
        Output(
            "max_dry_density", "Maximum dry density", "kg/m³", quantity=Quantity.MAX_DRY_DENSITY
        ),
        Output(
            "optimum_moisture", "Optimum moisture content", "%", quantity=Quantity.OPTIMUM_MOISTURE
        ),
        Output(
            "corrected_max_dry_density",
            "Corrected maximum dry density",
            "kg/m³",
            borrows=True,
            quantity=Quantity.CORRECTED_MAX_DRY_DENSITY,
            derived_from="max_dry_density",
        ),
        Output(
            "corrected_optimum_moisture",
            "Corrected optimum moisture",
            "%",
            borrows=True,
            quantity=Quantity.CORRECTED_OPTIMUM_MOISTURE,
        ),
        Output(
            "fitted_max_dry_density",
            "Fitted maximum dry density, not used",
            "kg/m³",
            for_comparison=True,
        ),
        Output(
            "fitted_optimum_moisture", "Fitted optimum moisture, not used", "%", for_comparison=True
        ),
    ),
    compute=_compute,
    ags4=Ags4(
        {
            "CMPG_MAXD": ("corrected_max_dry_density", "max_dry_density"),
            "CMPG_MCOP": ("corrected_optimum_moisture", "optimum_moisture"),
        },
        unrounded={
            "corrected_max_dry_density": ("corrected_maximum",),
            "corrected_optimum_moisture": ("corrected_optimum",),
            "max_dry_density": (BY_HAND[0], "maximum"),
            "optimum_moisture": (BY_HAND[1], "optimum"),
        },
        given={"CMPG_PDEN": "particle_density"},
    ),
    apparatus=lambda options: (Apparatus("oven"), Apparatus("mould")),
    most_determinations=MOST_POINTS,
    limits=(
        *USUAL_MAXIMUM.limits,
        PEAK_GAP,
        SPACING,
        MOST_OVERSIZE,
        *checks.USUAL_APPARENT.limits,
        *checks.USUAL_BULK.limits,
    ),
    designation_is_open=True,
    unconfirmed=True,
    order=3,
    series=SERIES,
    variant_keys=("compaction_method", "variant", "effort"),
)
