"""The typed form of a report's snapshot, and the one place that reads a stored one.

It keeps the rules of a certificate's: fields are only ever added, each with a default, and none is
renamed or changes its meaning. Numbers are text with a decimal point, and times are the lab's own.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from enum import StrEnum
from typing import Any

from density.bench.summary.parts import Person
from density.lab.doubts import Change
from density.methods.outcome import Statement
from density.results.certificates.snapshot.reader import (
    ClientDetails,
    Conformity,
    HeldAuthorisation,
    LabDetails,
    MethodDetails,
    ProjectDetails,
    PublicCheck,
    SampleDetails,
    read_part,
)
from density.results.lots.summary import LotSummary

REPORT_VERSION = 1


@dataclass(frozen=True)
class ReportedResult:
    key: str
    label: str
    value: str
    unit: str
    headline: bool
    beyond_method: bool
    expanded: str  # U, if its certificate prints it
    verdict: str  # the worst of its limits', or blank if it has none


class NoteKind(StrEnum):
    DEPARTURE = "departure"
    RETEST = "retest"
    OTHER = "note"


@dataclass(frozen=True)
class Note:
    """Something that a mark in a test's row leads to. Its two parts are printed together."""

    kind: NoteKind
    ours: str = ""  # takes the lab's decimal mark
    typed: str = ""  # printed untouched


@dataclass(frozen=True)
class ReportedReference:
    """One of a project's reference densities, as a certificate used it."""

    number: int
    certificate: str  # blank if it is the client's
    figures: list[Statement]
    source: str  # it has users' words in it


@dataclass(frozen=True, kw_only=True)
class ReportedTest:
    """What a report takes from one certificate."""

    certificate: str
    run: str
    method: MethodDetails
    sample: SampleDetails
    tested_on: list[str]  # the first day, and the last if that is another
    basis: list[str]  # the °C that a relative density refers to
    results: list[ReportedResult]
    has_uncertainty_gaps: bool
    conformity: Conformity
    statements: list[Statement]
    references: list[Statement]  # figures from other tests, and their source
    notes: list[Note]
    repeats: str  # the run that it is a retest of, looking past any with no current certificate
    reference_density: ReportedReference | None = None  # it is not among `references`


class Absence(StrEnum):
    """Why a test is not in a report."""

    LEFT_OUT = "left-out"
    UNDER_REVIEW = "under-review"
    OTHER_PROJECT = "other-project"
    UNFINISHED = "unfinished"
    WITHDRAWN = "withdrawn"
    CANCELLED = "cancelled"


ABSENCE_WORDS = {
    Absence.LEFT_OUT: "Reported separately",
    Absence.UNDER_REVIEW: "The laboratory is reviewing the result",
    Absence.OTHER_PROJECT: "Reported under another project or client",
    Absence.UNFINISHED: "Not yet finished",
    Absence.WITHDRAWN: "Withdrawn, and not yet repeated",
    Absence.CANCELLED: "Cancelled",
}


@dataclass(frozen=True)
class MissingTest:
    sample: str
    known_as: str
    test: str  # a method's name, or the client's words for it
    absence: Absence
    reason: str = ""  # why it was cancelled
    certificate: str = ""
    verdict: str = ""  # unless it is a pass
    was_offered: bool = False  # for a tick. If this is not stored, only its own samples' were

    @property
    def why(self) -> str:
        return ": ".join(filter(None, [ABSENCE_WORDS[self.absence], self.reason]))


@dataclass(frozen=True)
class JobDetails:
    number: str
    order_number: str
    samples: int  # how many it has
    covered: int  # how many of those the report is about


@dataclass(frozen=True)
class ChangedTest:
    """A test that an amendment adds, takes out, or gives from a newer certificate."""

    sample: str
    old: str  # a certificate's number, or blank if the test is added
    new: str  # or blank if it is taken out
    was_withdrawn: bool
    changes: list[Change]

    @property
    def summary(self) -> str:
        if self.old and self.new:
            return f"{self.new} replaces {self.old}."
        if self.new:
            return f"{self.new} is added."
        return f"{self.old} {'was withdrawn, and ' if self.was_withdrawn else ''}is taken out."


@dataclass(frozen=True)
class ReportAmendment:
    replaces: str
    issued_at: str  # when that one was
    reason: str
    tests: list[ChangedTest]
    changes: list[Change]  # to anything else

    @property
    def shared(self) -> list[tuple[list[ChangedTest], list[Change]]]:
        """The changes that several tests have alike, with those tests. A result is never shared."""
        having: dict[Change, list[int]] = defaultdict(list)
        for index, test in enumerate(self.tests):
            for change in test.changes:
                if not change.key.startswith(("result.", "specification.")):
                    having[change].append(index)
        groups: dict[tuple[int, ...], list[Change]] = defaultdict(list)
        for change, indexes in having.items():
            if len(indexes) > 1:
                groups[tuple(indexes)].append(change)
        return [([self.tests[i] for i in indexes], found) for indexes, found in groups.items()]

    @property
    def unshared(self) -> list[ChangedTest]:
        """Each test, with only the changes that are not in `shared`."""
        shared = {change for _, changes in self.shared for change in changes}
        return [replace(t, changes=[c for c in t.changes if c not in shared]) for t in self.tests]


@dataclass(frozen=True, kw_only=True)
class ReportContent:
    """What a draft and a signed report both have."""

    report_version: int
    software_version: str
    lab: LabDetails
    client: ClientDetails
    project: ProjectDetails
    jobs: list[JobDetails]
    samples: list[str]  # the numbers of those that it is about, with a result in it or not
    tests: list[ReportedTest]
    missing: list[MissingTest]
    amendment: ReportAmendment | None = None
    lots: list[LotSummary] = field(default_factory=list)

    @property
    def is_partial(self) -> bool:
        return any(each.absence != Absence.CANCELLED for each in self.missing)

    def as_json(self) -> dict[str, Any]:
        return asdict(self)


@dataclass(frozen=True, kw_only=True)
class SignedReport(ReportContent):
    number: str
    issued_at: str
    check: PublicCheck
    approval: Person
    authorisations: dict[str, HeldAuthorisation]  # the signer's, by method id


def read_report(stored: Mapping[str, Any]) -> SignedReport:
    return read_part(stored, SignedReport)
