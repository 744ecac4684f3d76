"""A calibration's table of Wa against temperature, and the same as a curve."""

from dataclasses import dataclass

from density.equipment.models import Calibration
from density.methods.pycnometer import TABLE_1, WEIGH_TO, mass_full
from density.methods.rounding import digits
from density.ui.chart_axes import Y_GAPS, number_axis
from density.ui.charts import Chart, Dot, Line


@dataclass(frozen=True)
class WaCurve:
    table: list[tuple[int, str]]  # °C, and Wa in g
    chart: Chart


def build_wa_curve(calibration: Calibration) -> WaCurve:
    masses = {t: mass_full(calibration.fillings, t) for t in TABLE_1}
    places = WEIGH_TO[calibration.vessel]
    table = [(t, digits(mass, places)) for t, mass in masses.items()]
    chart = Chart(
        "The table as a curve: Wa falls as the water warms",
        number_axis("Water, °C", masses, 0, gaps=6),
        number_axis("Full of water (Wa), g", masses.values(), places, Y_GAPS),
        [Dot(t, masses[t], f"{shown} g at {t} °C") for t, shown in table],
        [Line("trace", list(masses.items()))],
    )
    return WaCurve(table, chart)
