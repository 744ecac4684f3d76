"""Comparing an issued result with another laboratory's, by the method's between-lab range."""

from fractions import Fraction
from uuid import UUID

from django.core.exceptions import ValidationError

from density.core.refusals import Refused, require_reason
from density.core.transactions import write_transaction
from density.lab import audit
from density.lab.models import Role, User
from density.methods.between_labs import Range, range_for
from density.methods.outcome import Result
from density.methods.typed import Unreadable, read_number
from density.results.models import Certificate, Comparison, Standing


def comparable(certificate: Certificate) -> list[tuple[Result, Range | None]]:
    """Each result that the method has any range for, with the one for this soil if there is one."""
    ranges = certificate.run.method.between_labs
    test = certificate.signed.test
    results = (each for each in test.results if any(r.key == each.key for r in ranges))
    return [(each, range_for(ranges, each.key, test.option_values)) for each in results]


@write_transaction()
def record(
    *,
    by: User,
    certificate: Certificate,
    key: str,
    theirs: str,
    other_lab: str,
    report: str = "",
    once: UUID | None = None,
) -> Comparison:
    by.require(Role.TECHNICIAN)
    if once and (existing := Comparison.objects.filter(once=once).first()):
        return existing
    certificate = Certificate.objects.get(pk=certificate.pk)
    if certificate.standing != Standing.CURRENT:
        raise Refused(f"{certificate} has been {certificate.standing}, so its result is not used.")
    if not (pair := next((p for p in comparable(certificate) if p[0].key == key), None)):
        raise Refused(f"{certificate.run.method.name} gives no between-lab range for this result.")
    result, allowed = pair
    comparison = Comparison(
        certificate=certificate,
        key=key,
        label=result.label,
        unit=result.unit,
        ours=result.value,
        other_lab=other_lab.strip(),
        report=report.strip(),
        by=by,
        once=once,
    )
    if allowed:
        comparison.limit, comparison.clause = allowed.limit, allowed.clause
        comparison.soil = allowed.soil
    try:
        comparison.theirs = read_number(theirs, unit=result.unit)
        comparison.full_clean()
    except Unreadable as error:
        raise Refused(str(error)) from None
    except ValidationError as error:
        raise Refused(" ".join(error.messages)) from None
    low, high = next(r.possible for r in certificate.run.method.between_labs if r.key == key)
    if not Fraction(low) <= Fraction(comparison.theirs) <= Fraction(high):
        raise Refused(f"Its result must be within {low} to {high}. Check the decimal mark.")
    comparison.save()
    audit.log(by, certificate.run, "compared", _facts(comparison), certificate=certificate.number)
    return comparison


@write_transaction()
def void(*, by: User, comparison: Comparison, reason: str) -> None:
    by.require(Role.SUPERVISOR)
    comparison = Comparison.objects.get(pk=comparison.pk)
    if comparison.void_reason:
        raise Refused("This comparison is already void.")
    comparison.void_reason = require_reason(reason)
    comparison.save(update_fields=["void_reason"])
    run = comparison.certificate.run
    audit.log(by, run, "voided-comparison", _facts(comparison), comparison.void_reason)


def _facts(comparison: Comparison) -> list[audit.Change]:
    facts = {
        "Laboratory": comparison.other_lab,
        "Its report": comparison.report,
        f"{comparison.label}, ours": comparison.ours,
        f"{comparison.label}, theirs": comparison.theirs,
        "Acceptable range": comparison.limit,
        "Finding": comparison.finding,
    }
    return [(what, "", text) for what, text in facts.items() if text]
