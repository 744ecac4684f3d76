"""What an export says about one certificate. It all comes from the snapshot."""

from dataclasses import dataclass

from density.bench.summary import Data
from density.methods.conformity import WORDS, worst
from density.methods.rounding import with_decimal_mark
from density.results.certificates.layout import build_layout
from density.results.models import Rule
from density.results.specifications.verdicts import each_limit

_NOT_GIVEN = {"value": "", "expanded": None, "headline": False, "beyond_method": False}


@dataclass(frozen=True)
class Reported:
    results: list[Data]  # each with its verdict, and its U where the certificate prints that
    conditions: list[str]  # what the method says to report beside them
    departures: list[str]
    verdict: str  # the worst on any of its results, in words
    retest_of: str  # the certificate that it repeats, or the run if that has none


def build_reported(snapshot: Data, mark: str) -> Reported:
    """The product's own wording takes the decimal mark. Results and users' words do not."""
    printed = build_layout(snapshot)
    limits = list(each_limit(printed["conformity"]))
    results = {each["key"]: each for each in printed["results"]}
    for _, limit in limits:  # a limit on a result that the test did not give must still show
        results.setdefault(limit["key"], limit | _NOT_GIVEN)

    def marked(text: str) -> str:
        return with_decimal_mark(text, mark)

    def judged(key: str) -> Data:
        own = [(each, limit) for each, limit in limits if limit["key"] == key]
        return {
            "verdict": WORDS[worst(limit["verdict"] for _, limit in own)] if own else "",
            "specifications": [
                f"{each['name']}: {marked(limit['requirement'])} {limit['unit']}".strip()
                + f" ({WORDS[limit['verdict']]})" * (len(own) > 1)
                for each, limit in own
            ],
            "rules": [_rule(each, marked(limit["expanded"])) for each, limit in own],
        }

    conditions = [
        f"{marked(each['label'])}: {each['text'] if each['typed'] else marked(each['text'])}"
        for each in snapshot["test"]["statements"]
    ]
    conceded = [f"{each['message']} A concession was granted." for each in printed["concessions"]]
    return Reported(
        [each | {"label": marked(each["label"])} | judged(key) for key, each in results.items()],
        conditions,
        [marked(each) for each in (*printed["departures"], *conceded)],
        WORDS.get(printed["conformity"]["verdict"], ""),
        retest_of(snapshot),
    )


def retest_of(snapshot: Data) -> str:
    repeats = snapshot.get("repeats")
    return str(repeats["certificate"] or repeats["run"]) if repeats else ""


def _rule(specification: Data, band: str) -> str:
    name = "Guard band" if specification["rule"] == Rule.GUARD_BAND else "Simple acceptance"
    return f"{name}, U = {band}" if band else name
