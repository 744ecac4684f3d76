"""Setting a project's limits. Every change goes into the project's history."""

import json
from collections.abc import Iterator, Mapping
from fractions import Fraction

from django.core.exceptions import ValidationError

from density.core.hashing import short_hash
from density.core.refusals import Refused, require_reason
from density.core.transactions import write_transaction
from density.lab import audit
from density.lab.models import Role, User
from density.methods.catalogue import methods
from density.methods.conformity import Limits
from density.methods.declaration import Method, Output
from density.methods.rounding import places_in
from density.methods.typed import Unreadable, read_number
from density.results.models import Rule, Specification
from density.samples.models import Project

Wanted = Mapping[str, Mapping[str, Limits]]  # by method id, then by result key
MAX_DECIMALS = 6


@write_transaction()
def add(
    *,
    by: User,
    project: Project,
    name: str,
    limits: Wanted,
    rule: str = Rule.SIMPLE,
    only_for: str = "",
) -> Specification:
    by.require(Role.SUPERVISOR)
    specification = Specification(project=project)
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
) -> None:
    """Change a specification.

    `edited_version` is the one that the form showed, so that no one undoes a change unseen.
    """
    specification = _in_force(by, specification)
    was = _facts(specification)
    stale = version(specification) != edited_version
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
    for method in methods().values():
        limits = specification.limits_on(method.id)
        for output in method.outputs:
            if output.key in limits:
                yield method, output, limits[output.key]


def problem_with(limits: Limits, output: Output, rule: str) -> str:
    """Why these limits could not be used, if they could not."""
    if max(places_in(limits.minimum), places_in(limits.maximum)) > MAX_DECIMALS:
        return f"A limit can have at most {MAX_DECIMALS} decimals."
    if limits.minimum and limits.maximum and Fraction(limits.minimum) > Fraction(limits.maximum):
        return "The minimum is above the maximum. Are they swapped?"
    if rule == Rule.GUARD_BAND and output.borrows:
        return (
            "This result rests on a figure from another test, so it has no U for a guard band. "
            "Put it in a specification with simple acceptance."
        )
    return ""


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
    specification.rule, specification.limits = rule, {}
    for method_id, by_key in wanted.items():
        for key, limits in by_key.items():
            if any(pair := _clean_limits(method_id, key, limits, rule)):
                specification.limits.setdefault(method_id, {})[key] = pair
    if not specification.limits:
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


def _clean_limits(method_id: str, key: str, limits: Limits, rule: str) -> list[str]:
    method = methods().get(method_id)
    if not method or not (output := next((o for o in method.outputs if o.key == key), None)):
        raise Refused(f"There is no result “{key}” in a method “{method_id}”.")
    try:
        pair = [each and read_number(each) for each in (limits.minimum, limits.maximum)]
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
    return facts
