"""The boxes of an entry form, arranged as a step's columns or as a worksheet's rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

from django import forms

from density.bench.models import Timer
from density.methods.declaration import Step
from density.methods.entries import Entry, Kind
from density.methods.outcome import Finding


@dataclass(frozen=True)
class Box:
    """A field, with what a template shows around it."""

    field: forms.BoundField
    number: int
    entry: Entry
    needed: bool
    clause: str | None  # None unless it is the tick of a task
    timers: list[Timer]
    next_timer: int | None  # the beaker that can be started, or 0 where there are no beakers
    asked_again: str
    advice: list[str]
    flagged: bool  # a stop names it
    stops: list[Finding]  # those that are said under it

    @property
    def has_problem(self) -> bool:
        return bool(self.field.errors or self.asked_again or self.flagged)

    @property
    def is_folded(self) -> bool:
        """Whether it is optional and unused, so that a crowded page can put it away."""
        is_used = self.field.value() or self.timers or self.advice or self.has_problem
        return not (self.needed or self.entry.names_vessel or is_used)


Row = tuple[Box, ...]  # one entry, with a box for each determination


@dataclass(frozen=True)
class Vessel:
    """What a determination is in, so that its column can be matched to what is on the bench."""

    kind: str
    code: str
    box: str  # the name of the box that gives it


@dataclass(frozen=True)
class Column:
    """One determination's boxes in a step."""

    number: int
    vessel: Vessel | None
    boxes: list[Box]
    tare: str  # of a container that comes back from the oven: it tells unmarked tins apart

    @property
    def in_view(self) -> list[Box]:
        return [box for box in self.boxes if not box.is_folded]

    @property
    def folded(self) -> list[Box]:
        return [box for box in self.boxes if box.is_folded]


@dataclass(frozen=True)
class Section:
    """A step's boxes."""

    step: Step
    columns: list[Column]

    @property
    def rows(self) -> list[Row]:
        return list(zip(*(column.boxes for column in self.columns), strict=True))


@dataclass(frozen=True)
class Fold:
    """Rows that a worksheet keeps under one heading until they are asked for."""

    title: str
    rows: list[Row]

    @property
    def is_open(self) -> bool:
        return any(box.has_problem for row in self.rows for box in row)

    @property
    def has_columns(self) -> bool:
        return any(row[0].number for row in self.rows)

    @property
    def tasks(self) -> list[bool]:
        """For each task of a checklist, whether every determination has its tick."""
        ticks = (row for row in self.rows if row[0].clause is not None)
        return [all(box.field.value() for box in row) for row in ticks]

    @property
    def tasks_done(self) -> int:
        return sum(self.tasks)

    @property
    def entered(self) -> list[tuple[Entry, str]]:
        """What its boxes hold, to show while it is closed."""
        found = []
        for row in self.rows:
            entry, texts = row[0].entry, [box.field.value() for box in row if box.field.value()]
            if texts and row[0].clause is None:
                text = "yes" if entry.kind is Kind.TICK else " / ".join(dict.fromkeys(texts))
                found.append((entry, text))
        return found


@dataclass(frozen=True)
class LabSheet:
    """A whole run: the readings in one table, and the rest in folds."""

    first_rows: list[Row]  # for the whole run, so above the heads of the columns
    rows: list[Row]
    folds: list[Fold]


def lay_out_sheet(sections: Sequence[Section]) -> LabSheet:
    """A step that needs nothing is a fold of its own, but for any row whose timer is running."""
    in_view: list[Row] = []
    unused: list[Row] = []
    folds = []
    for section in sections:
        rows = section.rows
        if any(row[0].needed for row in rows):
            for row in rows:
                (unused if all(box.is_folded for box in row) else in_view).append(row)
        else:
            timed = [row for row in rows if any(box.timers for box in row)]
            in_view += timed
            folds.append(Fold(section.step.title, [row for row in rows if row not in timed]))
    folds.insert(0, Fold("Optional readings", unused))
    first = list(takewhile(lambda row: not row[0].number, in_view))
    return LabSheet(first, in_view[len(first) :], [fold for fold in folds if fold.rows])
