"""Making the summary of a run from its state."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime
from itertools import pairwise

from density.bench import doubts
from density.bench.doubts.determinations import set_aside_with_figures
from density.bench.doubts.instrument_uses import uses
from density.bench.models import Reading, Source
from density.bench.state import links, moulds
from density.bench.state.earlier_results import describe_results
from density.bench.state.run_state import RunState
from density.bench.state.slots import (
    DRYING,
    WHOLE_RUN,
    Slot,
    comes_from_instrument,
    is_needed,
    needs_reason,
)
from density.bench.state.warning_comments import comment_on, finding_token
from density.bench.state.wording import describe_change
from density.equipment import standing
from density.equipment.models import Event, EventKind, Instrument, InstrumentKind
from density.lab.doubts import Doubt, Level
from density.lab.models import Lab
from density.methods.declaration import Step
from density.methods.entries import Entry, Kind
from density.methods.outcome import Finding
from density.methods.quantities import Quantity
from density.methods.rounding import digits, places_in

from .curves import point_rows, summarise_curve
from .parts import (
    BlockingDoubt,
    CalibrationSummary,
    ChosenOption,
    ConcessionSummary,
    Correction,
    DerivedRow,
    DeterminationSummary,
    DoubtSummary,
    EquipmentSummary,
    FindingSummary,
    LinkSummary,
    Person,
    ReadingRow,
    RunSummary,
    SummarySoFar,
)


def summarise_so_far(state: RunState) -> SummarySoFar:
    return SummarySoFar(
        determinations=[
            DeterminationSummary(d.number, d.set_aside_reason, str(d.set_aside_by or ""))
            for d in state.determinations
        ],
        readings=[
            _reading_row(state, step, entry) for step in state.steps for entry in step.entries
        ],
        results=list(state.outcome.results),
        findings=[
            _finding(state, finding) for finding in doubts.findings(state) if not finding.to_do
        ],
        departures=list(state.outcome.departures),
        curve=summarise_curve(state),
    )


def summarise(state: RunState) -> RunSummary:
    outcome, chosen = state.outcome, state.options
    linked = [_link(entry, link) for entry, link in links.chosen(state).items()]
    return RunSummary(
        **vars(summarise_so_far(state)),
        unfit=[
            _blocking_doubt(state, doubt)
            for doubt in doubts.about_run(state)
            if doubt.level in (Level.STOP, Level.CONCEDE)
        ],
        set_aside_figures={
            str(n): describe_results(alone) for n, alone in set_aside_with_figures(state).items()
        },
        basis=list(outcome.basis),
        options=[
            ChosenOption(o.key, o.label, chosen[o.key], o.label_of(chosen[o.key]))
            for o in state.method.options
        ],
        derived=[*_derived_rows(state), *point_rows(state)],
        equipment=_equipment(state),
        corrections=sorted(_corrections(state), key=lambda correction: correction.at),
        working=list(outcome.working),
        statements=[*outcome.statements, *(each.statement for each in linked)],
        links=linked,
        tested_by=[Person(tester.name, tester.role) for tester in state.testers],
        tested_on=[day.isoformat() for day in state.days],
        tested_at=state.value(Slot(WHOLE_RUN, "tested_at")),
        remarks=state.value(Slot(WHOLE_RUN, "remarks")),
    )


def local_timestamp(lab: Lab, moment: datetime) -> str:
    return lab.local(moment).isoformat(timespec="seconds")


def _link(entry: Entry, link: links.Link) -> LinkSummary:
    return LinkSummary(
        entry.key,
        entry.label,
        list(entry.fills),
        link.source,
        link.certificate,
        link.reference_number,
    )


def _reading_row(state: RunState, step: Step, entry: Entry) -> ReadingRow:
    numbers = [WHOLE_RUN] if step.whole_run else [d.number for d in state.determinations]
    slots = [Slot(number, entry.key) for number in numbers]
    readings = list(map(state.reading, slots))
    logged = ["" if state.value(slot) else moulds.logged_figure(state, slot) for slot in slots]
    return ReadingRow(
        key=entry.key,
        label=state.box_label(Slot(WHOLE_RUN, entry.key)),
        unit=entry.unit,
        numeric=entry.numeric,
        needed=is_needed(entry),
        is_task=any(task.done.key == entry.key for task in step.tasks),
        is_statement=entry.kind in (Kind.TEXT, Kind.LINK) or entry.takes is Quantity.IS_CORRECTED,
        is_guide=bool(entry.times) or entry.key == DRYING,
        whole_run=step.whole_run,
        values=[figure or state.value(slot) for slot, figure in zip(slots, logged, strict=True)],
        lines=list(map(_balance_line, readings)),
        sources=[
            "log" if figure else _source(r) for r, figure in zip(readings, logged, strict=True)
        ],
        read_on=[_read_on(entry, reading) for reading in readings],
    )


def _read_on(entry: Entry, reading: Reading | None) -> str:
    """The code of the instrument that gave this reading."""
    if reading and reading.value and reading.instrument and comes_from_instrument(entry):
        return reading.instrument.code
    return ""


def _source(reading: Reading | None) -> str:
    return str(reading.source) if reading and reading.value else ""


def _balance_line(reading: Reading | None) -> str:
    return reading.text if reading and reading.source == Source.BALANCE else ""


def _derived_rows(state: RunState) -> list[DerivedRow]:
    """What a reader needs beside the readings to follow the result.

    That is a batch's density; a value that another route would have weighed, such as a Wa taken
    from a calibration; and each determination's own value of whatever is averaged.
    """
    working = state.outcome.working
    numbers = [d.number for d in state.determinations]
    worked = {Slot(line.determination or WHOLE_RUN, line.symbol): line.value for line in working}
    headings = {
        key: (entry.title, entry.unit)
        for key, entry in state.method.entries.items()
        if key not in state.entries
    }
    decimals = max((entry.decimals or 0 for entry in state.entries.values()), default=0)
    for (number, key), exact in state.outcome.worked.items():
        slot = Slot(number or WHOLE_RUN, key)
        is_mass = key in headings and headings[key][1] == "g"
        if is_mass and decimals and places_in(worked.get(slot, "")) > decimals:
            worked[slot] = digits(exact, decimals)  # to no more than a weighing of it would show
    headings |= {line.symbol: (line.label, line.unit) for line in working if not line.determination}
    for slot in state.slots():
        if (density := state.liquid_density(slot)) and not state.value(slot):
            entry = state.entries[slot.key]
            headings[slot.key] = (entry.title, entry.unit)
            worked |= {Slot(n, slot.key): density for n in numbers if slot.number in (n, WHOLE_RUN)}
    rows = [
        DerivedRow(key, label, unit, [worked.get(Slot(number, key), "") for number in numbers])
        for key, (label, unit) in headings.items()
    ]
    return [row for row in rows if any(row.values)]


def _finding(state: RunState, finding: Finding) -> FindingSummary:
    comment = comment_on(state, finding)
    return FindingSummary(
        token=finding_token(finding),
        level=finding.level,
        code=finding.code,
        identity=finding.identity,
        message=finding.message,
        departure=finding.departure,
        comment=comment.text if comment else "",
        comment_by=comment.by.name_at(comment.at) if comment else "",
    )


def summarise_doubt(doubt: Doubt) -> DoubtSummary:
    return DoubtSummary(
        token=doubt.token,
        code=doubt.code,
        figures=list(doubt.figures),
        message=doubt.message,
        changes=list(doubt.changes),
    )


def _blocking_doubt(state: RunState, doubt: Doubt) -> BlockingDoubt:
    concession = None
    if answer := doubt.answer:
        at = local_timestamp(state.lab, answer.at)
        concession = ConcessionSummary(answer.by, at, answer.reason)
    return BlockingDoubt(
        **vars(summarise_doubt(doubt)),
        can_be_conceded=doubt.level is Level.CONCEDE,
        concession=concession,
    )


def _equipment(state: RunState) -> list[EquipmentSummary]:
    """Each item, with the calibration that was in force when it was used."""
    used: dict[tuple[Instrument, Event | None], date] = {}
    gave_density = set()
    for slot, use in uses(state):
        event = use.record or standing.last_calibration(use.instrument, use.day)
        if slot and use.instrument.is_pycnometer:  # only the weighings that this run pinned
            if calibration := state.calibration(slot.number):
                event = calibration.event
            elif event and event.pycnometer_calibration:
                event = None
        if use.record and not use.instrument.is_pycnometer:
            gave_density.add(use.instrument)
        used.setdefault((use.instrument, event), use.day)
    order = InstrumentKind.values.index
    return [
        EquipmentSummary(
            id=instrument.pk,
            kind=instrument.get_kind_display(),
            code=instrument.code,
            description=instrument.description,
            calibration=_calibration(event) if event else None,
            gave_density=instrument in gave_density,
            checked_on=_checked_on(instrument, used[instrument, event]),
        )
        for instrument, event in sorted(used, key=lambda u: (order(u[0].kind), u[0].code))
    ]


def _checked_on(instrument: Instrument, day: date) -> str:
    checks = (e for e in standing.passed_tests(instrument, day) if e.kind == EventKind.CHECK)
    return next((check.done_on.isoformat() for check in checks), "")


def _calibration(event: Event) -> CalibrationSummary:
    summary = CalibrationSummary(
        id=event.pk,
        on=event.done_on.isoformat(),
        by=event.done_by,
        reference=event.reference,
        uncertainty=event.uncertainty,
        due=event.due_on.isoformat() if event.due_on else "",
        densities=event.densities,
        comment=event.comment,
        volume=event.volume or None,
    )
    if not (calibration := event.pycnometer_calibration):
        return summary
    return replace(
        summary,
        empty=calibration.empty,
        weighings=calibration.weighings,
        volume=calibration.volume,
        warnings=calibration.warnings,
    )


def _corrections(state: RunState) -> Iterator[Correction]:
    for slot, chain in state.readings_by_slot.items():
        entry = state.entries.get(slot.key) or state.method.entries.get(slot.key)
        if entry and not needs_reason(entry):
            continue
        for old, new in pairwise(chain):
            if not old.value:
                continue
            was, now = describe_change(state, old, new)
            yield Correction(
                what=state.box_label(slot),
                old=was,
                new=now,
                numeric=bool(entry and entry.numeric and old.value != new.value),
                first_by=old.by_name,
                by=new.by_name,
                weighed_again=new.weighed_again,
                at=local_timestamp(state.lab, new.at),
                reason=new.reason,
            )
