"""Keeping a project's numbered list of reference densities. Each change goes into its history."""

from dataclasses import dataclass
from fractions import Fraction
from uuid import UUID

from django.db.models import Max
from django.utils.text import Truncator

from density.core.refusals import Refused, require_reason
from density.core.transactions import write_transaction
from density.lab import audit
from density.lab.models import Restore, Role, User
from density.methods.quantities import Quantity
from density.results.models import Certificate, ReferenceDensity
from density.samples.models import Project

from .figures import describe_test, results_by_quantity

NUMBERS_SKIPPED = 10  # by each restore, since the work that it lost may have held some


@dataclass(frozen=True)
class SuppliedFigures:
    """What a client gives. The numbers are digits with a decimal point."""

    material: str
    max_dry_density: str
    optimum_moisture: str
    is_corrected: bool
    source: str


@write_transaction()
def add_from_client(
    *, by: User, project: Project, figures: SuppliedFigures, once: UUID | None = None
) -> ReferenceDensity:
    by.require(Role.TECHNICIAN)
    if once and (existing := ReferenceDensity.objects.filter(once=once).first()):
        return existing
    if not 500 <= Fraction(figures.max_dry_density) <= 8000:
        raise Refused(
            f"A maximum dry density of {figures.max_dry_density} kg/m³ is not possible: it must be "
            "within 500 to 8000. If it is in t/m³, multiply it by 1000."
        )
    if figures.optimum_moisture and not 1 <= Fraction(figures.optimum_moisture) <= 100:
        raise Refused("An optimum moisture must be within 1 to 100 %.")
    reference = ReferenceDensity.objects.create(
        project=project, number=_next_number(project), once=once, **vars(figures)
    )
    _log(by, reference, "added-reference")
    return reference


def list_curve(certificate: Certificate) -> None:
    """At signing, put a maximum dry density on its project's list, or update its entry there."""
    signed = certificate.signed
    results = results_by_quantity(signed)
    if not (maximum := results.get(Quantity.MAX_DRY_DENSITY)):
        return
    project = certificate.run.sample.project
    listed = project.reference_densities.filter(certificate__run=certificate.run)
    reference = listed.first() or ReferenceDensity(project=project, number=_next_number(project))
    code = "updated-reference" if reference.pk else "added-reference"
    optimum, sample = results.get(Quantity.OPTIMUM_MOISTURE), signed.sample
    reference.certificate, reference.source = certificate, describe_test(signed)
    reference.material = ", ".join(
        filter(None, [_first_line(sample.description), sample.reference, f"sample {sample.number}"])
    )
    reference.max_dry_density = maximum.value
    reference.optimum_moisture = optimum.value if optimum else ""
    reference.is_corrected = Quantity.CORRECTED_MAX_DRY_DENSITY in results
    reference.save()
    _log(certificate.approved_by, reference, code)


def _first_line(description: str) -> str:
    return Truncator(description.partition("\n")[0].strip().rstrip(".")).chars(80)


@write_transaction()
def retire(*, by: User, reference: ReferenceDensity, reason: str) -> None:
    """Stop offering it. What has used it stands."""
    by.require(Role.SUPERVISOR)
    reference = ReferenceDensity.objects.get(pk=reference.pk)
    if reference.retired_reason:
        raise Refused(f"{reference} has already been retired.")
    reference.retired_reason = require_reason(reason)
    reference.save(update_fields=["retired_reason"])
    _log(by, reference, "retired-reference", reference.retired_reason)


@write_transaction()
def reinstate(*, by: User, reference: ReferenceDensity, reason: str) -> None:
    by.require(Role.SUPERVISOR)
    reference = ReferenceDensity.objects.get(pk=reference.pk)
    if not reference.retired_reason:
        raise Refused(f"{reference} is not retired.")
    reference.retired_reason = ""
    reference.save(update_fields=["retired_reason"])
    _log(by, reference, "reinstated-reference", require_reason(reason))


@write_transaction()
def withdraw(*, by: User, reference: ReferenceDensity, reason: str) -> None:
    """Say that a client's figures were wrong, which puts all that used them in doubt."""
    by.require(Role.SUPERVISOR)
    reference = ReferenceDensity.objects.get(pk=reference.pk)
    if reference.certificate:
        raise Refused(f"{reference} is from {reference.certificate}. Amend or withdraw that.")
    if reference.withdrawn_reason:
        raise Refused(f"{reference} has already been withdrawn.")
    reference.withdrawn_reason = require_reason(reason)
    reference.save(update_fields=["withdrawn_reason"])
    _log(by, reference, "withdrew-reference", reference.withdrawn_reason)


def _next_number(project: Project) -> int:
    """A lost number may be on a bench sheet, so it must not come to mean another soil."""
    last = project.reference_densities.aggregate(last=Max("number"))["last"] or 0
    history = audit.history(project)
    since = history.filter(code="added-reference").first() or history.last()
    restores = Restore.objects.filter(at__gt=since.at).count() if since else 0
    return int(last) + 1 + NUMBERS_SKIPPED * restores


def _log(by: User, reference: ReferenceDensity, code: str, reason: str = "") -> None:
    optimum = reference.optimum_moisture
    facts = {
        "Material": reference.material,
        "Maximum dry density": f"{reference.max_dry_density} kg/m³",
        "Optimum moisture": f"{optimum} %" if optimum else "",
        "Corrected for oversize": "yes" if reference.is_corrected else "no",
        "Source": str(reference.certificate or reference.source),
    }
    changes = [] if reason else [(what, "", text) for what, text in facts.items() if text]
    audit.log(by, reference.project, code, changes, reason, number=str(reference.number))
