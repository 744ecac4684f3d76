"""Which parts of its snapshot a report prints, ready for its template."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from density.methods.conformity import WORDS
from density.methods.rounding import with_decimal_mark
from density.results.certificates.layout import describe_sampling
from density.results.certificates.snapshot.reader import SampleDetails
from density.results.lots.summary import LOST, LotSummary
from density.results.lots.tables import LotTable, build_tables

from .snapshot import MissingTest, ReportContent, ReportedTest
from .tables import MethodTable, TableBuilder


@dataclass(frozen=True)
class SampleGroup:
    """The samples that are described alike, and were received on one day."""

    samples: list[str]
    description: str  # with their condition and sampling
    received_on: str


@dataclass(frozen=True)
class MissingGroup:
    test: str
    why: str
    samples: list[str]


@dataclass(frozen=True)
class Summary:
    count: str  # "12 tests on 6 samples."
    lots: list[str]  # the verdict on each that has one
    tests: str  # "Pass: 11. Fail: 1.", or blank if no test has a verdict


@dataclass(frozen=True)
class PrintedLot:
    summary: LotSummary
    tables: list[LotTable]
    given_above: list[str]  # its certificates, if they are named in place of its tables


@dataclass(frozen=True)
class ReportLayout:
    summary: Summary
    is_partial: bool
    missing: list[MissingGroup]
    tables: list[MethodTable]
    lots: list[PrintedLot]
    samples: list[SampleGroup]
    has_client_samples: bool
    with_uncertainty: bool
    has_uncertainty_gaps: bool


def build_layout(content: ReportContent) -> ReportLayout:
    tests, mark = content.tests, content.lab.decimal_mark
    return ReportLayout(
        summary=summarise(content),
        is_partial=content.is_partial,
        missing=group_missing(content.missing),
        tables=TableBuilder(tests, mark, content.lots).build(),
        lots=[_lay_out_lot(lot, tests, mark) for lot in content.lots],
        samples=_samples(tests),
        has_client_samples=not all(test.sample.sampled_by_lab for test in tests),
        with_uncertainty=any(result.expanded for test in tests for result in test.results),
        has_uncertainty_gaps=any(test.has_uncertainty_gaps for test in tests),
    )


def _lay_out_lot(lot: LotSummary, tests: Sequence[ReportedTest], mark: str) -> PrintedLot:
    """A lot whose statistics are withheld lists only the results that it has lost.

    A table that would only repeat rows of the report is left out.
    """
    shown = [each for each in lot.entries if each.part in LOST or not lot.why_withheld]
    tables = build_tables(replace(lot, entries=shown), mark)
    reported = {test.certificate for test in tests}
    rows = [row for table in tables for row in table.rows]
    is_repeat = all(r.entry.counts and r.entry.certificate in reported and not r.note for r in rows)
    if rows and is_repeat and lot.specifications:
        return PrintedLot(lot, [], [row.entry.certificate for row in rows])
    return PrintedLot(lot, tables, [])


def summarise(content: ReportContent) -> Summary:
    tests = content.tests
    samples = {test.sample.number for test in tests}
    return Summary(
        count=f"{_counted(len(tests), 'test')} on {_counted(len(samples), 'sample')}.",
        lots=[
            f"Verdict on “{lot.name}”: {WORDS[lot.verdict]}." for lot in content.lots if lot.verdict
        ],
        tests=_tally_verdicts(content),
    )


def _tally_verdicts(content: ReportContent) -> str:
    if not any(test.conformity.verdict for test in content.tests):
        return ""
    order = [*WORDS, ""]
    in_order = sorted(content.tests, key=lambda test: order.index(test.conformity.verdict))
    verdicts = Counter(_verdict_in_words(test, content.lab.decimal_mark) for test in in_order)
    tally = " ".join(f"{words}: {count}." for words, count in verdicts.items())
    return f"Each test on its own: {tally}" if content.lots else tally


def _verdict_in_words(test: ReportedTest, mark: str) -> str:
    conformity = test.conformity
    if conformity.verdict:
        return with_decimal_mark(conformity.in_words, mark)
    return "Judged only in a lot" if conformity.for_lots else "With no specification"


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def group_missing(missing: Sequence[MissingTest]) -> list[MissingGroup]:
    groups: dict[tuple[str, str], list[str]] = defaultdict(list)
    for each in missing:
        text = f"{each.sample} ({each.known_as})" if each.known_as else each.sample
        if each.certificate:
            text += f", certificate {each.certificate}"
        if each.verdict:
            text += f": {WORDS[each.verdict]}"
        groups[each.test, each.why].append(text)
    return [MissingGroup(test, why, samples) for (test, why), samples in groups.items()]


def _samples(tests: Sequence[ReportedTest]) -> list[SampleGroup]:
    """A sample that was corrected between two of its certificates is given as each has it."""
    versions: dict[str, dict[tuple[str, str], list[str]]] = defaultdict(lambda: defaultdict(list))
    for test in tests:
        details = (_describe(test.sample), test.sample.received_at.partition("T")[0])
        versions[test.sample.number][details].append(test.certificate)
    groups: dict[tuple[str, str], list[str]] = defaultdict(list)
    for number, described in versions.items():
        for details, certificates in described.items():
            as_in = f" (as in {', '.join(certificates)})" if len(described) > 1 else ""
            groups[details].append(number + as_in)
    return [SampleGroup(samples, *details) for details, samples in groups.items()]


def _describe(sample: SampleDetails) -> str:
    theirs = "" if sample.sampled_by_lab else "*"
    parts = [sample.description or "No description"]
    if sample.condition:
        parts.append(f"Condition: {sample.condition}")
    if sample.sampled_on or sample.sampled_by or sample.sampled_by_lab:
        parts.append(f"Sampled{theirs}: {describe_sampling(sample)}")
    if sample.sampling_method:
        parts.append(f"How sampled{theirs}: {sample.sampling_method}")
    return " · ".join(parts)
