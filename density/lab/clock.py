"""The time that records are stamped with, and how dates are written."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date, datetime

from django.utils import dateformat, timezone

DAY, MOMENT = "j M Y", "j M Y, H:i"

_fixed: ContextVar[datetime | None] = ContextVar("fixed_time", default=None)


def now() -> datetime:
    return _fixed.get() or timezone.now()


def format_day(day: date | str) -> str:
    """A date, or one stored as ISO 8601 text, as the lab writes it."""
    return dateformat.format(date.fromisoformat(day) if isinstance(day, str) else day, DAY)


def format_moment(moment: datetime) -> str:
    return dateformat.format(moment, MOMENT)


@contextmanager
def frozen_at(moment: datetime) -> Iterator[None]:
    """Fix the time that `now` gives. The demo uses it to make its past through the services."""
    token = _fixed.set(moment)
    try:
        yield
    finally:
        _fixed.reset(token)
