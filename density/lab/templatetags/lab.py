"""Filters for dates and people's names, which every template has."""

from datetime import date, datetime

from django import template
from django.utils import dateformat, timezone

from density.lab.audit import actions
from density.lab.clock import DAY, MOMENT
from density.lab.models import AuditEntry, User

register = template.Library()


@register.filter
def name_at(person: User, moment: datetime) -> str:
    return person.name_at(moment)


@register.filter
def day(value: date | str | None) -> str:
    return _format(value, DAY)


@register.filter
def moment(value: datetime | str | None) -> str:
    return _format(value, MOMENT)


def _format(value: date | str | None, date_format: str) -> str:
    if not value:
        return ""
    if isinstance(value, str):  # from a snapshot, and already in the lab's time
        value = datetime.fromisoformat(value)
    elif isinstance(value, datetime):
        value = timezone.localtime(value)
    return dateformat.format(value, date_format)


@register.filter
def action_in_words(entry: AuditEntry) -> str:
    """An audit entry's action in today's wording. Release 0.1.0 stored only its own sentence."""
    return actions.describe_action(entry.code, entry.figures) if entry.code else entry.action
