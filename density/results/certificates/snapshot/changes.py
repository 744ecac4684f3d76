"""What differs between two states of a run, among the things that a certificate prints."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from density.bench.summary.parts import RunSummary
from density.lab.clock import format_day
from density.lab.doubts import Change
from density.methods.conformity import WORDS
from density.results.certificates.layout import Layout, PrintedResult, build_layout
from density.results.models import Rule

from .reader import LabDetails, Particulars, Snapshot

_LAB = {
    "name": "Laboratory",
    "address": "Laboratory's address",
    "contact": "Laboratory's contact",
    "accreditation": "Accreditation",
}
_PARTICULARS = {
    "client": {"name": "Client", "contact": "Client's contact", "address": "Client's address"},
    "project": {"code": "Project code", "name": "Project"},
    "sample": {
        "number": "Sample",
        "reference": "Client's reference",
        "location": "Location",
        "description": "Description",
        "condition": "Condition",
        "sampled_by": "Sampled by",
        "sampling_method": "How sampled",
    },
}
# A statement's key is the label that it first had.
_FIRST_LABELS = {
    "Coarse figures, as supplied": "Coarse figures, not from this test",
    "Reference densities, as supplied": "Reference densities, not from this test",
}
_MINOR = ("lab.", "client.contact", "client.address", "project.name", "tested_by", "equipment")


class Fact(NamedTuple):
    """One printed thing. Facts are matched by a key, so their words may change."""

    label: str
    text: str
    ours: bool = False  # the text takes the lab's decimal mark, as a user's own words do not
    value: str = ""  # what is compared, where that is not the text
    under: str = ""  # the name of its specification
    headline: str = ""  # a headline result as lists show it, with no U


Facts = Mapping[str, Sequence[Any]]  # by key. Read back from JSON, each Fact is a list


def between(old: Snapshot, new: Snapshot) -> list[Change]:
    """What an amendment changes."""
    several = any(len(each.test.determinations) > 1 for each in (old, new))
    was, now = (_facts_of_snapshot(each, several) | _departures(each) for each in (old, new))
    return differences(was, now)


def facts_for_review(draft: Snapshot) -> dict[str, Fact]:
    """The facts of a draft that review compares.

    Warnings take the place of departures, since a concession may follow submission.
    """
    warnings = {
        f"warning.{each.identity}": Fact("Warning", each.message, True, each.token)
        for each in draft.test.findings
    }
    return _facts_of_snapshot(draft, len(draft.test.determinations) > 1) | warnings


def differences(old: Facts, new: Facts) -> list[Change]:
    was, now = ({key: Fact(*fact) for key, fact in each.items()} for each in (old, new))
    specification_ids = {key.split(".")[1] for key, fact in (was | now).items() if fact.under}
    changes = []
    for key in {**now, **was}:
        before, after = (each.get(key, Fact("", "")) for each in (was, now))
        if (before.value or before.text) != (after.value or after.text):
            fact = after if key in now else before
            under = fact.under if len(specification_ids) > 1 else ""
            changes.append(Change(fact.label, before.text, after.text, fact.ours, key, under))
    return changes


def is_minor(change: Change) -> bool:
    """Whether a change bears on no result, and on nothing that says whose sample this is."""
    return change.key.startswith(_MINOR)


def facts_of_lab(lab: LabDetails) -> dict[str, Fact]:
    return {f"lab.{key}": Fact(label, getattr(lab, key)) for key, label in _LAB.items()}


def facts_of_particulars(signed: Particulars) -> dict[str, Fact]:
    """The facts about the client, the project and the sample."""
    sample = signed.sample
    by_lab = "yes" if sample.sampled_by_lab else "no"
    facts = {}
    for part, labels in _PARTICULARS.items():
        details = getattr(signed, part)
        for key, label in labels.items():
            facts[f"{part}.{key}"] = Fact(label, getattr(details, key))
    return facts | {
        "sample.depth": Fact("Depth", _with_unit(sample.depth, "m"), True),
        "sample.sampled_by_lab": Fact("Sampled by this laboratory", by_lab),
        "sample.sampled_on": _days("Sampled", sample.sampled_on),
        "sample.received": _days("Received", sample.received_at),
    }


def _facts_of_snapshot(snapshot: Snapshot, several: bool) -> dict[str, Fact]:
    test, layout = snapshot.test, build_layout(snapshot)
    results = {f"result.{result.key}": _result(result) for result in layout.results}
    return {
        **results,
        **facts_of_lab(snapshot.lab),
        **facts_of_particulars(snapshot),
        "method": Fact("Method", snapshot.method.designation),
        "tested_at": Fact("Place of test", test.tested_at),
        "remarks": Fact("Remarks", test.remarks),
        "tested_on": _days("Tested", *test.tested_on),
        "tested_by": Fact("Tested by", ", ".join(each.name for each in test.tested_by)),
        **dict(_readings(test, layout, several)),
        "equipment": Fact("Equipment", "; ".join(layout.equipment)),
        **dict(_verdicts(snapshot)),
    }


def _result(result: PrintedResult) -> Fact:
    text = _with_unit(result.value, result.unit_and_uncertainty)
    headline = _with_unit(result.value, result.unit) if result.headline else ""
    return Fact(result.label, text, True, headline=headline)


def _readings(test: RunSummary, layout: Layout, several: bool) -> Iterator[tuple[str, Fact]]:
    sources = {link.statement: link.certificate for link in test.links}
    for statement in test.statements:
        fact = Fact(statement.label, sources.get(statement) or statement.text, not statement.typed)
        yield f"statement.{_FIRST_LABELS.get(statement.label, statement.label)}", fact
    for whole_run_row in layout.whole_run_rows:
        text = _with_unit(whole_run_row.values[0], whole_run_row.unit)
        yield f"reading.{whole_run_row.key}", Fact(whole_run_row.label, text, True)
    for row in (row for row in layout.rows if not row.derived):
        for column, value in zip(layout.columns, row.values, strict=True):
            label = row.label + (f", {test.noun} {column.number}" if several else "")
            fact = Fact(label, _with_unit(value, row.unit), row.numeric)
            yield f"reading.{row.key}.{column.number}", fact
    for determination in test.determinations:
        label = f"{test.noun.capitalize()} {determination.number} set aside"
        yield f"set_aside.{determination.number}", Fact(label, determination.set_aside)


def _departures(snapshot: Snapshot) -> dict[str, Fact]:
    layout = build_layout(snapshot)
    conceded = (each.message for each in layout.concessions)
    return {"departures": Fact("Departures", " ".join([*layout.departures, *conceded]), True)}


def _verdicts(snapshot: Snapshot) -> Iterator[tuple[str, Fact]]:
    for specification in snapshot.conformity.specifications:
        key = f"specification.{specification.id}"
        name = specification.name
        yield f"{key}.name", Fact("Specification", name, under=name)
        rule = str(Rule(specification.rule).label)
        yield f"{key}.rule", Fact("Decision rule", rule, True, under=name)
        for limit in specification.limits:
            terms = _with_unit(limit.requirement, limit.unit)
            if limit.expanded:
                terms += f", U = {_with_unit(limit.expanded, limit.unit)}"
            text = f"{WORDS[limit.verdict]} ({terms})"
            yield f"{key}.{limit.key}", Fact(f"{limit.label}: verdict", text, True, under=name)
    for each in snapshot.conformity.for_lots:
        label, text = f"{each.label}: limit for the lot", _with_unit(each.requirement, each.unit)
        key = f"specification.{each.specification_id}.lot.{each.key}"
        yield key, Fact(label, text, True, under=each.specification)


def _with_unit(value: str, unit: str) -> str:
    return f"{value} {unit}".strip() if value else ""


def _days(label: str, *stamps: str) -> Fact:
    days = [datetime.fromisoformat(stamp).date() for stamp in stamps if stamp]
    return Fact(label, " to ".join(map(format_day, days)), value=" ".join(map(str, days)))
