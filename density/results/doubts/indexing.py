"""The index of what each certificate rests on, so that it can be found from those records."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from density.bench.doubts import borrowed_figures
from density.bench.doubts.instrument_uses import calibrated_with, every_use
from density.bench.state import links, records
from density.bench.state.records import load_records
from density.bench.state.run_state import RunState
from density.core.transactions import write_transaction
from density.equipment.doubts import Use
from density.lab.doubts import find_doubts
from density.lab.models import AuditEntry, Lab
from density.methods.catalogue import methods
from density.results.models import Certificate, CertificateIndex, CertificateUse
from density.samples.models import Client, Project

from . import borrowed_density, in_doubt_flag
from .after_issue import about_certificate

BATCH_SIZE = 200


def add(certificate: Certificate, state: RunState) -> None:
    """Index a certificate at signing.

    Its signer has accepted, or seen conceded, every doubt that stands.
    """
    sample = state.run.sample
    index = CertificateIndex.objects.create(
        certificate=certificate,
        sample=sample,
        project=sample.project,
        client=sample.project.client,
        lender=borrowed_density.lender(state),
    )
    _store_uses(certificate, every_use(state))
    _store_links(certificate, state)
    index.accepted = [doubt.key for doubt in about_certificate(certificate)]
    index.save(update_fields=["accepted"])


def _store_uses(certificate: Certificate, uses: Iterable[Use]) -> None:
    CertificateUse.objects.bulk_create(
        CertificateUse(certificate=certificate, **vars(use)) for use in uses
    )


def _store_links(certificate: Certificate, state: RunState) -> None:
    for entry, link in links.chosen(state).items():
        source = Certificate.objects.filter(number=link.certificate).values_list("pk", flat=True)
        certificate.links.create(
            label=entry.label,
            source_id=source.get() if link.certificate else None,
            reference_id=link.reference_id,
        )


def index_missing(**signal: Any) -> None:
    """After every `migrate`: index what release 0.1.0 issued, and finish any check cut short."""
    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        return
    ids = list(Certificate.objects.filter(index=None).values_list("pk", flat=True))
    for start in range(0, len(ids), BATCH_SIZE):
        with write_transaction():
            lab = Lab.current()
            batch = list(Certificate.objects.filter(pk__in=ids[start : start + BATCH_SIZE]))
            runs = load_records([certificate.run_id for certificate in batch])
            for certificate, run in zip(batch, runs, strict=True):
                _add_old(certificate, run, lab)
    in_doubt_flag.check_pending()


def _add_old(certificate: Certificate, run: records.RunRecords, lab: Lab) -> None:
    """Index a certificate from release 0.1.0, as things stood when it was signed."""
    signed_at = certificate.issued_at
    uses = []
    if run.run.method_id in methods():  # a lab may have taken its own method away
        readings = [each for each in run.readings if (each.received_at or each.at) <= signed_at]
        columns = certificate.signed.test.determinations
        counted = [each.number for each in columns if not each.set_aside]
        state = RunState(replace(run, readings=readings), lab, counted)
        uses = list(_uses_as_signed(certificate, state))
    known_event_ids = {
        event.pk
        for use in uses
        for event in use.instrument.all_events
        if (event.at <= signed_at if event.failed else event.was_void_at(signed_at))
    }
    project = _project_as_signed(certificate, run.run.sample.project)
    client_by_name = Client.objects.filter(name=certificate.signed.client.name).first()
    CertificateIndex.objects.create(
        certificate=certificate,
        sample=run.run.sample,
        project=project,
        client=client_by_name or project.client,
        accepted=[doubt.key for doubt in find_doubts(uses) if doubt.event_id in known_event_ids],
        in_doubt=None,
    )
    _store_uses(certificate, uses)


def _uses_as_signed(certificate: Certificate, state: RunState) -> Iterator[Use]:
    """The run's equipment uses, with the calibrations or measurements that its snapshot cites."""
    yield from (replace(use, record=None) for use in every_use(state) if not use.through)
    items = certificate.signed.test.equipment
    cited = {each.calibration.id for each in items if each.calibration}
    day = max(state.days, default=certificate.issued_at.date())
    for item in {borrowed.record.instrument for borrowed in borrowed_figures.used_by(state)}:
        for record in (event for event in item.all_events if event.pk in cited):
            use = Use(item, day, certificate.issued_at, record=record)
            yield from (use, *calibrated_with(use))


def _project_as_signed(certificate: Certificate, present: Project) -> Project:
    """The project that had the code which the certificate prints. It may since have changed it."""
    code = certificate.signed.project.code
    if code == present.code:
        return present
    edits = AuditEntry.objects.filter(kind="samples.project", at__gt=certificate.issued_at)
    for edit in edits.order_by("pk"):
        if any(change[:2] == ["Code", code] for change in edit.changes):
            return Project.objects.get(pk=edit.record_id)
    return Project.objects.filter(code=code).first() or present
