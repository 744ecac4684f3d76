"""The moisture content of a sample that is dried in a container."""

from fractions import Fraction

from .sheet import Readings


def moisture_content(wet: Fraction, dry: Fraction, tare: Fraction) -> Fraction:
    """Percent of the dry mass. Masses in g; `wet` and `dry` include the container."""
    return 100 * (wet - dry) / (dry - tare)


def work(d: Readings, key: str, clause: str = "") -> Fraction:
    """Show the moisture content from the sound entries `W`, `D` and `tare`, and keep it."""
    formula = "100 × ({W} − {D}) / ({D} − {tare})"
    value = moisture_content(d["W"], d["D"], d["tare"])
    return d.work(key, "Moisture content", formula, value, places=4, unit="%", clause=clause)
