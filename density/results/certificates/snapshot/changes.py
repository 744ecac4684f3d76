"""What differs between two states of a run, among the things that a certificate prints."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from density.bench.summary import Data
from density.lab.clock import format_day
from density.methods.conformity import WORDS
from density.results.certificates.layout import build_layout, with_u
from density.results.models import Rule
from density.results.specifications.verdicts import frozen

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
_MINOR = ("lab.", "client.contact", "client.address", "project.name", "tested_by", "equipment")


class Fact(NamedTuple):
    """One printed thing. Facts are matched by a key, so their words may change."""

    label: str
    text: str
    ours: bool = False  # the text takes the lab's decimal mark, as a user's own words do not
    value: str = ""  # what is compared, where that is not the text
    under: str = ""  # the name of its specification


Facts = Mapping[str, Sequence[Any]]  # by key. Read back from JSON, each Fact is a list


def between(old: Data, new: Data) -> list[Data]:
    """What an amendment changes."""
    several = any(len(each["test"]["determinations"]) > 1 for each in (old, new))
    was, now = (_facts_of_snapshot(each, several) | _departures(each) for each in (old, new))
    return differences(was, now)


def facts_for_review(draft: Data) -> dict[str, Fact]:
    """With its warnings in place of its departures, since a concession may follow submission."""
    warnings = {
        f"warning.{each['identity']}": Fact("Warning", each["message"], True, each["token"])
        for each in draft["test"]["findings"]
    }
    return _facts_of_snapshot(draft, len(draft["test"]["determinations"]) > 1) | warnings


def differences(old: Facts, new: Facts) -> list[Data]:
    was, now = ({key: Fact(*fact) for key, fact in each.items()} for each in (old, new))
    several = len({key.split(".")[1] for key, fact in (was | now).items() if fact.under}) > 1
    found = []
    for key in {**now, **was}:
        before, after = (each.get(key, Fact("", "")) for each in (was, now))
        if (before.value or before.text) != (after.value or after.text):
            fact = after if key in now else before
            change = {"key": key, "what": fact.label, "old": before.text, "new": after.text}
            found.append(change | {"ours": fact.ours, "under": fact.under if several else ""})
    return found


def is_minor(change: Data) -> bool:
    """It bears on no result, and on nothing that says whose sample this is."""
    return bool(change["key"].startswith(_MINOR))


def describe(change: Mapping[str, Any]) -> str:
    old, new = (f"“{change[each]}”" if change[each] else "not given" for each in ("old", "new"))
    return f"{change['what']}: was {old}; now {new}."


def facts_of_particulars(signed: Data) -> dict[str, Fact]:
    """The client, the project and the sample."""
    sample = signed["sample"]
    by_lab = "yes" if signed["sample"]["sampled_by_lab"] else "no"
    return {
        f"{part}.{key}": Fact(label, signed[part][key])
        for part, labels in _PARTICULARS.items()
        for key, label in labels.items()
    } | {
        "sample.depth": Fact("Depth", _with_unit(sample["depth"], "m"), True),
        "sample.sampled_by_lab": Fact("Sampled by this laboratory", by_lab),
        "sample.sampled_on": _days("Sampled", sample["sampled_on"]),
        "sample.received": _days("Received", sample["received_at"]),
    }


def _facts_of_snapshot(snapshot: Data, several: bool) -> dict[str, Fact]:
    test, laid_out = snapshot["test"], build_layout(snapshot)
    results = {f"result.{r['key']}": Fact(r["label"], with_u(r), True) for r in laid_out["results"]}
    return {
        **results,
        **{f"lab.{key}": Fact(label, snapshot["lab"][key]) for key, label in _LAB.items()},
        **facts_of_particulars(snapshot),
        "method": Fact("Method", snapshot["method"]["designation"]),
        "tested_at": Fact("Place of test", test["tested_at"]),
        "remarks": Fact("Remarks", test["remarks"]),
        "tested_on": _days("Tested", *test["tested_on"]),
        "tested_by": Fact("Tested by", ", ".join(each["name"] for each in test["tested_by"])),
        **dict(_readings(test, laid_out, several)),
        "equipment": Fact("Equipment", "; ".join(laid_out["equipment"])),
        **dict(_verdicts(snapshot)),
    }


def _readings(test: Data, laid_out: Data, several: bool) -> Iterator[tuple[str, Fact]]:
    for each in test["statements"]:
        yield f"statement.{each['label']}", Fact(each["label"], each["text"], not each["typed"])
    for row in laid_out["once"]:
        text = _with_unit(row["values"][0], row["unit"])
        yield f"reading.{row['key']}", Fact(row["label"], text, True)
    for row in (row for row in laid_out["rows"] if not row.get("derived")):
        for column, value in zip(laid_out["columns"], row["values"], strict=True):
            label = row["label"] + (f", determination {column['number']}" if several else "")
            fact = Fact(label, _with_unit(value, row["unit"]), row["numeric"])
            yield f"reading.{row['key']}.{column['number']}", fact
    for each in test["determinations"]:
        label = f"Determination {each['number']} set aside"
        yield f"set_aside.{each['number']}", Fact(label, each["set_aside"])


def _departures(snapshot: Data) -> dict[str, Fact]:
    laid_out = build_layout(snapshot)
    conceded = (each["message"] for each in laid_out["concessions"])
    return {"departures": Fact("Departures", " ".join([*laid_out["departures"], *conceded]), True)}


def _verdicts(snapshot: Data) -> Iterator[tuple[str, Fact]]:
    for specification in frozen(snapshot)["specifications"]:
        key = f"specification.{specification['id']}"
        name = specification["name"]
        yield f"{key}.name", Fact("Specification", name, under=name)
        rule = str(Rule(specification["rule"]).label)
        yield f"{key}.rule", Fact("Decision rule", rule, True, under=name)
        for limit in specification["limits"]:
            terms = _with_unit(limit["requirement"], limit["unit"])
            if limit["expanded"]:
                terms += f", U = {_with_unit(limit['expanded'], limit['unit'])}"
            text = f"{WORDS[limit['verdict']]} ({terms})"
            yield (
                f"{key}.{limit['key']}",
                Fact(f"{limit['label']}: verdict", text, True, under=name),
            )


def _with_unit(value: str, unit: str) -> str:
    return f"{value} {unit}".strip() if value else ""


def _days(label: str, *stamps: str) -> Fact:
    days = [datetime.fromisoformat(stamp).date() for stamp in stamps if stamp]
    return Fact(label, " to ".join(map(format_day, days)), value=" ".join(map(str, days)))
