"""The typed form of a certificate's snapshot, and the one place that reads a stored one.

Every later release must read what an earlier one stored. So fields are only ever added, each with
a default that says what its absence means, and none is renamed or changes its meaning. Numbers are
text with a decimal point, times are the lab's own in ISO 8601, and what does not apply is blank.
"""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, TypeVar

from cattrs import Converter

from density.bench.summary.parts import DoubtSummary, Person, ReadingRow, RunSummary
from density.lab.doubts import Change
from density.methods.checks import listed
from density.methods.conformity import WORDS, Verdict
from density.methods.outcome import Result, Statement, Working
from density.methods.rounding import places_in

SNAPSHOT_VERSION = 1

Part = TypeVar("Part")
_converter = Converter(detailed_validation=False)
# Stored only where they apply, never as null.
_OPTIONAL_KEYS = {"amendment", "empty", "weighings", "volume", "warnings", "curve"}


@dataclass(frozen=True)
class LabDetails:
    name: str
    address: str
    contact: str
    accreditation: str
    logo: str | None  # the id of a `Logo`
    time_zone: str
    decimal_mark: str
    paper: str
    is_demo: bool


@dataclass(frozen=True)
class ClientDetails:
    name: str
    contact: str
    address: str

    @property
    def in_lines(self) -> str:
        address = ", ".join(filter(None, self.address.splitlines()))
        return "\n".join(filter(None, [self.name, self.contact, address]))


@dataclass(frozen=True)
class ProjectDetails:
    code: str
    name: str


@dataclass(frozen=True)
class SampleDetails:
    number: str
    reference: str
    location: str
    depth: str
    description: str
    condition: str
    received_at: str
    sampled_on: str
    sampled_by: str
    sampling_method: str
    sampled_by_lab: bool

    @property
    def known_as(self) -> str:
        return ", ".join(filter(None, [self.reference, self.location]))


@dataclass(frozen=True)
class MethodDetails:
    id: str
    designation: str
    title: str
    in_the_field: bool = False


@dataclass(frozen=True)
class Repeatability:
    s: str  # the standard deviation of one determination
    whose: str  # in words, such as "the method's"


@dataclass(frozen=True)
class BudgetPart:
    source: str
    u: str
    share: int  # of the variance, in percent


@dataclass(frozen=True)
class ResultBudget:
    key: str
    label: str
    value: str
    unit: str
    repeatability: Repeatability | None
    parts: list[BudgetPart]
    combined: str
    expanded: str  # U, at k = 2
    why_not: str  # why U may not be printed

    @property
    def unit_and_uncertainty(self) -> str:
        return unit_and_uncertainty(self.value, self.unit, self.expanded)


@dataclass(frozen=True)
class Uncertainty:
    results: list[ResultBudget]
    gaps: list[str]  # what the equipment register could not say

    @property
    def printable(self) -> dict[str, str]:
        """The U of each result that may have one printed, by the result's key."""
        return {budget.key: budget.expanded for budget in self.results if not budget.why_not}

    @property
    def not_printable(self) -> dict[str, list[str]]:
        """The labels of the other results, by why U may not be printed."""
        labels: dict[str, list[str]] = {}
        for budget in self.results:
            if budget.why_not:
                labels.setdefault(budget.why_not, []).append(budget.label)
        return labels


@dataclass(frozen=True)
class JudgedLimit:
    key: str  # this, the label and the unit are the result's
    label: str
    unit: str
    minimum: str  # as typed
    maximum: str
    requirement: str  # both in words, without the unit: "at least 95"
    with_minimum: str  # the result, as it was compared with the minimum
    with_maximum: str
    expanded: str  # the U that was used as a guard band
    verdict: str  # "pass", "fail", or "undecided" when none can be given
    note: str  # why there is no verdict, or whatever else explains it


@dataclass(frozen=True)
class JudgedSpecification:
    id: int
    name: str  # a user's own words
    rule: str  # "simple" or "guard-band"
    rule_text: str  # the rule as the certificate states it
    partial_u: bool  # a guard band's U leaves out the calibration of some equipment
    verdict: str  # the worst of its limits'
    limits: list[JudgedLimit]  # in the order of the method's results


@dataclass(frozen=True)
class LimitForLots:
    """A limit on a lot's characteristic value. One result neither passes nor fails it."""

    specification_id: int
    specification: str  # a user's own words
    key: str  # this, the label and the unit are the result's
    label: str
    unit: str
    requirement: str
    outside: str = ""  # "below" or "above", if the result as printed is itself outside the limit

    @property
    def in_words(self) -> str:
        limit = f"{self.requirement}\N{NO-BREAK SPACE}{self.unit}".strip()
        return (
            f"{self.label} is judged for the whole lot, whose characteristic value must be "
            f"{limit}. One result neither passes nor fails that limit."
        )


@dataclass(frozen=True)
class Conformity:
    verdict: str = ""  # the worst of all, or blank with no specification
    # Each that covers the sample and has a limit on its method.
    specifications: list[JudgedSpecification] = field(default_factory=list)
    for_lots: list[LimitForLots] = field(default_factory=list)

    @property
    def limits(self) -> list[tuple[JudgedSpecification, JudgedLimit]]:
        return [(each, limit) for each in self.specifications for limit in each.limits]

    @property
    def for_lots_alone(self) -> list[LimitForLots]:
        """The limits for lots of the specifications that judge nothing else here."""
        judging = {each.name for each in self.specifications}
        return [limit for limit in self.for_lots if limit.specification not in judging]

    @property
    def left_to_the_lot(self) -> list[str]:
        """The labels of the results that have a limit for lots, and none of their own."""
        judged = {limit.key for _, limit in self.limits}
        return list(dict.fromkeys(each.label for each in self.for_lots if each.key not in judged))

    @property
    def pass_covers(self) -> str:
        """Such as "moisture content only", if a Pass could be taken to cover more. Else blank."""
        if self.verdict != Verdict.PASS or not self.left_to_the_lot:
            return ""
        labels = dict.fromkeys(limit.label for _, limit in self.limits)
        return f"{listed([each[0].lower() + each[1:] for each in labels])} only"

    @property
    def in_words(self) -> str:
        """The verdict, with what it covers if need be. Blank if there is none."""
        words = WORDS.get(self.verdict, "")
        return f"{words} for {self.pass_covers}" if self.pass_covers else words

    @property
    def outside_lot_limits(self) -> list[LimitForLots]:
        return [each for each in self.for_lots if each.outside]


@dataclass(frozen=True)
class Amendment:
    replaces: str  # a certificate's number
    issued_at: str  # when that one was
    reason: str
    changes: list[Change]


@dataclass(frozen=True)
class RepeatedRun:
    """The run that this one is a retest of."""

    run: str
    sample: str
    status: str
    reason: str  # why it was voided
    certificate: str


@dataclass(frozen=True)
class PublicCheck:
    code: str
    address: str


@dataclass(frozen=True)
class Approval(Person):
    also_tested: bool


@dataclass(frozen=True)
class HeldAuthorisation:
    name: str
    act: str
    until: str


@dataclass(frozen=True, kw_only=True)
class Particulars:
    """Whose sample it is, and what it is."""

    client: ClientDetails
    project: ProjectDetails
    sample: SampleDetails


@dataclass(frozen=True, kw_only=True)
class Snapshot(Particulars):
    """What a draft and a signed certificate both have."""

    snapshot_version: int
    calculation_version: int
    software_version: str
    lab: LabDetails
    method: MethodDetails
    run: str
    test: RunSummary
    uncertainty: Uncertainty
    prints_uncertainty: bool
    conformity: Conformity = field(default_factory=Conformity)
    amendment: Amendment | None = None
    repeats: RepeatedRun | None = None
    cautions: list[DoubtSummary] = field(default_factory=list)  # which its signer must accept

    @property
    def retest_of(self) -> str:
        """The certificate that it repeats, or the run if that has none."""
        return (self.repeats.certificate or self.repeats.run) if self.repeats else ""

    def as_json(self) -> dict[str, Any]:
        return asdict(self, dict_factory=_without_optional_keys)


@dataclass(frozen=True, kw_only=True)
class Draft(Snapshot):
    notes: list[DoubtSummary] = field(default_factory=list)  # for its signer to read; not stored


@dataclass(frozen=True, kw_only=True)
class SignedSnapshot(Snapshot):
    number: str
    issued_at: str
    check: PublicCheck
    approval: Approval
    authorisations: list[HeldAuthorisation]


@dataclass(frozen=True)
class TestExcerpt:
    """The parts of `Snapshot.test` that a chart fetches. It may leave out the last two."""

    results: list[Result]
    statements: list[Statement]
    tested_on: list[str]
    basis: list[str] = field(default_factory=list)
    working: list[Working] = field(default_factory=list)
    readings: list[ReadingRow] = field(default_factory=list)


def read_snapshot(stored: Mapping[str, Any]) -> SignedSnapshot:
    return read_part(stored, SignedSnapshot)


def read_part(stored: Mapping[str, Any], kind: type[Part]) -> Part:
    """Read one part of a snapshot, such as its sample, for a query that fetches only that."""
    return _converter.structure(stored, kind)


def unit_and_uncertainty(value: str, unit: str, expanded: str | None) -> str:
    """What is printed after a value. Only a U with the value's decimals goes after ±."""
    if not expanded:
        return unit
    with_unit = f"{expanded} {unit}".strip()
    if places_in(expanded) == places_in(value):
        return f"± {with_unit}"
    return f"{unit} (U = {with_unit})".strip()


def _without_optional_keys(fields: list[tuple[str, Any]]) -> dict[str, Any]:
    return {key: value for key, value in fields if value is not None or key not in _OPTIONAL_KEYS}
