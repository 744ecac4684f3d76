"""A lot as it is shown and printed.

A report's snapshot stores these, so fields are only ever added, each with a default. Numbers are
text with a decimal point.
"""

import hashlib
import json
from dataclasses import dataclass, field
from enum import StrEnum


class Part(StrEnum):
    """The part that a test has in its lot."""

    COUNTS = "counts"
    AWAITED = "awaited"
    REPLACED = "replaced"
    RETEST_AWAITED = "retest-awaited"
    RETEST_UNDECIDED = "retest-undecided"
    RETEST_DECLINED = "retest-declined"
    VOIDED = "voided"
    WITHDRAWN = "withdrawn"
    MOVED = "moved"
    SET_ASIDE = "set-aside"
    TAKEN_OUT = "taken-out"
    OUTSIDE = "outside"  # it is of another sample, and one of the lot's tests repeats it


LOST = (Part.VOIDED, Part.WITHDRAWN, Part.MOVED, Part.SET_ASIDE, Part.TAKEN_OUT)
PART_WORDS = {
    Part.COUNTS: "Counted",
    Part.AWAITED: "No approved result yet",
    Part.REPLACED: "Replaced by a retest",
    Part.RETEST_AWAITED: "Retest under way",
    Part.RETEST_UNDECIDED: "Not counted: no decision",
    Part.RETEST_DECLINED: "Not counted, by decision",
    Part.VOIDED: "Voided, not approved",
    Part.WITHDRAWN: "Withdrawn",
    Part.MOVED: "Moved",
    Part.SET_ASIDE: "Set aside",
    Part.TAKEN_OUT: "Taken out of the lot",
    Part.OUTSIDE: "Not in this lot",
}


@dataclass(frozen=True, kw_only=True)
class LotEntry:
    """A test of the lot, whether or not it counts, or a sample that awaits one."""

    sample: str
    known_as: str  # blank if that is now another project's business
    method: str  # its id, or blank while the lot has no test at all
    part: Part
    run: str = ""
    certificate: str = ""
    values: dict[str, str] = field(default_factory=dict)  # by the result's key
    failed: list[str] = field(default_factory=list)  # the keys that fail a limit on each result
    repeats: str = ""  # the certificate that it is a retest of, or the run if that has none
    reference: str = ""  # the project's reference density that it used: its number and maximum
    # Why it was lost, or the decision on it as a retest.
    reason: str = ""
    by: str = ""
    on: str = ""
    came_from: str = ""  # another lot that it was taken out of with a result
    earlier_loss: str = ""  # what had become of it before it was taken out
    loss: str = ""  # the key of its loss
    awaits_decision: bool = False  # it is lost, and nothing else keeps its sample from counting
    # A supervisor's decision that the lot is judged without it.
    decided_reason: str = ""
    decided_by: str = ""
    decided_on: str = ""

    @property
    def counts(self) -> bool:
        return self.part == Part.COUNTS

    @property
    def part_in_words(self) -> str:
        return PART_WORDS[self.part]


@dataclass(frozen=True, kw_only=True)
class Measure:
    """One kind of result, over the tests that count."""

    method: str
    key: str
    label: str
    unit: str
    count: int
    mean: str
    deviation: str  # s, with n − 1


@dataclass(frozen=True, kw_only=True)
class LotLimit:
    measure: Measure
    minimum: str  # as typed
    maximum: str
    requirement: str  # both in words, without the unit
    is_for_each: bool  # it is on each single result, and not on the characteristic value
    verdict: str
    k: str = ""  # blank with one or two results
    # What was set against each limit: the characteristic value, or the lowest and highest result.
    low: str = ""
    high: str = ""
    note: str = ""  # why there is no verdict, or which results fail

    @property
    def kind(self) -> str:
        """What `compared` is, in words."""
        if not self.is_for_each:
            return "characteristic value"
        if self.minimum and self.maximum:
            return "lowest to highest result"
        return "lowest result" if self.minimum else "highest result"

    @property
    def compared(self) -> str:
        return " to ".join(dict.fromkeys(filter(None, [self.low, self.high])))


@dataclass(frozen=True, kw_only=True)
class LotSpecification:
    id: int
    name: str  # this and `k_source` are a user's own words
    k_source: str
    least_results: int
    rule_text: str
    verdict: str
    limits: list[LotLimit]


@dataclass(frozen=True, kw_only=True)
class LotSummary:
    id: int
    name: str
    layer: str
    extent: str
    entries: list[LotEntry]
    measures: list[Measure]
    specifications: list[LotSpecification]
    verdict: str  # the worst of theirs, or blank if no specification judges the lot
    awaited: list[str]  # the samples that still lack a result that counts, or a decision
    why_withheld: str = ""  # why a report gives none of its statistics

    @property
    def limits(self) -> list[LotLimit]:
        return [limit for each in self.specifications for limit in each.limits]

    @property
    def has_mixed_references(self) -> bool:
        return len({entry.reference for entry in self.entries if entry.certificate}) > 1

    @property
    def undecided(self) -> list[LotEntry]:
        return [entry for entry in self.entries if entry.part == Part.RETEST_UNDECIDED]

    @property
    def undecided_losses(self) -> list[LotEntry]:
        return [entry for entry in self.entries if entry.awaits_decision]

    @property
    def digest(self) -> str:
        """A hash of its figures and users' words, but not of ours, which a release may change."""
        entries = [
            [e.sample, e.part, e.certificate, e.values, e.reason, e.decided_reason]
            for e in self.entries
            if e.part != Part.RETEST_AWAITED
        ]
        terms = [[s.id, s.name, s.k_source, s.least_results] for s in self.specifications]
        limits = [
            [each.measure.key, each.is_for_each, each.minimum, each.maximum, each.k, each.verdict]
            for each in self.limits
        ]
        facts = [self.name, self.layer, self.extent, entries, terms, limits, self.awaited]
        return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()
