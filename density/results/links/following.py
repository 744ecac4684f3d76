"""Amending, together, the certificates that rest on an earlier issue of an amended one."""

from collections.abc import Collection
from contextlib import suppress

from django.db.models import QuerySet

from density.bench.doubts import linked_results
from density.bench.services import lifecycle, links, set_up
from density.bench.state.earlier_results import join_results
from density.bench.state.links import Link
from density.bench.state.run_state import RunState
from density.core.refusals import Refused
from density.core.transactions import write_transaction
from density.lab.models import Role, User
from density.methods.entries import Entry
from density.results.certificates import amending
from density.results.models import Certificate

from .queries import resting_on

MOST_AT_ONCE = 50


def left_behind(source: Certificate) -> QuerySet[Certificate]:
    """Those that took figures from an earlier issue, are in doubt, and are not being amended."""
    stale = resting_on(source).exclude(links__source=source)
    return stale.filter(run__amends="").exclude(index__in_doubt=False).order_by("pk")


def describe_effect(certificate: Certificate, source: Certificate) -> str:
    """What taking up `source` would do to its results."""
    state = RunState.load(certificate.run_id)
    readings = []
    for entry, link in _changes_to(source, state).items():
        for slot, reading in links.readings_for(state, entry, link).items():
            reading.key = slot.key
            readings.append(reading)
    if not readings:
        return f"The effect is not known, since {source} is not on offer to it now."
    if not (results := state.with_readings(readings).outcome.results):
        return "With the new figures it has a stop, and gives no result."
    printed = {result.key: result.value for result in certificate.signed.test.results}
    changed = (each for each in results if printed.get(each.key, each.value) != each.value)
    effects = [f"{join_results([each])}, not {printed[each.key]}" for each in changed]
    return "; ".join(effects) or "No result would change."


def _changes_to(source: Certificate, state: RunState) -> dict[Entry, Link]:
    """The boxes that name an earlier issue of `source`, each with the link that is on offer."""
    newer = {each.entry: each.newer for each in linked_results.used_by(state)}
    return {e: link for e, link in newer.items() if link and link.certificate == source.number}


@write_transaction()
def amend_to_follow(
    *, by: User, source: Certificate, numbers: Collection[str], reason: str
) -> list[Certificate]:
    """Reopen these certificates, change them to `source`, and send them for review.

    A run that cannot be submitted yet, as when a new warning needs a comment, stays at the bench.
    """
    by.require(Role.SUPERVISOR)
    if not numbers:
        raise Refused("Tick at least one certificate.")
    if amending.run_to_change(by, source).amends:
        raise Refused(f"{source} is being amended again. Finish or drop that first.")
    if not (chosen := list(left_behind(source).filter(number__in=numbers))):
        raise Refused("None of those still rests on an earlier issue. Open this page again.")
    for certificate in chosen:
        amending.reopen(by=by, certificate=certificate, reason=reason)
        if not (entries := _changes_to(source, RunState.load(certificate.run_id))):
            raise Refused(
                f"{source} is not on offer to {certificate}: it is of another sample or project. "
                "Untick that one, and amend it by itself."
            )
        for entry in entries:
            set_up.adopt_newer_result(by=by, run_id=certificate.run_id, key=entry.key)
        with suppress(Refused):
            lifecycle.submit(by=by, run_id=certificate.run_id)
    return chosen
