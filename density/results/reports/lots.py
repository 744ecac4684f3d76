"""The lots that a report carries.

It gives a lot whole, with every result of it, whichever of those tests are in the report. So a
verdict never rests on a part of a lot.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from density.lab.models import Lab
from density.methods.checks import listed
from density.methods.conformity import WORDS, Verdict
from density.results.certificates.snapshot.changes import Fact
from density.results.lots.queries import doubted_certificates
from density.results.lots.state import LotState
from density.results.lots.summary import LOST, LotEntry, LotLimit, LotSummary, Part
from density.results.models import Lot, LotIndex
from density.results.templatetags.specifications import NBSP
from density.samples.models import Project

from .scope import Candidate
from .snapshot import ReportContent


def reported_lots(project: Project, included: Sequence[Candidate], lab: Lab) -> list[LotSummary]:
    held = LotIndex.objects.filter(certificate__in=[each.certificate_id for each in included])
    lots = Lot.objects.filter(pk__in=held.values("lot"), project=project)
    return [_as_reported(LotState(lot, lab)) for lot in lots]


def _as_reported(state: LotState) -> LotSummary:
    """An unfinished or doubted lot gives only what it has lost, and no figure to be relied on."""
    lot = state.summary
    if lot.awaited:
        why = f"The lot is not finished: it awaits a result for {listed(lot.awaited)}."
    elif doubted := doubted_certificates(state):
        why = f"The laboratory is reviewing {listed(doubted)}, on which the lot rests."
    else:
        return lot
    return replace(
        lot,
        entries=[
            each if each.part in LOST else replace(each, values={}, failed=[])
            for each in lot.entries
        ],
        measures=[replace(each, count=0, mean="", deviation="") for each in lot.measures],
        specifications=[],
        verdict=Verdict.UNDECIDED.value if lot.verdict else "",
        why_withheld=why,
    )


def outside_any_lot(content: ReportContent) -> list[str]:
    """The certificates that a limit for lots covers, and that none of the report's lots names."""
    named = {entry.run for lot in content.lots for entry in lot.entries}
    return [t.certificate for t in content.tests if t.conformity.for_lots and t.run not in named]


def facts_of_lots(content: ReportContent) -> dict[str, Fact]:
    """What an amendment compares. The lots' names are in the labels, but not in the keys."""
    return {
        f"lot.{lot.id}.{key}": fact._replace(label=f"{lot.name}: {fact.label}")
        for lot in content.lots
        for key, fact in _facts(lot)
    }


def _facts(lot: LotSummary) -> Iterator[tuple[str, Fact]]:
    yield "verdict", Fact("verdict", WORDS.get(lot.verdict, ""), True)
    yield "name", Fact("name", lot.name)
    yield "layer", Fact("layer", lot.layer)
    yield "extent", Fact("extent", lot.extent)
    for each in lot.specifications:
        yield f"{each.id}.name", Fact("specification", each.name)
        yield f"{each.id}.source", Fact("source of k", each.k_source)
        yield f"{each.id}.least", Fact("least number of results", str(each.least_results), True)
        for limit in each.limits:
            key = f"{each.id}.{limit.measure.method}.{limit.measure.key}.{limit.is_for_each}"
            kind = "worst single result" if limit.is_for_each else "characteristic value"
            yield key, Fact(f"{limit.measure.label}, {kind}", _judged(limit), True)
    for entry in lot.entries:
        if entry.run and entry.part not in (Part.AWAITED, Part.RETEST_AWAITED):
            yield f"{entry.sample}.{entry.run}", _fact_of_entry(lot, entry)


def _judged(limit: LotLimit) -> str:
    unit = limit.measure.unit
    figure = f"{limit.compared}{NBSP}{unit}".strip() if limit.compared else "no figure"
    terms = [f"{limit.requirement}{NBSP}{unit}".strip(), f"n = {limit.measure.count}"]
    if limit.k:
        terms.append(f"k = {limit.k}")
    return f"{figure}, {WORDS[limit.verdict]} ({'; '.join(terms)})"


def _fact_of_entry(lot: LotSummary, entry: LotEntry) -> Fact:
    figures = [
        f"{entry.values[each.key]}{NBSP}{each.unit}".strip()
        for each in lot.measures
        if each.method == entry.method and each.key in entry.values
    ]
    source = ", ".join([entry.certificate or entry.run, *figures])
    return Fact(entry.sample, f"{source} ({entry.part_in_words.lower()})", True)
