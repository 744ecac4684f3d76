"""What an export says about one certificate. It all comes from the snapshot."""

from dataclasses import dataclass

from density.methods.conformity import WORDS, worst
from density.methods.rounding import with_decimal_mark
from density.results.certificates.layout import PrintedResult, build_layout
from density.results.certificates.snapshot.reader import JudgedLimit, Snapshot, unit_and_uncertainty
from density.results.models import Rule


@dataclass(frozen=True)
class ReportedResult:
    key: str
    label: str
    value: str  # blank if the result has a limit, but the test did not give it
    unit: str
    expanded: str | None  # U, if the certificate prints it
    headline: bool
    beyond_method: bool
    verdict_code: str  # the worst of its limits', or blank if it has none
    specifications: list[str]  # each that limits it, with the limit
    rules: list[str]  # the decision rule of each of those

    @property
    def verdict(self) -> str:
        """In words."""
        return WORDS.get(self.verdict_code, "")

    @property
    def uncertainty(self) -> str:
        """Its U in print, for a table whose heading has the unit."""
        return unit_and_uncertainty(self.value, "", self.expanded)


@dataclass(frozen=True)
class Reported:
    results: list[ReportedResult]
    conditions: list[str]  # what the method says to report beside them
    departures: list[str]
    verdict: str  # the worst on any of its results, in words


def build_reported(snapshot: Snapshot, mark: str) -> Reported:
    """What an export says about a certificate.

    The product's own wording takes the decimal mark. Results and users' words do not.
    """
    layout = build_layout(snapshot)
    results = {result.key: result for result in layout.results}
    for _, limit in snapshot.conformity.limits:
        results.setdefault(limit.key, _not_given(limit))
    conditions = []
    for statement in snapshot.test.statements:
        text = statement.text if statement.typed else with_decimal_mark(statement.text, mark)
        conditions.append(f"{with_decimal_mark(statement.label, mark)}: {text}")
    conceded = [f"{doubt.message} A concession was granted." for doubt in layout.concessions]
    return Reported(
        [_with_limits(result, snapshot, mark) for result in results.values()],
        conditions,
        [with_decimal_mark(text, mark) for text in (*layout.departures, *conceded)],
        with_decimal_mark(snapshot.conformity.in_words, mark),
    )


def _not_given(limit: JudgedLimit) -> PrintedResult:
    """A blank result, so that a limit on one that the test did not give still shows."""
    return PrintedResult(
        key=limit.key,
        label=limit.label,
        value="",
        unit=limit.unit,
        headline=False,
        beyond_method=False,
        also="",
        expanded=None,
        verdict=limit.verdict,
    )


def _with_limits(result: PrintedResult, snapshot: Snapshot, mark: str) -> ReportedResult:
    limits = [pair for pair in snapshot.conformity.limits if pair[1].key == result.key]
    specifications, rules = [], []
    for specification, limit in limits:
        requirement = with_decimal_mark(limit.requirement, mark)
        text = f"{specification.name}: {requirement} {limit.unit}".strip()
        specifications.append(f"{text} ({WORDS[limit.verdict]})" if len(limits) > 1 else text)
        rule = "Guard band" if specification.rule == Rule.GUARD_BAND else "Simple acceptance"
        band = with_decimal_mark(limit.expanded, mark)
        rules.append(f"{rule}, U = {band}" if band else rule)
    return ReportedResult(
        key=result.key,
        label=with_decimal_mark(result.label, mark),
        value=result.value,
        unit=result.unit,
        expanded=result.expanded,
        headline=result.headline,
        beyond_method=result.beyond_method,
        verdict_code=worst(limit.verdict for _, limit in limits),
        specifications=specifications,
        rules=rules,
    )
