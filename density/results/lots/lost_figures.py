"""What a run gave that has no certificate to say so."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import datetime
from statistics import mean

from density.bench.state.earlier_results import with_last_results
from density.bench.state.records import RunRecords
from density.bench.state.run_state import RunState
from density.lab.models import Lab
from density.methods.outcome import Outcome
from density.methods.rounding import digits


def last_values(records: RunRecords, lab: Lab, until: datetime | None) -> dict[str, str]:
    """What a run gives, or last gave before it was emptied.

    If a stop bars its results, they are the means of its sound determinations.
    """
    in_use = [each.number for each in records.determinations if not each.set_aside_reason]
    return max((_figures(each) for each in _versions(records, lab, until, in_use)), key=len)


def set_aside_values(
    records: RunRecords, lab: Lab, until: datetime, numbers: Collection[int]
) -> dict[str, str]:
    """The results that these determinations gave alone. Duplicates that disagreed gave none."""
    return max(
        (_results(each.outcome) for each in _versions(records, lab, until, numbers)), key=len
    )


def _versions(
    records: RunRecords, lab: Lab, until: datetime | None, numbers: Collection[int]
) -> Iterator[RunState]:
    """The run as it then stood, and before each time that a box was emptied, newest first."""
    readings = [each for each in records.readings if not until or each.at <= until]
    emptied = [n for n, each in enumerate(readings) if each.supersedes_id and not each.value]
    for cut in (len(readings), *reversed(emptied)):
        yield with_last_results(RunState(replace(records, readings=readings[:cut]), lab), numbers)


def _results(outcome: Outcome) -> dict[str, str]:
    return {result.key: result.value for result in outcome.results}


def _figures(state: RunState) -> dict[str, str]:
    return _results(state.outcome) or {
        output.key: digits(mean(each.values()), 1 if output.unit == "%" else 3)
        for output in state.method.outputs
        if (each := state.outcome.each.get(output.key))
    }
