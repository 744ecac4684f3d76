"""What a certificate says of its sample and its test, as labelled facts.

All text here is ready to print, in the lab's decimal mark.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from density.lab.clock import format_day
from density.methods.rounding import with_decimal_mark

from .layout import Layout, describe_sampling, two_abreast
from .snapshot.reader import Snapshot

LONG = 90  # characters. A longer fact takes the page's whole width


@dataclass(frozen=True)
class Fact:
    label: str
    text: str
    is_wide: bool = False


def particulars(snapshot: Snapshot) -> list[list[Fact]]:
    """Rows of one or two facts. A blank one is given only if ISO/IEC 17025 §7.8.2 asks for it."""
    project = f"{snapshot.project.code}: {snapshot.project.name}"
    whose = [Fact("Client", snapshot.client.in_lines), Fact("Project", project)]
    facts = [fact for fact in _of_sample(snapshot) if fact.text]
    short = [fact for fact in facts if len(fact.text) <= LONG]
    long = [[Fact(fact.label, fact.text, is_wide=True)] for fact in facts if fact not in short]
    return [whose, *two_abreast(short), *long]


def _of_sample(snapshot: Snapshot) -> list[Fact]:
    sample, test = snapshot.sample, snapshot.test
    theirs = "" if sample.sampled_by_lab else "*"
    depth = with_decimal_mark(sample.depth, snapshot.lab.decimal_mark)
    usual_place = "The laboratory, at the address above"
    if snapshot.method.in_the_field:
        usual_place = "Not recorded"
    return [
        Fact("Client’s reference*", sample.reference),
        Fact(f"Location{theirs}", sample.location),
        Fact(f"Depth{theirs}", depth and f"{depth}\N{NO-BREAK SPACE}m"),
        Fact("Description", sample.description or "Not given"),
        Fact("Condition", sample.condition),
        Fact(f"Sampled{theirs}", describe_sampling(sample)),
        Fact(f"How sampled{theirs}", sample.sampling_method),
        Fact("Received", format_day(sample.received_at.partition("T")[0])),
        Fact("Tested", " to ".join(map(format_day, test.tested_on))),
        Fact("Place of test", test.tested_at or usual_place),
    ]


def statements(snapshot: Snapshot, layout: Layout) -> Iterator[Fact]:
    test = snapshot.test
    ours = partial(with_decimal_mark, mark=snapshot.lab.decimal_mark)
    for each in test.statements:
        yield Fact(ours(each.label), each.text if each.typed else ours(each.text))
    for row in layout.whole_run_rows:
        yield Fact(ours(row.label), f"{ours(row.values[0])}\N{NO-BREAK SPACE}{row.unit}".strip())
    yield Fact("Equipment", "; ".join(layout.equipment) or "Not recorded")
    for determination, figures in layout.set_aside:
        which = f"{test.noun.capitalize()} {determination.number}"
        gave = f" ({ours(figures)})" if figures else ""
        yield Fact("Set aside", f"{which}: {determination.set_aside}{gave}")
    if layout.retest:
        yield Fact("Retest", layout.retest)
    departures = [ours(each) for each in layout.departures]
    for doubt in layout.concessions:
        assert doubt.concession
        granted = f"Concession by {doubt.concession.by}: {doubt.concession.reason}"
        departures.append(f"{ours(doubt.message)} {granted}")
    yield Fact("Departures from the method", "\n".join(departures) or "None")
    if test.remarks:
        yield Fact("Remarks", test.remarks)
