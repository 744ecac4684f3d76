"""Setting a project's limits. Every change goes into the project's history."""

import json
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from django.core.exceptions import ValidationError

from density.core.hashing import short_hash
from density.core.refusals import Refused, require_reason
from density.core.transactions import write_transaction
from density.lab import audit
from density.lab.models import Role, User
from density.methods.catalogue import methods
from density.methods.characteristic import FEWEST_FOR_K, KRow, read_k_table
from density.methods.conformity import Limits
from density.methods.declaration import Method, Output
from density.methods.rounding import places_in
from density.methods.typed import Unreadable, read_number
from density.results.models import Lot, Rule, Specification
from density.samples.models import Project

Wanted = Mapping[str, Mapping[str, Limits]]  # by method id, then by result key
MAX_DECIMALS = 6
# Offered as a start. We have not seen the specification itself.
OFFERED_K_SOURCE = "Transport for NSW Q6, Annexure L (second-hand: to be checked against Q6 itself)"
OFFERED_K = read_k_table(
    "3: 0.52\n4: 0.62\n5: 0.67\n6: 0.72\n7: 0.75\n8: 0.78\n9: 0.81\n"
    "10-14: 0.83\n15-19: 0.90\n20 or more: 0.95"
)


@dataclass(frozen=True)
class LotTerms:
    """How a specification judges a lot."""

    limits: Wanted  # on characteristic values
    k_table: Sequence[KRow]
    k_source: str
    least_results: int


@write_transaction()
def add(
    *,
    by: User,
    project: Project,
    name: str,
    limits: Wanted,
    rule: str = Rule.SIMPLE,
    only_for: str = "",
    for_lots: LotTerms | None = None,
) -> Specification:
    by.require(Role.SUPERVISOR)
    specification = Specification(project=project)
    _set_lot_terms(specification, for_lots, rule)
    _store(specification, name, rule, only_for, limits)
    changes = [(what, "", new) for what, new in _facts(specification).items() if new]
    audit.log(by, project, "added-specification", changes)
    return specification


@write_transaction()
def change(
    *,
    by: User,
    specification: Specification,
    edited_version: str,
    reason: str,
    name: str,
    limits: Wanted,
    rule: str,
    only_for: str,
    for_lots: LotTerms | None = None,
) -> None:
    """Change a specification.

    `edited_version` is the one that the form showed, so that no one undoes a change unseen.
    """
    specification = _in_force(by, specification)
    was = _facts(specification)
    stale = version(specification) != edited_version
    _set_lot_terms(specification, for_lots, rule)
    _store(specification, name, rule, only_for, limits)
    now = _facts(specification)
    changes = [
        (f"{specification}: {what}", was.get(what, ""), now.get(what, ""))
        for what in {**was, **now}
        if was.get(what, "") != now.get(what, "")
    ]
    if changes and stale:
        raise Refused("It has been changed since you opened it. Open it again to see how.")
    if changes:
        audit.log(
            by, specification.project, "changed-specification", changes, require_reason(reason)
        )


@write_transaction()
def retire(*, by: User, specification: Specification, reason: str) -> None:
    specification = _in_force(by, specification)
    specification.retired_reason = require_reason(reason)
    specification.save()
    changes = [(specification.name, "in force", "retired")]
    audit.log(by, specification.project, "retired-specification", changes, reason.strip())


def version(specification: Specification) -> str:
    """A hash of a specification's contents, by which a stale form is noticed."""
    return short_hash(json.dumps(_facts(specification)))


def each_limit(specification: Specification) -> Iterator[tuple[Method, Output, Limits]]:
    """Its limits on single results."""
    return _each(specification.limits_on)


def each_lot_limit(specification: Specification) -> Iterator[tuple[Method, Output, Limits]]:
    """Its limits on a lot's characteristic values."""
    return _each(specification.lot_limits_on)


def _each(limits_on: Callable[[str], dict[str, Limits]]) -> Iterator[tuple[Method, Output, Limits]]:
    for method in methods().values():
        limits = limits_on(method.id)
        for output in method.results:
            if output.key in limits:
                yield method, output, limits[output.key]


def problem_with(limits: Limits, output: Output, rule: str) -> str:
    """Why these limits could not be used, if they could not."""
    if max(places_in(limits.minimum), places_in(limits.maximum)) > MAX_DECIMALS:
        return f"A limit can have at most {MAX_DECIMALS} decimals."
    if not output.signed and "-" in limits.minimum + limits.maximum:
        return "This result is never negative, so its limit cannot be."
    if limits.minimum and limits.maximum and Fraction(limits.minimum) > Fraction(limits.maximum):
        return "The minimum is above the maximum. Are they swapped?"
    if rule == Rule.GUARD_BAND and output.borrows and not output.derived_from:
        return (
            "This result rests on a figure from another test, and has no U for a guard "
            "band. Put it in a specification with simple acceptance."
        )
    return ""


def problem_with_lot_terms(terms: LotTerms, rule: str) -> tuple[str, str] | None:
    """The field that keeps these terms from being used, and why. None if they can be."""
    source = " ".join(terms.k_source.split())
    if rule != Rule.SIMPLE:
        return "rule", "A lot has no U for a guard band. Choose simple acceptance."
    if not 1 <= terms.least_results <= Lot.MAX_SAMPLES:
        return "least_results", f"Give the least number of results, from 1 to {Lot.MAX_SAMPLES}."
    if not terms.k_table:
        return "k_table", "A limit for a lot needs a table of k."
    fewest, first, last = (
        max(terms.least_results, FEWEST_FOR_K),
        terms.k_table[0],
        terms.k_table[-1],
    )
    if not first.first <= fewest <= (last.last or fewest):
        return "k_table", f"A lot may have {fewest} results, but the table has no k for that many."
    if not source:
        return "k_source", "Say where the table of k comes from. It prints on the report."
    if source == OFFERED_K_SOURCE and not set(terms.k_table) <= set(OFFERED_K):
        return "k_source", "You have changed the table of k, so give its own source."
    return None


def _set_lot_terms(specification: Specification, terms: LotTerms | None, rule: str) -> None:
    specification.lot_limits = _cleaned(terms.limits, Rule.SIMPLE) if terms else {}
    if not (terms and specification.lot_limits):
        terms = LotTerms({}, [], "", 0)
    elif problem := problem_with_lot_terms(terms, rule):
        raise Refused(problem[1])
    specification.k_table = [list(row) for row in terms.k_table]
    specification.k_source = " ".join(terms.k_source.split())
    specification.least_results = terms.least_results


def _in_force(by: User, specification: Specification) -> Specification:
    by.require(Role.SUPERVISOR)
    specification = Specification.objects.get(pk=specification.pk)
    if specification.retired_reason:
        raise Refused(f"{specification} has been retired.")
    return specification


def _store(
    specification: Specification, name: str, rule: str, only_for: str, wanted: Wanted
) -> None:
    specification.name = " ".join(name.split())
    specification.only_for = " ".join(only_for.split())
    specification.rule, specification.limits = rule, _cleaned(wanted, rule)
    if not specification.limits and not specification.lot_limits:
        raise Refused("Give a minimum or a maximum for at least one result.")
    others = Specification.objects.filter(project=specification.project, retired_reason="")
    for other in others.exclude(pk=specification.pk):
        if other.name.casefold() == specification.name.casefold():
            raise Refused(f"This project already has a specification called {other}.")
    try:
        specification.full_clean()
    except ValidationError as error:
        raise Refused(" ".join(error.messages)) from None
    specification.save()


def _cleaned(wanted: Wanted, rule: str) -> dict[str, dict[str, list[str]]]:
    stored: dict[str, dict[str, list[str]]] = {}
    for method_id, by_key in wanted.items():
        for key, limits in by_key.items():
            if any(pair := _clean_limits(method_id, key, limits, rule)):
                stored.setdefault(method_id, {})[key] = pair
    return stored


def read_limit(text: str, *, unit: str = "", plausible: int = 0) -> str:
    """A limit may have either sign, as in −2 to +2."""
    unsigned = re.sub(r"^\s*\+(?=\s?[0-9.,])", "", text)
    number = read_number(unsigned, unit=unit, plausible=plausible, signed=True)
    return number if Fraction(number) else number.removeprefix("-")


def _clean_limits(method_id: str, key: str, limits: Limits, rule: str) -> list[str]:
    method = methods().get(method_id)
    if not method or not (output := next((o for o in method.results if o.key == key), None)):
        raise Refused(f"There is no result “{key}” in a method “{method_id}”.")
    try:
        pair = [each and read_limit(each) for each in (limits.minimum, limits.maximum)]
    except Unreadable as error:
        raise Refused(f"{method.name}, {output.label}: {error}") from None
    if any(pair) and (problem := problem_with(Limits(*pair), output, rule)):
        raise Refused(f"{method.name}, {output.label}: {problem}")
    return pair


def _facts(specification: Specification) -> dict[str, str]:
    facts = {
        "Name": specification.name,
        "Decision rule": specification.get_rule_display(),
        "Only for samples with": specification.only_for,
    }
    for method, output, limits in each_limit(specification):
        facts[f"{output.label} ({method.name})"] = f"{limits} {output.unit}".strip()
    for method, output, limits in each_lot_limit(specification):
        facts[f"{output.label} ({method.name}), for a lot"] = f"{limits} {output.unit}".strip()
    if specification.lot_limits:
        facts["Table of k"] = "; ".join(map(str, specification.k_rows))
        facts["Source of k"] = specification.k_source
        facts["Least number of results"] = str(specification.least_results)
    return facts
