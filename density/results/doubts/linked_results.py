"""Doubts about the certificates and reference densities from which a result took figures."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from django.urls import reverse

from density.lab import audit
from density.lab.doubts import Change, Doubt, Level, Remedy, doubts_about
from density.results.certificates.snapshot import changes
from density.results.links.figures import results_by_quantity
from density.results.models import Certificate, ReferenceDensity, Standing

from .related_records import BEING_AMENDED

WITHDRAWN, AMENDED = "source-withdrawn", "source-amended"


@dataclass(frozen=True)
class Source:
    """What a link names, as it now is. A reference density from a curve has both."""

    label: str  # of the link's box
    certificate: Certificate | None
    reference: ReferenceDensity | None
    open_doubts: Sequence[Doubt]  # about that certificate, or the one that has replaced it

    @property
    def subject(self) -> str:
        if self.reference:
            whose = f", {self.certificate}" if self.certificate else ""
            return f"reference density {self.reference.number}{whose}"
        return f"{self.certificate} ({self.label.lower()})"


@doubts_about.register
def _doubts_about_source(source: Source) -> Iterator[Doubt]:
    """Doubt a result whose source is withdrawn, amended, or itself in doubt."""

    def doubt(code: str, figures: tuple[str, ...], fate: str) -> Doubt:
        message = f"It rests on {source.subject}, which {fate}"
        return Doubt(code, figures, Level.ACCEPT, message, after_issue=True)

    if source.reference and (reason := source.reference.withdrawn_reason):
        yield doubt(WITHDRAWN, (str(source.reference.pk),), f"has been withdrawn: {reason}")
    if not (used := source.certificate):
        return
    latest = used if used.standing == Standing.CURRENT else used.run.certificates.latest("pk")
    if latest.standing == Standing.WITHDRAWN:
        reason = latest.withdrawal.reason
        yield doubt(WITHDRAWN, (latest.number,), f"has been withdrawn: {reason}")
        return
    if latest != used:
        changed = [
            c for c in changes.between(used.signed, latest.signed) if not changes.is_minor(c)
        ]
        fate = f"has been replaced by {latest}. {_describe_amendment(used, latest, changed)}"
        address = reverse("certificate-follow", args=[latest.number])
        remedy = Remedy(f"Amend what rests on it to use {latest}", address)
        yield replace(
            doubt(AMENDED, (latest.number,), fate.strip()), changes=changed, remedy=remedy
        )
    for each in source.open_doubts:
        which = _which_amendment(latest) if each.code == BEING_AMENDED else each.token
        yield doubt("source-in-doubt", (latest.number, which), f"is in doubt. {each.message}")


def _which_amendment(certificate: Certificate) -> str:
    """So that accepting one amendment, which is then dropped, does not accept the next."""
    dropped = audit.history(certificate.run).filter(code="dropped-amendment").count()
    return f"amendment-{dropped + 1}"


def _describe_amendment(used: Certificate, latest: Certificate, changed: Sequence[Change]) -> str:
    """The figures that differ. With none, the doubt's list of changes says what does."""
    was, now = results_by_quantity(used.signed), results_by_quantity(latest.signed)
    figures = {
        f"{result.label} is now {result.value} {result.unit}".strip(): None
        for quantity, result in now.items()
        if quantity not in was or was[quantity].value != result.value
    }
    if figures:
        return f"{'; '.join(figures)}."
    return "" if changed else "No result, reading or detail of its sample has changed."
