"""A method's worksheet with nothing in it, as a PDF. It is made from the declaration alone."""

from typing import Any

from django.template.loader import render_to_string

from density.bench.state.slots import DRYING, is_needed
from density.bench.state.steps import NOTES_STEP, with_drying_box
from density.equipment.models import InstrumentKind
from density.lab.method_settings import designation, lab_options
from density.lab.models import Lab
from density.methods.declaration import Method, Options, Step
from density.methods.entries import Entry, Kind

from . import pdf

GRID_WIDTH, GRID_HEIGHT = 160, 100  # mm, of the squared paper for a series


def as_pdf(lab: Lab, method: Method, chosen: Options, determinations: int) -> bytes:
    options = {**chosen, **lab_options(lab, method)}
    used = method.equipment(options)
    # Beside many narrow columns, a label for the whole run takes some of them.
    lent = max(determinations - 5, 0) if method.series else 0
    context = {
        "lab": lab,
        "mark": lab.decimal_mark,
        "method": method,
        "designation": designation(lab, method, options),
        "choices": [
            (option.label, option.label_of(options[option.key])) for option in method.options
        ],
        # A pycnometer has its own box, at its step.
        "equipment": [
            kind.label for kind in InstrumentKind if kind in used and kind != kind.PYCNOMETER
        ],
        "numbers": range(1, determinations + 1),
        "label_span": 1 + lent,
        "box_span": determinations - lent,
        "point_values": [*series.also, series.x, series.y] if (series := method.series) else [],
        "grid": {"fine": _ruled(2), "bold": _ruled(10)},
        "sections": [
            (step, [_row(step, entry) for entry in step.entries])
            for step in (*map(with_drying_box, method.steps(options)), NOTES_STEP)
        ],
    }
    html = render_to_string("results/paper/blank_sheet_pdf.html", context)
    return pdf.render(html, lab.paper, stylesheets=["results/paper/blank_sheet.css"])


def _ruled(every: int) -> str:
    """An SVG path of lines that are so many mm apart, both ways."""
    upright = (f"M{x} 0v{GRID_HEIGHT}" for x in range(0, GRID_WIDTH + 1, every))
    level = (f"M0 {y}h{GRID_WIDTH}" for y in range(0, GRID_HEIGHT + 1, every))
    return "".join((*upright, *level))


def _row(step: Step, entry: Entry) -> dict[str, Any]:
    reads_to = "" if entry.decimals is None else f"{10**-entry.decimals:.{entry.decimals}f}"
    return {
        "entry": entry,
        "needed": is_needed(entry),
        "clause": next((task.clause for task in step.tasks if task.done == entry), ""),
        "reads_to": reads_to,
        "help": _help(entry),
        "box": _box(entry),
    }


def _help(entry: Entry) -> str:
    """The entry's own, unless that is about what the screen does for you."""
    if entry.kind is Kind.LINK:
        return "Its number, in place of the figures below."
    return "" if entry.kind is Kind.DATE or entry.key == DRYING else entry.help


def _box(entry: Entry) -> str:
    if entry.kind is Kind.TEXT:
        return "essay" if entry.longest > 200 else "words"
    return "tick" if entry.kind is Kind.TICK else "figure"
