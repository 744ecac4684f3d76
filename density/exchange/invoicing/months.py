"""A calendar month, and when it begins and ends in the lab's time zone."""

import re
from dataclasses import dataclass
from datetime import date, datetime
from zoneinfo import ZoneInfo

from django.utils.dates import MONTHS

from density.lab.models import Lab


@dataclass(frozen=True, order=True)
class Month:
    year: int
    number: int

    @classmethod
    def containing(cls, day: date) -> "Month":
        return cls(day.year, day.month)

    @classmethod
    def parse(cls, text: str) -> "Month":
        """Read a month as `iso` writes it."""
        if not (match := re.fullmatch(r"([12][0-9]{3})-(0[1-9]|1[0-2])", text)):
            raise ValueError("Give the month as a year and a number, such as 2026-03.")
        return cls(int(match[1]), int(match[2]))

    def __str__(self) -> str:
        return f"{MONTHS[self.number]} {self.year}"

    @property
    def iso(self) -> str:
        return f"{self.year}-{self.number:02d}"

    def plus(self, months: int) -> "Month":
        year, index = divmod(self.year * 12 + self.number - 1 + months, 12)
        return Month(year, index + 1)

    def start(self, lab: Lab) -> datetime:
        return datetime(self.year, self.number, 1, tzinfo=ZoneInfo(lab.time_zone))

    def end(self, lab: Lab) -> datetime:
        """The first moment that is no longer in it."""
        return self.plus(1).start(lab)
