"""Keeping `CertificateIndex.in_doubt` up to date as the records behind certificates change.

Whatever is saved marks the certificates that it could touch as not yet known. They are then asked
about again: the first few at once, and the rest in the background, in short transactions.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from django.db import models
from django.db.models import Exists, OuterRef, Q, QuerySet

from density.bench.models import Reading, Run, Source
from density.core.tasks.models import Queue
from density.core.tasks.queue import enqueue, task
from density.core.transactions import let_others_write, write_transaction
from density.equipment import standing
from density.equipment.models import Calibration, Conclusion, Event, Voiding
from density.lab.models import Lab
from density.results.certificates.queries import current_certificates
from density.results.models import (
    Certificate,
    CertificateIndex,
    CertificateLink,
    CertificateUse,
    Decision,
    ReferenceDensity,
    Specification,
)
from density.samples.models import Project, Sample

from .after_issue import about_certificates, is_open

BATCH_SIZE = 40

_being_signed: ContextVar[int] = ContextVar("being_signed", default=0)


@contextmanager
def signing(certificate: Certificate) -> Iterator[None]:
    """Save this new certificate's run without asking about it again: indexing has just done so."""
    token = _being_signed.set(certificate.pk)
    try:
        yield
    finally:
        _being_signed.reset(token)


def check_pending() -> None:
    while _check_batch():
        let_others_write()


@task(Queue.RECORDS)
def check_in_background() -> None:
    check_pending()


@write_transaction()
def _check_batch() -> bool:
    """Work out the flag for one batch of certificates. True if there may be more."""
    pending = CertificateIndex.objects.filter(in_doubt=None)
    ids = list(pending.values_list("pk", flat=True)[:BATCH_SIZE])
    doubts_by_id = about_certificates(list(current_certificates().filter(pk__in=ids)))
    doubted = {pk for pk, doubts in doubts_by_id.items() if any(map(is_open, doubts))}
    pending.filter(pk__in=doubted).update(in_doubt=True)
    pending.filter(pk__in={*ids} - doubted).update(in_doubt=False)
    return len(ids) == BATCH_SIZE


def _check_again(touched: Q) -> None:
    if not CertificateIndex.objects.filter(touched).update(in_doubt=None):
        return
    pending = CertificateIndex.objects.filter(in_doubt=None).values("certificate__run")
    sources = Certificate.objects.filter(run__in=pending)
    resting = CertificateLink.objects.filter(source__in=sources).values("certificate")
    known = CertificateIndex.objects.filter(pk__in=resting).exclude(in_doubt=None)
    while known.update(in_doubt=None):  # once for each link in the longest chain
        pass
    if _check_batch():
        rest = check_in_background.build("Checking which certificates are in doubt")
        enqueue(rest, even_if_running=True)


def could_rest_on(event: Event) -> QuerySet[CertificateUse]:
    """The uses that a failure, or a record that is void, could put in doubt. It errs wide."""
    since, _ = standing.period_in_doubt(event)
    uses = CertificateUse.objects.filter(instrument=event.instrument_id)
    return uses.filter(Q(day__gte=since) | Q(record=event)) if since else uses


def _check_after_log_entry(event_id: int) -> None:
    event = Event.objects.get(pk=event_id)
    its_uses = CertificateUse.objects.filter(instrument=event.instrument_id)
    flagged = CertificateIndex.objects.filter(in_doubt__in=[True]).values("pk")
    _check_again(Q(pk__in=its_uses.filter(certificate__in=flagged).values("certificate")))
    if event.failed or event.void_reason:
        _check_again(Q(pk__in=could_rest_on(event).values("certificate")))
    if event.gives_figures and (older := standing.predecessor(event)):
        # A mould's last few records may all have had the same figures.
        of_mould = its_uses.exclude(record=None)
        replaced = of_mould if event.volume else CertificateUse.objects.filter(record=older)
        _check_again(Q(pk__in=replaced.values("certificate")))


def _on_event(instance: Event, **signal: Any) -> None:
    _check_after_log_entry(instance.pk)


def _on_calibration_or_voiding(instance: Calibration | Voiding, **signal: Any) -> None:
    _check_after_log_entry(instance.event_id)


def _on_conclusion(instance: Conclusion, **signal: Any) -> None:
    """Check a closed recall's certificates again.

    Closing it does not decide for one that is being amended, nor for its author's own work.
    """
    excepted = ~Q(certificate__run__amends="")
    if not Lab.current().self_approval:
        own_readings = Reading.objects.filter(run=OuterRef("certificate__run"), by=instance.by)
        excepted |= Q(Exists(own_readings.exclude(source=Source.SET_UP)))
    in_recall = could_rest_on(instance.event).values("certificate")
    for index in CertificateIndex.objects.filter(excepted, pk__in=in_recall):
        index.left_open.append(instance.event_id)
        index.save(update_fields=["left_open"])
    _check_after_log_entry(instance.event_id)


def _on_specification(instance: Specification, created: bool, **signal: Any) -> None:
    if not created:
        _check_again(Q(project=instance.project_id))


def _on_sample(instance: Sample, created: bool, **signal: Any) -> None:
    if not created:
        _check_again(Q(certificate__run__sample=instance))


def _on_project(instance: Project, created: bool, **signal: Any) -> None:
    """Check a project's certificates again. Only a change of client matters, either way."""
    if not created:
        moved = ~Q(client=instance.client_id) | Q(in_doubt=True)
        _check_again(Q(moved, project=instance))


def _on_run(instance: Run, created: bool, **signal: Any) -> None:
    """Check the certificates of a run's sample again, and those of the run that it repeats.

    It may have been moved, reopened, amended or withdrawn, or be a retest that has ended.
    """
    if not created:
        runs = Run.objects.filter(Q(sample=instance.sample_id) | Q(pk=instance.repeats_id or 0))
        certificates = Certificate.objects.filter(run__in=runs).exclude(pk=_being_signed.get())
        _check_again(Q(certificate__in=certificates))


def _on_reference(instance: ReferenceDensity, **signal: Any) -> None:
    if instance.withdrawn_reason:
        _check_again(Q(pk__in=instance.links.values("certificate")))


def _on_decision(instance: Decision, **signal: Any) -> None:
    _check_again(Q(pk=instance.certificate_id))


RECEIVERS: dict[type[models.Model], Callable[..., None]] = {
    Event: _on_event,
    Calibration: _on_calibration_or_voiding,
    Voiding: _on_calibration_or_voiding,
    Conclusion: _on_conclusion,
    Specification: _on_specification,
    Sample: _on_sample,
    Project: _on_project,
    Run: _on_run,
    ReferenceDensity: _on_reference,
    Decision: _on_decision,
}
