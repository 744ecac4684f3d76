"""What a page that is already open must change, now that one of its boxes has been sent."""

from collections.abc import Iterator
from typing import Any

from density.bench import progress
from density.bench.state import pours
from density.bench.state.run_state import RunState
from density.bench.state.slots import Slot, box_name
from density.methods.outcome import Finding
from density.methods.rounding import with_decimal_mark

from .entry_fields import advice_for, data_attributes


def box_updates(before: RunState, after: RunState, sent: Slot, *, since: int) -> dict[str, Any]:
    """The boxes and findings as they now are, for a page whose last reading was `since`."""
    changed = [
        slot
        for slot in after.slots()
        if slot == sent or ((reading := after.reading(slot)) and reading.pk > since)
    ]
    changed += {*pours.awaited(before)} ^ {*pours.awaited(after)}  # their advice has changed
    return {
        "seen": after.last_reading_id,
        "boxes": {box_name(slot): _box(after, slot) for slot in changed},
        "findings": list(_findings(before.as_of(since), after)),
    }


def _box(state: RunState, slot: Slot) -> dict[str, Any]:
    reading, mark = state.reading(slot), state.lab.decimal_mark
    return {
        "data": data_attributes(state, slot),
        "instrument": reading.instrument.code if reading and reading.instrument else "",
        "advice": [with_decimal_mark(each, mark) for each in advice_for(state, slot)],
    }


def _findings(before: RunState, after: RunState) -> Iterator[dict[str, Any]]:
    """All of the method's stops and warnings, so that the page can take down any that has gone.

    Doubts take queries to find, so they wait until the whole form is sent.
    """
    for finding in (*after.outcome.faults, *after.outcome.warnings):
        yield {
            "level": finding.level,
            "message": with_decimal_mark(finding.message, after.lab.decimal_mark),
            "remedy": finding.remedy,
            "is_new": finding not in before.outcome.findings,
            "boxes": _named_by(finding, after) if finding.level == "stop" else [],
        }


def _named_by(finding: Finding, state: RunState) -> list[str]:
    return [box_name(slot) for slot in state.slots() if progress.names_box(finding, slot)]
