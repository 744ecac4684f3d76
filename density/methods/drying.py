"""Whether a determination's drying weighings bear out the dry mass that it uses."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction

from .checks import CONSTANT_MASS, drying_change
from .declaration import Method
from .entries import Entry
from .rounding import digits_beside
from .sheet import Readings
from .typed import Unreadable, read_number


def check(method: Method, d: Readings, drying: Sequence[str]) -> None:
    """Warn if the mass was still changing, or if the dry mass is not the last weighing."""
    weighings = _readable(drying)[-2:]
    if not weighings or not (found := _dry_mass(method, d)):
        return
    entry, clause = found
    limit, container = d.limit(CONSTANT_MASS), d.texts.get(entry.net_of) if entry.net_of else "0"
    in_use, last = d.texts[entry.key], weighings[-1]
    if len(weighings) == 1:
        # Drying on after one trial weighing is sound, so only a heavier dry mass is in doubt.
        heavier = d[entry.key] > Fraction(last)
        unsettled, not_last = "", heavier and bool(_change(in_use, last, container, limit))
    else:
        unsettled = _change(weighings[0], last, container, limit)
        not_last = d[entry.key] != Fraction(last)

    faults = []
    figures: dict[str, str | None] = {"last": last, "limit": limit}
    asks = f"{clause or 'the method'} asks for constant mass"
    if unsettled:
        faults.append(f"the last two drying weighings, {weighings[0]} g and {last} g, {unsettled}")
        asks += f", and this lab expects a change of under {limit} %"
        figures |= {"before": weighings[0], "container": container}
    if not_last:
        faults.append(
            f"the dry mass in use is {in_use} g, though the last drying weighing was {last} g"
        )
    if faults:
        settled = len(weighings) > 1 and not unsettled
        remedy = "Use the last weighing." if settled else "Dry and weigh again, and use that mass."
        message = f"{', and '.join(faults)}; {asks}."
        d.warn(
            "constant-mass", [entry.key], message, about="drying", judged_by=figures, remedy=remedy
        )


def _readable(drying: Sequence[str]) -> list[str]:
    found = []
    for text in drying:
        with suppress(Unreadable):
            found.append(read_number(text, unit="g"))
    return found


def _dry_mass(method: Method, d: Readings) -> tuple[Entry, str] | None:
    """The entry that is dried to constant mass, and its clause, once it has been entered."""
    for step in method.steps_for(d.options):
        for entry in step.entries:
            if entry.net_of is not None:
                return (entry, step.clause) if d.has(entry.key) else None
    return None


def _change(before: str, now: str, container: str | None, limit: str) -> str:
    """In words, how two weighings fail to show constant mass. Blank if they do, or may."""
    if container is None:
        return ""
    change = drying_change(Fraction(before), Fraction(now), Fraction(container))
    if change is None:
        return f"are not both more than the container's {container} g"
    if change < Fraction(limit):
        return ""
    return f"differ by {digits_beside(change, 2, Fraction(limit))} % of the soil"
