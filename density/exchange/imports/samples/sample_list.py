"""A list of samples as it was understood, before it is compared with the register."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from density.exchange.ags import reading
from density.exchange.ags.other_tests import find_methods_in_use
from density.exchange.ags.reading import AgsFile
from density.exchange.asked_tests import AskedTest
from density.exchange.tables import DateOrder
from density.lab.models import Lab


class ListedSample(NamedTuple):
    """One sample, all in text, as the command prints it."""

    reference: str = ""
    location: str = ""
    depth: str | None = None  # m, two decimals
    description: str = ""
    sampled_on: str | None = None  # ISO
    sampled_by: str = ""
    sampling_method: str = ""
    condition: str = ""
    received_on: str | None = None  # ISO

    @classmethod
    def from_details(cls, details: Mapping[str, Any], lab: Lab) -> "ListedSample":
        """A listed sample, made from details as the register has them."""
        texts: dict[str, Any] = {k: str(v) for k in cls._fields if (v := details.get(k))}
        if details.get("depth") is not None:
            texts["depth"] = f"{details['depth']:.2f}"
        if received := details.get("received_at"):
            texts["received_on"] = lab.local(received).date().isoformat()
        return cls(**texts)

    def details(self, lab: Lab) -> dict[str, Any]:
        """The sample's details, as the register takes them."""
        details: dict[str, Any] = {name: value for name, value in self._asdict().items() if value}
        if self.depth:
            details["depth"] = Decimal(self.depth)
        if self.sampled_on:
            details["sampled_on"] = date.fromisoformat(self.sampled_on)
        if received := details.pop("received_on", None):
            day = date.fromisoformat(received)
            details["received_at"] = datetime.combine(day, time(), ZoneInfo(lab.time_zone))
        return details


@dataclass(frozen=True)
class SampleList:
    samples: Mapping[int, ListedSample]  # by row, in order
    notes: list[str]  # what was left out, or changed on the way in
    ags: AgsFile | None = None
    tests: Mapping[int, Sequence[AskedTest]] = field(default_factory=dict)  # by row
    due: Mapping[int, date] = field(default_factory=dict)  # by row: its soonest

    def wanted(self, row: int) -> list[AskedTest]:
        return [test for test in self.tests.get(row, ()) if not test.cancel_reason]

    def method_ids(self, row: int) -> list[str]:
        return list(dict.fromkeys(test.method_id for test in self.wanted(row) if test.method_id))

    def place(self, row: int) -> str:
        return f"Line {row}" if self.ags else f"Row {row}"


def samples_in_ags(content: bytes, lab: Lab, order: DateOrder | None = None) -> SampleList:
    file = reading.read(content, order, find_methods_in_use(lab))
    reading.require_no_future_dates(file, lab.today())
    samples = {row.line: ListedSample.from_details(row.details, lab) for row in file.samples}
    tests, due = dict[int, list[AskedTest]](), dict[int, date]()
    for request in file.requests:
        line, test = request.sample_line, request.test
        tests.setdefault(line, []).append(test)
        if test.due_on and not test.cancel_reason:
            due[line] = min(due.get(line, date.max), test.due_on)
    return SampleList(samples, file.notes, file, tests, due)
