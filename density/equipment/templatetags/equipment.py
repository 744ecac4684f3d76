"""The template tag that gives an instrument's standing in a word or two."""

from django import template

from density.equipment import standing
from density.equipment.models import Instrument
from density.equipment.queries import DUE_SOON
from density.lab.clock import format_day
from density.lab.models import Lab

register = template.Library()


@register.simple_tag
def standing_of(instrument: Instrument, lab: Lab) -> dict[str, str]:
    today = lab.today()
    due = min((due.on for due in standing.due_dates(instrument, today)), default=None)
    if not instrument.in_use:
        return {"tone": "idle", "words": "Withdrawn"}
    if standing.unresolved_failure(instrument):
        return {"tone": "bad", "words": "Failed"}
    if due and due < today:
        return {"tone": "bad", "words": "Overdue"}
    if due and due <= today + DUE_SOON:
        return {"tone": "warn", "words": f"Due {format_day(due)}"}
    if instrument.calibration_months and not standing.last_calibration(instrument, today):
        return {"tone": "idle", "words": "No calibration"}
    return {"tone": "good", "words": "In date"}
