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


def as_pdf(lab: Lab, method: Method, chosen: Options, determinations: int) -> bytes:
    options = {**chosen, **lab_options(lab, method)}
    used = method.equipment(options)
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
        "sections": [
            (step, [_row(step, entry) for entry in step.entries])
            for step in (*map(with_drying_box, method.steps(options)), NOTES_STEP)
        ],
    }
    html = render_to_string("results/paper/blank_sheet_pdf.html", context)
    return pdf.render(html, lab.paper, stylesheet="results/paper/blank_sheet.css")


def _row(step: Step, entry: Entry) -> dict[str, Any]:
    reads_to = "" if entry.decimals is None else f"{10**-entry.decimals:.{entry.decimals}f}"
    return {
        "entry": entry,
        "needed": is_needed(entry),
        "clause": next((task.clause for task in step.tasks if task.done == entry), ""),
        "reads_to": reads_to,
        # The help for these two is about what the screen does for you.
        "help": "" if entry.kind is Kind.DATE or entry.key == DRYING else entry.help,
        "box": _box(entry),
    }


def _box(entry: Entry) -> str:
    if entry.kind is Kind.TEXT:
        return "essay" if entry.longest > 200 else "words"
    return "tick" if entry.kind is Kind.TICK else "figure"
