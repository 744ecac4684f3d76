"""A lot's results as tables, one for each method, for its page and for a report.

All text here is ready to print, in the lab's decimal mark.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from density.lab.clock import format_day
from density.methods.rounding import with_decimal_mark
from density.results.reports.unsigned import method_name

from .summary import LOST, LotEntry, LotSummary, Measure, Part


@dataclass(frozen=True)
class LotCell:
    value: str
    has_failed: bool
    heading: str  # its column's, for a screen too narrow for columns


@dataclass(frozen=True)
class LotRow:
    entry: LotEntry
    cells: list[LotCell]
    note: str  # what it repeats, and who decided on it or lost it, and why

    @property
    def can_be_decided(self) -> bool:
        entry = self.entry
        return bool(entry.repeats and entry.certificate) and entry.part not in (*LOST, Part.OUTSIDE)


@dataclass(frozen=True)
class LotTable:
    title: str  # blank if it is the only one
    measures: list[Measure]
    rows: list[LotRow]

    @property
    def width(self) -> int:
        """Its results' columns, and those for the sample, the certificate and its part."""
        return len(self.measures) + 3


def build_tables(lot: LotSummary, mark: str) -> list[LotTable]:
    method_ids = list(dict.fromkeys(entry.method for entry in lot.entries))
    tables = []
    for method_id in method_ids:
        measures = [each for each in lot.measures if each.method == method_id]
        rows = [
            _row(each, measures, mark, lot.has_mixed_references)
            for each in lot.entries
            if each.method == method_id
        ]
        tables.append(LotTable(method_name(method_id) if method_ids[1:] else "", measures, rows))
    return tables


def _row(entry: LotEntry, measures: list[Measure], mark: str, with_reference: bool) -> LotRow:
    cells = [
        LotCell(
            value=with_decimal_mark(entry.values.get(each.key, "–"), mark),
            has_failed=each.key in entry.failed,
            heading=with_decimal_mark(", ".join(filter(None, [each.label, each.unit])), mark),
        )
        for each in measures
    ]
    notes = list(_notes(entry))
    if with_reference and entry.reference:
        notes.insert(0, with_decimal_mark(f"Against {entry.reference}", mark))
    return LotRow(entry, cells, " · ".join(notes))


def _notes(entry: LotEntry) -> Iterator[str]:
    if entry.repeats:
        yield f"A retest of {entry.repeats}"
    if entry.came_from:
        yield f"It was in the lot “{entry.came_from}”, and was taken out of that"
    if entry.earlier_loss:
        yield entry.earlier_loss
    if entry.reason:
        acts = {
            Part.VOIDED: "Voided",
            Part.WITHDRAWN: "Withdrawn",
            Part.MOVED: "Moved to another sample or project",
            Part.SET_ASIDE: "Set aside",
            Part.TAKEN_OUT: "Taken out",
        }
        act = acts.get(entry.part, "Decided")
        yield f"{act} by {entry.by}, {format_day(entry.on)}: {entry.reason}"
    if entry.decided_reason:
        who = f"{entry.decided_by}, {format_day(entry.decided_on)}"
        yield f"Left out of the verdict by {who}: {entry.decided_reason}"
