"""What a run rests on at the bench, and the doubts about it.

Each module here has one kind of thing, and its rule. `results.doubts` adds those that only the
signer meets.
"""

from collections.abc import Iterator
from dataclasses import replace

from density.bench.state.run_state import RunState, once_per_state
from density.lab.doubts import Answer, Doubt, Level, find_doubts
from density.methods.outcome import Finding

from . import (
    borrowed_figures,
    dates,
    determinations,
    durations,
    flasks,
    hand_reading,
    instrument_uses,
    linked_results,
    liquid,
    mould,
    order,
    suitability,
)


def rests_on(state: RunState) -> Iterator[object]:
    """The things that the bench checks a run by, for `find_doubts`."""
    yield from borrowed_figures.used_by(state)
    yield from linked_results.used_by(state)
    yield from instrument_uses.instruments(state)
    yield from instrument_uses.former_uses(state)
    yield suitability.Suitability(state)
    yield liquid.Liquid(state)
    yield mould.Mould(state)
    yield hand_reading.HandReading(state)
    yield dates.Dates(state)
    yield durations.Durations(state)
    yield from (order.Order(state, each.number) for each in state.active_determinations)
    yield from flasks.shared_flasks(state)
    yield determinations.Determinations(state)


@once_per_state
def about_run(state: RunState) -> list[Doubt]:
    """The bench's doubts about a run, each with its concession if it has one."""
    return [_with_concession(state, doubt) for doubt in find_doubts(rests_on(state))]


def _with_concession(state: RunState, doubt: Doubt) -> Doubt:
    if doubt.level is not Level.CONCEDE:
        return doubt
    for concession in state.records.concessions:
        if concession.doubt_key == doubt.key:
            answer = Answer(concession.by.name_at(concession.at), concession.at, concession.reason)
            return replace(doubt, answer=answer)
    return doubt


def blocking(state: RunState) -> list[Doubt]:
    return [doubt for doubt in about_run(state) if doubt.blocks]


def findings(state: RunState) -> list[Finding]:
    """The method's findings, and the doubts that are answered as its warnings are."""
    from_doubts = [
        Finding("warn", doubt.code, (), doubt.message, subject=doubt.token, figures=doubt.figures)
        for doubt in about_run(state)
        if doubt.level is Level.WARN
    ]
    return [*state.outcome.findings, *from_doubts]


def warnings(state: RunState) -> list[Finding]:
    """The findings that need the technician's comment."""
    return [finding for finding in findings(state) if finding.level == "warn"]
