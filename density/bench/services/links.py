"""Filling a run's boxes from the approved result that a link's box names."""

from collections.abc import Collection, Mapping
from dataclasses import asdict
from fractions import Fraction

from density.bench.models import Reading
from density.bench.state import links
from density.bench.state.links import Link
from density.bench.state.run_state import RunState
from density.bench.state.slots import WHOLE_RUN, Slot
from density.methods.entries import Entry, Kind
from density.methods.quantities import Quantity
from density.methods.typed import Unreadable

MAX_NAMED = 6  # of what is on offer, in a refusal


def find_link(state: RunState, entry: Entry, text: str) -> Link:
    """The link that this text names: one on offer, or the one that the run has."""
    offered, current = links.on_offer(state, entry), links.chosen(state).get(entry)
    if current and text == current.name:
        return current
    if found := next((link for link in offered if link.is_called(text)), None):
        return current if current and current.is_same_as(found) else found
    message = f"“{text[:40]}” is not on offer as the {entry.label.lower()}."
    if not offered:
        raise Unreadable(f"{message} Nothing approved gives that figure here.")
    names = "; ".join(link.name for link in offered[:MAX_NAMED])
    more = "; and more" if len(offered) > MAX_NAMED else ""
    raise Unreadable(f"{message} Choose from: {names}{more}.")


def readings_for(state: RunState, entry: Entry, link: Link) -> dict[Slot, Reading]:
    """Unsaved readings that change the run to this link: its own, and each figure that differs."""
    own = Reading(text=link.name, value=link.name, link=asdict(link))
    return {Slot(WHOLE_RUN, entry.key): own} | _figures(state, entry, link)


def figures_out_of_step(state: RunState) -> dict[Slot, Reading]:
    """Unsaved readings for linked boxes that a change of the run's options has brought in."""
    figures = (_figures(state, entry, link) for entry, link in links.chosen(state).items())
    return {slot: reading for each in figures for slot, reading in each.items()}


def figures_left_behind(before: RunState, after: RunState) -> dict[Slot, Reading]:
    """Blanks for linked boxes that a change of options has taken out.

    If they came back after the link had gone, they would pass for typed figures.
    """
    filled = (slot for entry in links.chosen(before) for slot in _filled_by(entry))
    gone = (slot for slot in filled if slot.key not in after.entries and before.value(slot))
    return {slot: Reading(text="", value="") for slot in gone}


def _figures(state: RunState, entry: Entry, link: Link | None) -> dict[Slot, Reading]:
    filled = (state.entries[key] for key in entry.fills)
    values = {Slot(WHOLE_RUN, e.key): link.figure_for(e) if link else "" for e in filled}
    return {
        slot: Reading(text=value, value=value)
        for slot, value in values.items()
        if value != state.value(slot)
    }


def follow_links(
    state: RunState, readings: dict[Slot, Reading], reason: str, restated: Collection[Slot]
) -> dict[Slot, str]:
    """Make `readings` agree with the run's links, and return what is wrong in each box.

    A link that is chosen fills its boxes, and they cannot be typed over while it stands.
    `restated` are boxes whose figures were given on purpose, though they have not changed.
    """
    problems: dict[Slot, str] = {}
    for entry in (each for each in state.entries.values() if each.kind is Kind.LINK):
        slot, link = Slot(WHOLE_RUN, entry.key), links.chosen(state).get(entry)
        if changed := readings.get(slot):
            link = Link(**changed.link) if changed.link else None
            if not link:
                readings |= _emptied_by_unlinking(state, entry, readings, restated)
                continue
            figures = _figures(state, entry, link)
            replaced = [s for s in figures if state.value(s) and s not in readings]
            if replaced and not reason:
                problems[slot] = (
                    f"This replaces “{state.box_label(replaced[0])}”, which was "
                    f"{state.value(replaced[0])}. Give a reason for the correction."
                )
            # Whoever empties a box while choosing a link means the link to fill it.
            emptied = [s for s in _filled_by(entry) if s in readings and not readings[s].value]
            problems |= _typed_over(state, entry, link, readings, ignoring=emptied)
            for each in _filled_by(entry):
                readings.pop(each, None)
            readings |= figures
        elif link:
            problems |= _typed_over(state, entry, link, readings, ignoring=[])
    return problems


def _emptied_by_unlinking(
    state: RunState, entry: Entry, readings: Mapping[Slot, Reading], restated: Collection[Slot]
) -> dict[Slot, Reading]:
    """All that it filled; or, if a figure is typed at the same time, only the source's name.

    Whoever types one figure sees the others beside it, and means them to stay.
    """
    blanks = {s: blank for s, blank in _figures(state, entry, None).items() if s not in readings}
    typed = {*restated, *(slot for slot, reading in readings.items() if reading.value)}
    if typed & {*_filled_by(entry)}:
        return {s: b for s, b in blanks.items() if state.entries[s.key].takes is Quantity.SOURCE}
    return blanks


def _filled_by(entry: Entry) -> list[Slot]:
    return [Slot(WHOLE_RUN, key) for key in entry.fills]


def _typed_over(
    state: RunState,
    entry: Entry,
    link: Link,
    readings: Mapping[Slot, Reading],
    ignoring: list[Slot],
) -> dict[Slot, str]:
    problems = {}
    for slot in (s for s in _filled_by(entry) if s in readings and s not in ignoring):
        figure = state.entries[slot.key]
        typed, given = readings[slot].value, link.figure_for(figure)
        if not (typed == given or (figure.numeric and _are_equal(typed, given))):
            problems[slot] = (
                f"This comes from “{entry.label}: {link.name}”. Leave it to that, or take that "
                "choice away to type your own."
            )
    return problems


def _are_equal(typed: str, given: str) -> bool:
    return bool(typed and given) and Fraction(typed) == Fraction(given)
