"""Made-up weighings, worked backwards from the soil that they are meant to show."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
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
    335: Fillings("168.46", [("666.99", "20.5"), ("666.97", "20.5"), ("666.94", "21.0")]),
    260: Fillings("168.45", [("666.72", "23.0"), ("666.70", "23.0"), ("666.65", "23.5")]),
    180: Fillings("168.43", [("667.07", "19.5"), ("667.05", "19.5"), ("667.00", "20.0")]),
}
MAX_DRY_DENSITY = 1870  # kg/m³, of the road's clay fill
# That clay's moisture in % and dry density in kg/m³, at each point of its compaction curve.
CURVE_POINTS = ((9.0, 1771), (11.0, 1836), (12.9, 1870), (14.9, 1831), (16.8, 1768))
MOULD_MASS, MOULD_VOLUME = 4086.5, 943.6  # g, with its base plate, and mL


def _soaked(solids: float) -> float:
    """The surface-dry mass of 1 g of dry grains. Lighter grains absorb more."""
    return 1.012 + 0.08 * (2.67 - solids)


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
        "dish_ssd": f"{215.4 + dry * _soaked(solids):.1f}",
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
        "B": f"{empty + dry * _soaked(solids):.2f}",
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


def _moist_clay(rng: Random, solids: float, number: int) -> Entries:
    return _t100(rng, solids, number) | {"vacuum_h": "5"}


def _core(rng: Random, solids: float, number: int) -> Entries:
    dry_sample = _dry_sample(rng)
    weighings = _weigh_core(rng, dry_sample, rng.uniform(11.5, 14.5), rng.uniform(1765, 1875))
    return weighings | {
        "lift": str(rng.randint(2, 6)),
        "max_dry_density": str(MAX_DRY_DENSITY),
        "reference_source": "Client's compaction report 114 (made up)",
    }


def _dry_sample(rng: Random) -> tuple[float, float]:
    """The mass of a core's moisture tin, and of the dry soil in it."""
    return round(rng.uniform(58, 66), 1), round(rng.uniform(365, 400), 1)


def _weigh_core(
    rng: Random, dry_sample: tuple[float, float], moisture: float, dry_density: float
) -> Entries:
    (tare, dry), volume, wet = dry_sample, rng.randrange(670, 725, 5), 1 + moisture / 100
    return {
        "length": str(rng.randint(120, 130)),
        "tare": f"{tare:.1f}",
        "W": f"{tare + dry * wet:.1f}",
        "A": f"{volume * dry_density / 1000 * wet:.1f}",
        "V": str(volume),
        "D": f"{tare + dry:.1f}",
    }


def core_weighings(seed: str, moisture: float, dry_density: float) -> Entries:
    """A core of this moisture in % and dry density in kg/m³. Its dry mass is that of `made_up`."""
    rng, _ = _soil(seed, 1, None)
    return _weigh_core(rng, _dry_sample(rng), moisture, dry_density)


def _t85(rng: Random, solids: float, number: int) -> Entries:
    dry = rng.uniform(2300, 2700)
    return {
        "soak_h": "17",
        "B": f"{dry * _soaked(solids):.1f}",
        "C": f"{dry - dry / solids:.1f}",
        "T": "23.0",
        "A": f"{dry:.1f}",
    }


def _t265(rng: Random, solids: float, number: int) -> Entries:
    tare, dry = rng.uniform(17, 19), rng.uniform(28, 36)
    return {
        "container": str(10 + number),
        "tare": f"{tare:.2f}",
        "W": f"{tare + dry * rng.uniform(1.144, 1.148):.2f}",
        "D": f"{tare + dry:.2f}",
    }


def _curve(rng: Random, solids: float, number: int) -> Entries:
    moisture, dry_density = CURVE_POINTS[(number - 1) % len(CURVE_POINTS)]
    wet = 1 + (moisture + rng.uniform(-0.1, 0.1)) / 100
    tare, dry = rng.uniform(48, 55), rng.uniform(190, 240)
    return {
        "compaction_method": "AASHTO T 99",
        "variant": "Method A",
        "effort": "standard",
        "mould_and_soil": f"{MOULD_MASS + MOULD_VOLUME * dry_density / 1000 * wet:.1f}",
        "container": str(20 + number),
        "tare": f"{tare:.1f}",
        "W": f"{tare + dry * wet:.1f}",
        "D": f"{tare + dry:.1f}",
    }


@dataclass(frozen=True)
class Recipe:
    method_id: str
    material: str
    entries: Callable[[Random, float, int], Entries]  # for a density of solids, and a determination
    short_time: tuple[str, str] = ("", "")  # an entry that raises a warning
    mass: str = ""  # one to mistype and correct
    options: Mapping[str, str] = field(default_factory=dict)


CLAY = "Brown sandy clay, low plasticity"
T100 = Recipe("aashto-t100", "Brown silty sand", _t100, ("soak_h", "10"), "Wb")
T127 = Recipe("rms-t127", "Red-brown sandy clay", _t127, ("boil_min", "8"), "M3")
CORE = Recipe("core-displacement", "Compacted clay fill", _core, ("length", "160"), "A")
B15 = Recipe("tmh1-b15", "Washed river sand", _b15, ("soak_h", "18"), "C")
T129 = Recipe("rms-t129", "Weathered sandstone, crushed", _t129, ("soak_h", "20"), "C")
T85 = Recipe("aashto-t85", "Crushed gravel, 10 mm", _t85)
T265 = Recipe("aashto-t265", CLAY, _t265)
CURVE = Recipe("moisture-density", CLAY, _curve)
MOIST_CLAY = Recipe(
    "aashto-t100", CLAY, _moist_clay, options={"cohesive": "yes", "route": "natural"}
)
RECIPES = (T100, T127, CORE, B15, T129)
COMPANIONS = (T85, T265, CURVE)  # a lab of a given size has none of these


def made_up(recipe: Recipe, run: str, determination: int, solids: float | None = None) -> Entries:
    """One determination's made-up readings.

    They are always the same for a run, so that the simulated balance can finish one that was begun.
    """
    return recipe.entries(*_soil(run, determination, solids), determination)


def _soil(run: str, determination: int, solids: float | None) -> tuple[Random, float]:
    solids = solids or Random(run).uniform(2.62, 2.72)
    rng = Random(f"{run} {determination}")
    return rng, solids + rng.uniform(-0.005, 0.005)
