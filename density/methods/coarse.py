"""Combining a result on the fine fraction with another test's result on the coarse."""

from collections.abc import Sequence
from fractions import Fraction

from . import checks
from .declaration import Choice, Option, Step
from .entries import Entry, Kind, Need, text
from .sheet import Sheet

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


def combined_density(retained: Fraction, coarse: Fraction, fine: Fraction) -> Fraction:
    """`retained` is the percentage of the dry mass that is coarse."""
    return 100 / (retained / coarse + (100 - retained) / fine)


def combined_absorption(retained: Fraction, coarse: Fraction, fine: Fraction) -> Fraction:
    return (retained * coarse + (100 - retained) * fine) / 100


def step(clause: str, figures: Sequence[Entry]) -> Step:
    source = "Such as the method, the laboratory and its report number. This is printed."
    return Step(
        "coarse",
        "Coarse fraction",
        clause,
        "Enter the figures from the test on the coarse fraction. They must be on the same "
        "temperature basis as this test.",
        (
            Entry("coarse_percent", "Dry mass retained on 4.75 mm", Kind.NUMBER, "%"),
            *figures,
            text("coarse_source", "Source of the coarse figures", need=Need.AT_BENCH, help=source),
        ),
        whole_run=True,
    )


def check(sheet: Sheet) -> None:
    if sheet.has("coarse_percent") and sheet["coarse_percent"] >= 100:
        message = f"{sheet.texts['coarse_percent']} % retained leaves nothing fine to test."
        sheet.stop("impossible", ["coarse_percent"], f"{message} It must be under 100 %.")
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
    sheet: Sheet, result: str, coarse: str, fine: str, *, places: int, clause: str
) -> Fraction | None:
    """Report `result` from the entry `coarse` and the worked value `fine`, if it can be."""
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
        formula = "100 / ({R} / {coarse} + (100 − {R}) / {fine})"
        value = combined_density(retained, sheet[coarse], sheet[fine])
    sheet.work(
        "combined", output.label, formula, value, places=places + 2, unit=output.unit, clause=clause
    )
    sheet.outcome.worked[None, result] = value  # a run may have several lines called "combined"
    sheet.report(result, value, places)
    return value


def state(sheet: Sheet) -> None:
    if not sheet.has("coarse_percent"):
        return
    formulas = "densities as 100 / (R / coarse + (100 − R) / fine)"
    if sheet.has("coarse_absorption"):
        formulas += ", absorption as (R × coarse + (100 − R) × fine) / 100"
    retained = sheet.texts["coarse_percent"]
    sheet.state("Combined", f"With R = {retained} % retained on 4.75 mm: {formulas}")
    if sheet.has("coarse_source"):
        label = "Coarse figures, not from this test"
        sheet.state(label, sheet.texts["coarse_source"], typed=True)
