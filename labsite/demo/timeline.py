"""Playing stories in the order of time, so that numbers and the audit trail run as a lab's do.

A story is a generator. It yields a moment, and what it does next happens at that moment.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, time, timedelta

from density.lab import clock
from density.lab.working_days import SATURDAY

Story = Iterator[datetime]


@dataclass(frozen=True)
class Calendar:
    now: datetime

    def day(self, working_days_ago: int, at: str) -> datetime:
        """A time, such as "08:30", on a past working day. On a Monday, day 1 is Friday."""
        day = self.now.date()
        while working_days_ago:
            day -= timedelta(days=1)
            if day.weekday() < SATURDAY:
                working_days_ago -= 1
        return datetime.combine(day, time.fromisoformat(at), self.now.tzinfo)

    def ago(self, **span: float) -> datetime:
        return self.now - timedelta(**span)


def later(minutes: float) -> datetime:
    return clock.now() + timedelta(minutes=minutes)


def together(*stories: Story) -> Story:
    """One story of several that go on side by side."""
    waiting = {story: next(story) for story in stories}
    while waiting:
        story = min(waiting, key=waiting.__getitem__)
        yield waiting[story]
        if moment := next(story, None):
            waiting[story] = moment
        else:
            del waiting[story]


def play(story: Story) -> None:
    moment = next(story, None)
    while moment:
        with clock.frozen_at(moment):
            moment = next(story, None)
