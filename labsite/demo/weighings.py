"""Made-up weighings, worked backwards from the soil that they are meant to show."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random

from density.methods.outcome import Fillings

Entries = dict[str, str]
WATER = 0.99705  # g/mL at 25 °C

FLASKS = {
    "P1": Fillings("168.42", [("666.91", "21.0"), ("666.86", "21.5"), ("666.90", "21.0")]),
    "P2": Fillings("171.08", [("669.73", "21.0"), ("669.70", "21.5"), ("669.75", "21.0")]),
    "P3": Fillings("170.17", [("668.66", "21.0"), ("668.61", "21.5"), ("668.65", "21.0")]),
    "P4": Fillings("169.33", [("667.98", "21.0"), ("667.95", "21.5"), ("668.00", "21.0")]),
}
EARLIER_FILLINGS = {  # of P1, by days ago
    330: Fillings("168.46", [("666.99", "20.5"), ("666.97", "20.5"), ("666.94", "21.0")]),
    240: Fillings("168.45", [("666.72", "23.0"), ("666.70", "23.0"), ("666.65", "23.5")]),
    150: Fillings("168.43", [("667.07", "19.5"), ("667.05", "19.5"), ("667.00", "20.0")]),
}
CONTROL_SOIL = (2.683, 2.675, 2.686, 2.679, 2.648, 2.682)  # g/mL of its solids, week by week
EMBANKMENT = {44: "2.40", 45: "1.80", 46: "0.90", 47: "0.30"}  # the depth of each of its cores
# Cores that are well within the specification, whatever their runs' numbers.
SOUND_CORES = {
    48: {"W": "497.6", "A": "1428"},
    49: {"W": "499.9", "A": "1443"},
    50: {"W": "498.4", "A": "1426"},
}


def _t127(rng: Random, solids: float, number: int) -> Entries:
    empty, soil = 412.6 + 3.1 * number, rng.uniform(380, 440)
    full = empty + 997.0
    return {
        "sample_mass": "2450.0",
        "passing_mass": f"{rng.uniform(1900, 2350):.1f}",
        "M1": f"{empty:.1f}",
        "pycnometer": f"D{2 - number % 2}",
        "M2": f"{empty + soil:.1f}",
        "soak_h": "24",
        "boil_min": "12",
        "M3": f"{full + soil - soil * WATER / solids:.1f}",
        "T": "25.0",
        "M4": f"{full:.1f}",
    }


def _t129(rng: Random, solids: float, number: int) -> Entries:
    dry = rng.uniform(385, 410)
    flask, full = ("P2", 669.3) if number % 2 else ("P4", 667.5)
    return {
        "boil_h": "1",
        "washes": "7",
        "soak_h": "24",
        "cone_trials": "4",
        "D": f"{full:.1f}",
        "pycnometer": flask,
        "dish": "215.4",
        "dish_ssd": f"{215.4 + dry * rng.uniform(1.008, 1.02):.1f}",
        "dish_dry": f"{215.4 + dry:.1f}",
        "C": f"{full + dry - dry * WATER / solids:.1f}",
        "T": "25.0",
    }


def _b15(rng: Random, solids: float, number: int) -> Entries:
    dry = rng.uniform(290, 315)
    flask, empty, full = ("P2", 171.08, 669.27) if number % 2 else ("P4", 169.33, 667.52)
    return {
        "soak_h": "24",
        "cone_trials": "5",
        "E": f"{empty:.2f}",
        "pycnometer": flask,
        "B": f"{empty + dry * rng.uniform(1.007, 1.018):.2f}",
        "C": f"{full + dry - dry / solids:.2f}",
        "T": "25.0",
        "A": f"{empty + dry:.2f}",
        "D": f"{full:.2f}",
    }


def _t100(rng: Random, solids: float, number: int) -> Entries:
    soil = rng.uniform(48, 62)
    flask, full = ("P1", 666.79) if number % 2 else ("P3", 668.54)
    return {
        "pycnometer": flask,
        "Wo": f"{soil:.2f}",
        "oven_h": "16",
        "soak_h": "18",
        "vacuum_h": "3",
        "Wb": f"{full + soil - soil / solids:.2f}",
        "Tx": "22.0",
    }


def _core(rng: Random, solids: float, number: int) -> Entries:
    moisture = rng.uniform(0.11, 0.14)
    dry_density = rng.uniform(1.76, 1.85)
    volume = 695
    return {
        "lift": str(rng.randint(2, 6)),
        "length": "125",
        "W": f"{62.0 + 390 * (1 + moisture):.1f}",
        "tare": "62.0",
        "A": f"{volume * dry_density * (1 + moisture):.0f}",
        "V": str(volume),
        "D": "452.0",
        "max_dry_density": "1870",
        "reference_source": "Client's compaction report 114 (made up)",
    }


def _t85(rng: Random, solids: float, number: int) -> Entries:
    dry = rng.uniform(2300, 2700)
    return {
        "soak_h": "17",
        "B": f"{dry * rng.uniform(1.011, 1.013):.1f}",
        "C": f"{dry - dry / solids:.1f}",
        "T": "23.0",
        "A": f"{dry:.1f}",
    }


def _t265(rng: Random, solids: float, number: int) -> Entries:
    tare, dry = rng.uniform(17, 19), rng.uniform(28, 36)
    return {
        "container": str(10 + number),
        "tare": f"{tare:.2f}",
        "W": f"{tare + dry * rng.uniform(1.18, 1.186):.2f}",
        "D": f"{tare + dry:.2f}",
    }


def _curve(rng: Random, solids: float, number: int) -> Entries:
    moisture = 6 + 2 * number + rng.uniform(-0.2, 0.2)
    dry_density = 1.870 - 0.005 * (moisture - 12.3) ** 2
    return {
        "compaction_method": "AASHTO T 99",
        "variant": "Method A",
        "effort": "standard",
        "mould_mass": "1980.0",
        "mould_volume": "944",
        "mould_and_soil": f"{1980 + 944 * dry_density * (1 + moisture / 100):.1f}",
        "tare": "52.0",
        "W": f"{52 + 200 * (1 + moisture / 100):.1f}",
        "D": "252.0",
    }


@dataclass(frozen=True)
class Recipe:
    method_id: str
    material: str
    entries: Callable[[Random, float, int], Entries]  # for a density of solids, and a determination
    short_time: tuple[str, str] = ("", "")  # an entry that raises a warning
    mass: str = ""  # one to mistype and correct


RECIPES = (
    Recipe("aashto-t100", "Brown silty sand", _t100, ("soak_h", "10"), "Wb"),
    Recipe("rms-t127", "Red-brown sandy clay", _t127, ("boil_min", "8"), "M3"),
    Recipe("core-displacement", "Compacted clay fill", _core, ("length", "160"), "A"),
    Recipe("tmh1-b15", "Washed river sand", _b15, ("soak_h", "18"), "C"),
    Recipe("rms-t129", "Weathered sandstone, crushed", _t129, ("soak_h", "20"), "C"),
)
CORE = RECIPES[2]
# The demo has one approved run of each of these, and a large lab has none.
COMPANIONS = (
    Recipe("aashto-t85", "Crushed gravel, 10 mm", _t85),
    Recipe("aashto-t265", "Grey silty clay", _t265),
    Recipe("moisture-density", "Clay fill, from the borrow pit", _curve),
)


def made_up(recipe: Recipe, run: str, determination: int, solids: float | None = None) -> Entries:
    """One determination's made-up readings.

    They are always the same for a run, so that the simulated balance can finish one that was begun.
    """
    solids = solids or Random(run).uniform(2.62, 2.72)
    rng = Random(f"{run} {determination}")
    return recipe.entries(rng, solids + rng.uniform(-0.005, 0.005), determination)
