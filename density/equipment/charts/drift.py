"""How a pycnometer has changed from one calibration to the next."""

from dataclasses import dataclass
from fractions import Fraction

from density.equipment.models import Event, Instrument
from density.lab.clock import format_day
from density.methods.pycnometer import WEIGH_TO, mass_full
from density.methods.rounding import digits
from density.ui.chart_axes import Y_GAPS, date_axis, number_axis
from density.ui.charts import Chart, Dot, Line, vertical_line

REFERENCE_TEMPERATURE = 20  # °C: fillings at different temperatures can be compared only at one


@dataclass(frozen=True)
class Row:
    """One line of the drift table, in g. A record with no weighings, such as a check, has none."""

    event: Event
    full: str = ""
    full_change: str = ""
    empty: str = ""
    empty_change: str = ""


@dataclass(frozen=True)
class Drift:
    rows: list[Row]
    chart: Chart


def build_drift(pycnometer: Instrument) -> Drift | None:
    """The table and chart of a pycnometer's drift. None until it has been weighed twice."""
    events = [event for event in pycnometer.log if event.is_calibration_or_check]
    calibrations = [
        event.pycnometer_calibration for event in events if event.pycnometer_calibration
    ]
    if len(calibrations) < 2:
        return None
    first, rows = calibrations[0], []
    first_full = digits(mass_full(first.fillings, REFERENCE_TEMPERATURE), WEIGH_TO[first.vessel])
    for event in events:
        if not (calibration := event.pycnometer_calibration):
            rows.append(Row(event))
            continue
        places = WEIGH_TO[calibration.vessel]
        full = digits(mass_full(calibration.fillings, REFERENCE_TEMPERATURE), places)
        full_change = _signed_change(full, first_full, places)
        empty_change = _signed_change(calibration.empty, first.empty, places)
        rows.append(Row(event, full, full_change, calibration.empty, empty_change))
    return Drift(rows, _chart(rows, max(WEIGH_TO[each.vessel] for each in calibrations)))


def _signed_change(now: str, then: str, places: int) -> str:
    change = digits(Fraction(now) - Fraction(then), places)
    return f"+{change}" if Fraction(change) > 0 else change


def _chart(rows: list[Row], places: int) -> Chart:
    weighed = [row for row in rows if row.full]
    full = [_dot(row.event, row.full_change, f"{row.full} g full", "plain") for row in weighed]
    empty = [_dot(row.event, row.empty_change, f"{row.empty} g empty", "second") for row in weighed]
    x = date_axis("Date", [row.event.done_on for row in rows])
    changes = [dot.y for dot in (*full, *empty)]
    y = number_axis("Change since it was first weighed, g", changes, places, Y_GAPS)
    checks = [
        vertical_line("limit" if row.event.failed else "faint", row.event.done_on.toordinal(), y)
        for row in rows
        if not row.full
    ]
    last = weighed[-1]
    return Chart(
        f"Over {len(weighed)} calibrations, its mass full of water at "
        f"{REFERENCE_TEMPERATURE} °C has changed by "
        f"{last.full_change} g, and its empty mass by {last.empty_change} g.",
        x,
        y,
        [*full, *empty],
        [Line("trace", [(dot.x, dot.y) for dot in full]), *checks],
        {
            "plain": f"Full of water at {REFERENCE_TEMPERATURE} °C (Wa)",
            "second": "Empty (Wf)",
            "faint": "Passed, with no weighings",
            "limit": "Failed",
        },
    )


def _dot(event: Event, change: str, mass: str, kind: str) -> Dot:
    says = f"{format_day(event.done_on)}: {mass}"
    return Dot(event.done_on.toordinal(), Fraction(change), says, event.get_absolute_url(), kind)
