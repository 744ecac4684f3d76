"""The lots that a report carries.

It gives a lot whole, with every result of it, whichever of those tests are in the report. So a
verdict never rests on a part of a lot.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from density.lab.doubts import Change
from density.lab.models import Lab
from density.methods.checks import listed
from density.methods.conformity import WORDS, Verdict
from density.results.certificates.snapshot.changes import Fact, differences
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
        what = "a result or a decision" if state.undecided_losses else "a result"
        why = f"The lot is not finished: it awaits {what} for {listed(lot.awaited)}."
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
    named = {
        entry.run for lot in content.lots for entry in lot.entries if entry.part != Part.OUTSIDE
    }
    return [t.certificate for t in content.tests if t.conformity.for_lots and t.run not in named]


def changes_since(reported: LotSummary) -> list[Change]:
    """How a lot now differs from what a report gives."""
    now = LotState.load(reported.id).summary
    found = differences(dict(_facts(reported)), dict(_facts(now)))
    return [replace(each, what=each.what[:1].upper() + each.what[1:]) for each in found]


def changes_to_lots(old: ReportContent, new: ReportContent) -> Iterator[Change]:
    """What an amendment lists. The lots' names are in the labels, but not in the keys."""
    was, now = ({lot.id: lot for lot in each.lots} for each in (old, new))
    in_both = {test.run for test in old.tests} & {test.run for test in new.tests}
    for pk, lot in (was | now).items():
        if pk in was and pk in now:
            listed_already = _same_part(was[pk], now[pk], in_both)
            found = differences(dict(_facts(was[pk])), dict(_facts(now[pk])))
            for each in found:
                if each.key not in listed_already:
                    yield replace(each, what=f"{lot.name}: {each.what}", key=f"lot.{pk}.{each.key}")
        else:
            given = f"in the report ({WORDS[lot.verdict]})" if lot.verdict else "in the report"
            before, after = (given if pk in each else "not in the report" for each in (was, now))
            yield Change(lot.name, before, after, ours=True, key=f"lot.{pk}")


def _same_part(old: LotSummary, new: LotSummary, runs: Collection[str]) -> set[str]:
    """The keys of those runs that keep their part in the lot. Their own changes say the rest."""
    was, now = ({(_key(e), e.part) for e in lot.entries if e.run in runs} for lot in (old, new))
    return {key for key, _ in was & now}


def _key(entry: LotEntry) -> str:
    aside = entry.loss if entry.part == Part.SET_ASIDE else ""  # a run may have several
    return f"{entry.sample}.{entry.run}{aside}"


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
            yield key, Fact(f"{limit.measure.label}, {limit.kind}", _judged(limit), True)
    for entry in lot.entries:
        if entry.run and entry.part not in (Part.AWAITED, Part.RETEST_AWAITED):
            yield _key(entry), _fact_of_entry(lot, entry)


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
