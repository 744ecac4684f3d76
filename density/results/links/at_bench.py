"""Doubts about the links of a run that is not yet approved."""

from collections.abc import Iterator
from dataclasses import replace

from django.urls import reverse

from density.bench.doubts.linked_results import LinkedResult
from density.lab.doubts import Doubt, Level, Remedy, doubts_about
from density.results.doubts.after_issue import open_doubts_of_runs
from density.results.doubts.linked_results import AMENDED, WITHDRAWN, Source
from density.results.models import Certificate, ReferenceDensity


@doubts_about.register
def _doubts_about_link(linked: LinkedResult) -> Iterator[Doubt]:
    """A new certificate never names one that is withdrawn, superseded, or of another sample."""
    link, run = linked.link, linked.state.run
    certificate = reference = None
    in_doubt: list[Doubt] = []
    if link.certificate:
        certificates = Certificate.objects.select_related("run__sample", "withdrawal", "successor")
        certificate = certificates.get(number=link.certificate)
        in_doubt = open_doubts_of_runs([certificate.run_id]).get(certificate.run_id, [])
    if link.reference_id:
        reference = ReferenceDensity.objects.get(pk=link.reference_id)
    source = Source(linked.entry.label, certificate, reference, in_doubt)
    for doubt in (*_elsewhere(source, linked), *doubts_about(source)):
        if doubt.code not in (WITHDRAWN, AMENDED, "source-elsewhere"):
            yield doubt
        elif newer := linked.newer:
            address = reverse("run-relink", args=[run.number, linked.entry.key])
            remedy = Remedy(f"Use {newer.name}", address, one_press=True)
            yield replace(doubt, level=Level.STOP, remedy=remedy)
        else:
            step = linked.state.method.step_of[linked.entry.key]
            remedy = Remedy("Choose another", reverse("step", args=[run.number, step]))
            yield replace(doubt, level=Level.STOP, remedy=remedy)


def _elsewhere(source: Source, linked: LinkedResult) -> Iterator[Doubt]:
    """Either run, or either sample, may have been moved since the link was chosen."""
    sample = linked.state.run.sample
    theirs = source.certificate.run.sample if source.certificate else None
    if source.reference:
        projects = {source.reference.project_id, (theirs or sample).project_id}
        where = "another project" if projects != {sample.project_id} else ""
    else:
        where = "another sample" if theirs != sample else ""
    if where:
        message = f"It rests on {source.subject}, which belongs to {where}."
        yield Doubt("source-elsewhere", (linked.link.name,), Level.STOP, message)
