"""Combining a result on the fine fraction with another test's result on the coarse."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from statistics import mean

from . import checks
from .declaration import Choice, Option, Step
from .entries import Entry, Kind, Need, link, text
from .quantities import Quantity
from .rounding import digits
from .sheet import Sheet
from .water import water_density

OPTION = Option(
    "coarse",
    "Coarse fraction",
    (
        Choice("no", "Report the fine fraction alone"),
        Choice(
            "yes",
            "Combine with a result on what was retained on 4.75 mm",
            implied_by=("coarse_percent", "coarse_apparent", "coarse_bulk", "coarse_absorption"),
        ),
    ),
    default="no",
    common=False,
)
_QUANTITIES = {
    "coarse_apparent": Quantity.COARSE_APPARENT_GRAVITY,
    "coarse_bulk": Quantity.COARSE_BULK_GRAVITY,
    "coarse_absorption": Quantity.COARSE_ABSORPTION,
}


def combined_density(retained: Fraction, coarse: Fraction, fine: Fraction) -> Fraction:
    """`retained` is the percentage of the dry mass that is coarse."""
    return 100 / (retained / coarse + (100 - retained) / fine)


def combined_absorption(retained: Fraction, coarse: Fraction, fine: Fraction) -> Fraction:
    return (retained * coarse + (100 - retained) * fine) / 100


def step(clause: str, figures: Sequence[Entry]) -> Step:
    figures = [replace(entry, takes=entry.takes or _QUANTITIES.get(entry.key)) for entry in figures]
    basis = Entry(
        "coarse_basis",
        "The coarse figures compare with water at",
        Kind.NUMBER,
        "°C",
        Need.OPTIONAL,
        help="23 for AASHTO T 85. Blank means as in this test, so nothing is converted.",
        takes=Quantity.WATER_TEMPERATURE,
    )
    hint = "Such as the method, the laboratory and its report number. This is printed."
    source = text("coarse_source", "Source of the coarse figures", need=Need.AT_BENCH, help=hint)
    filled = (*figures, basis, replace(source, takes=Quantity.SOURCE))
    return Step(
        "coarse",
        "Coarse fraction",
        clause,
        "Enter the figures from the test on the coarse fraction. If that test is approved for "
        "this sample, choose it instead.",
        (
            Entry("coarse_percent", "Dry mass retained on 4.75 mm", Kind.NUMBER, "%"),
            link("coarse_test", "Test on the coarse fraction", *filled),
            *filled,
        ),
        whole_run=True,
    )


def check(sheet: Sheet) -> None:
    if sheet.has("coarse_percent") and sheet["coarse_percent"] >= 100:
        message = f"{sheet.texts['coarse_percent']} % retained leaves nothing fine to test."
        sheet.stop("impossible", ["coarse_percent"], f"{message} It must be under 100 %.")
    checks.possible(sheet, "coarse_basis", "a water temperature", "0", "40", "°C")
    for key, name, usual in (
        ("coarse_apparent", "a coarse apparent density", checks.USUAL_APPARENT),
        ("coarse_bulk", "a coarse bulk density", checks.USUAL_BULK),
    ):
        if checks.possible(sheet, key, "a coarse density", "1", "8"):
            checks.unusual(sheet, key, name, usual)
    if sheet.has("coarse_absorption"):
        name = "a coarse water absorption"
        checks.unusual(sheet, "coarse_absorption", name, checks.USUAL_ABSORPTION, "%")
    both = ("coarse_bulk", "coarse_apparent")
    if sheet.ready(*both) and sheet["coarse_bulk"] > sheet["coarse_apparent"]:
        message = "the coarse bulk density cannot be more than the apparent. Are they swapped?"
        sheet.stop("impossible", both, message)


def combine(
    sheet: Sheet,
    result: str,
    coarse: str,
    fine: str,
    *,
    places: int,
    clause: str,
    water_at: Sequence[str] = (),
) -> Fraction | None:
    """Report `result` from the entry `coarse` and the worked value `fine`, if it can be.

    `water_at` is the °C of the water that `fine` compares with, in each determination.
    """
    if not sheet.ready("coarse_percent", coarse, fine):
        return None
    output = next(output for output in sheet.method.outputs if output.key == result)
    retained = sheet["coarse_percent"]
    sheet.let("R", retained, sheet.texts["coarse_percent"])
    sheet.let("coarse", sheet[coarse], sheet.texts[coarse])
    sheet.let("fine", sheet[fine], sheet.texts[fine])
    if output.unit == "%":
        formula = "({R} × {coarse} + (100 − {R}) × {fine}) / 100"
        value = combined_absorption(retained, sheet[coarse], sheet[fine])
    else:
        _convert_basis(sheet, coarse, water_at)
        formula = "100 / ({R} / {coarse} + (100 − {R}) / {fine})"
        value = combined_density(retained, sheet["coarse"], sheet[fine])
    sheet.work(
        "combined", output.label, formula, value, places=places + 2, unit=output.unit, clause=clause
    )
    sheet.outcome.worked[None, result] = value  # a run may have several lines called "combined"
    sheet.report(result, value, places)
    return value


def _convert_basis(sheet: Sheet, coarse: str, water_at: Sequence[str]) -> None:
    """Put the coarse figure on this test's temperature basis."""
    if not sheet.has("coarse_basis") or all(sheet["coarse_basis"] == Fraction(t) for t in water_at):
        return
    theirs = water_density(sheet["coarse_basis"])
    ours = mean(water_density(Fraction(t)) for t in water_at)
    sheet.let("ρ_coarse", theirs, digits(theirs, 6), "coarse_basis")
    sheet.let("ρ_fine", ours, digits(ours, 6))
    label = f"{sheet.entries[coarse].label}, on this test’s basis"
    formula = f"{{{coarse}}} × {{ρ_coarse}} / {{ρ_fine}}"
    sheet.work("coarse", label, formula, sheet[coarse] * theirs / ours, places=5)


def state(sheet: Sheet) -> None:
    if not sheet.has("coarse_percent"):
        return
    formulas = "densities as 100 / (R / coarse + (100 − R) / fine)"
    if sheet.has("coarse_absorption"):
        formulas += ", absorption as (R × coarse + (100 − R) × fine) / 100"
    if sheet.has("ρ_coarse"):
        formulas += (
            f". A coarse density is first put on this test’s basis: × {sheet.texts['ρ_coarse']} / "
            f"{sheet.texts['ρ_fine']}, the densities of water"
        )
    retained = sheet.texts["coarse_percent"]
    sheet.state("Combined", f"With R = {retained} % retained on 4.75 mm: {formulas}")
    if sheet.has("coarse_source") and not sheet.is_linked("coarse_source"):
        sheet.state("Coarse figures, as supplied", sheet.texts["coarse_source"], typed=True)
