"""An instrument's standing in a word or two."""

from django import template

from density.equipment import standing
from density.equipment.models import Instrument
from density.equipment.services.inventory import NOTICE
from density.lab.clock import written
from density.lab.models import Lab

register = template.Library()


@register.simple_tag
def standing_of(instrument: Instrument, lab: Lab) -> dict[str, str]:
    today = lab.today()
    due = min((due.on for due in standing.dues(instrument, today)), default=None)
    if not instrument.in_use:
        return {"tone": "idle", "words": "Withdrawn"}
    if standing.unmended(instrument):
        return {"tone": "bad", "words": "Failed"}
    if due and due < today:
        return {"tone": "bad", "words": "Overdue"}
    if due and due <= today + NOTICE:
        return {"tone": "warn", "words": f"Due {written(due)}"}
    if instrument.calibration_months and not standing.calibrated(instrument, today):
        return {"tone": "idle", "words": "No calibration"}
    return {"tone": "good", "words": "In date"}
