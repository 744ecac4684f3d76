"""Laying out a run's readings and equipment."""

from collections.abc import Iterator
from typing import NamedTuple

from django import template

from density.bench.state.slots import WHOLE_RUN, Slot, box_name
from density.bench.summary.curve_chart import build_curve_chart
from density.bench.summary.parts import EquipmentSummary, ReadingRow, SummarySoFar
from density.lab.clock import format_day
from density.methods.rounding import with_decimal_mark

register = template.Library()
register.filter("curve_chart", build_curve_chart)

# For a number that was not typed here: a short word, and what it stands for.
_SOURCES = {
    "import": ("imp", "Imported from a file"),
    "api": ("api", "Sent through the API"),
    "log": ("log", "From the mould's log"),
}


class Cell(NamedTuple):
    box: str  # its name, so that a step's script can keep the cell up to date
    classes: str
    text: str  # blank if nothing was entered
    source: tuple[str, str] | None = None
    instrument: str = ""  # its code, where the run used several of a kind


@register.simple_tag
def reading_rows(
    summary: SummarySoFar, tasks: bool, mark: str
) -> list[tuple[str, ReadingRow, list[Cell]]]:
    """The checklist's ticks, or else the other rows worth showing. Each has its label and cells."""
    named = summary.instruments_to_name
    return [
        (with_decimal_mark(row.label, mark), row, list(_cells(summary, row, named, mark)))
        for row in summary.readings
        if row.is_task == tasks and (tasks or row.needed or any(row.values))
    ]


def _cells(summary: SummarySoFar, row: ReadingRow, named: set[str], mark: str) -> Iterator[Cell]:
    for column, value in enumerate(row.values):
        number = WHOLE_RUN if row.whole_run else summary.determinations[column].number
        box = box_name(Slot(number, row.key))
        classes = "num" if row.numeric else "words"
        if not row.whole_run and summary.determinations[column].set_aside:
            classes += " aside"
        if not (value and row.numeric):
            yield Cell(box, classes, value)
            continue
        source = _SOURCES.get(row.sources[column])
        if line := row.lines[column]:
            source = ("bal", f"From the balance: {line}")
        code = row.read_on[column] if row.read_on else ""
        text = with_decimal_mark(value, mark)
        yield Cell(box, classes, text, source, code if code in named else "")


@register.filter
def describe_calibration(item: EquipmentSummary) -> str:
    """Who calibrated it, when it is due again, and when it was last checked."""
    if not (record := item.calibration):
        return ""
    parts = [f"By {record.by}"]
    if record.reference:
        parts[0] += f", certificate {record.reference}"
    for words, day in (("due again", record.due), ("last checked", item.checked_on)):
        if day:
            parts.append(f"{words} {format_day(day)}")
    return "; ".join(parts)
