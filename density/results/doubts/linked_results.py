"""Doubts about the certificates and reference densities from which a result took figures."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from density.lab.doubts import Doubt, Level, doubts_about
from density.results.links.figures import results_by_quantity
from density.results.models import Certificate, ReferenceDensity, Standing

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
        fate = f"has been replaced by {latest}. {_describe_amendment(used, latest)}"
        yield doubt(AMENDED, (latest.number,), fate)
    for each in source.open_doubts:
        fate = f"is in doubt. {each.message}"
        yield doubt("source-in-doubt", (latest.number, each.token), fate)


def _describe_amendment(used: Certificate, latest: Certificate) -> str:
    was, now = results_by_quantity(used.signed), results_by_quantity(latest.signed)
    changed = {
        f"{result.label} is now {result.value} {result.unit}".strip(): None
        for quantity, result in now.items()
        if quantity not in was or was[quantity].value != result.value
    }
    if changed:
        return f"{'; '.join(changed)}."
    if was and used.signed.test.basis == latest.signed.test.basis:
        return "Its figures have not changed."
    return "Compare their figures."
