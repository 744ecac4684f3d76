"""The doubts that have arisen about certificates since they were signed."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo

from django.db.models import Q, QuerySet

from density.core.hashing import short_hash
from density.equipment.doubts import Use
from density.equipment.models import Conclusion
from density.equipment.queries import with_logs_by_id
from density.lab.doubts import Answer, Doubt, Level, doubts_about, find_doubts
from density.results.certificates.queries import current_certificates
from density.results.certificates.snapshot import changes
from density.results.certificates.snapshot.particulars import build_particulars
from density.results.models import (
    Certificate,
    CertificateIndex,
    CertificateLink,
    CertificateUse,
    Decision,
)

from .linked_results import Source
from .related_records import RelatedRecords

CHANGED = "changed-since-signing"
ANOTHER_CLIENTS = "moved-to-another-client"


def about_certificate(certificate: Certificate) -> list[Doubt]:
    return about_certificates([certificate])[certificate.pk]


def about_certificates(certificates: Sequence[Certificate]) -> dict[int, list[Doubt]]:
    """The doubts about each certificate, by its id, each with any decision on it.

    The queries are as few for a hundred as for one.
    """
    ids = [certificate.pk for certificate in certificates]
    indexes = CertificateIndex.objects.select_related("certificate__run__sample__project__client")
    index_of = indexes.defer("certificate__snapshot").in_bulk(ids)
    uses: dict[int, list[Use]] = defaultdict(list)
    for certificate_id, use in stored_uses(CertificateUse.objects.filter(certificate__in=ids)):
        uses[certificate_id].append(use)
    related = RelatedRecords(certificates, index_of)
    sources = _sources_of(certificates)
    doubts_by_id = {}
    for certificate in certificates:
        index = index_of[certificate.pk]
        rests_on: list[object] = [*uses[certificate.pk], SignedDetails(certificate, index)]
        rests_on += [*sources[certificate.pk], *related.records_behind(certificate)]
        doubts = find_doubts(rests_on)
        doubts_by_id[certificate.pk] = [
            doubt for doubt in doubts if doubt.after_issue and doubt.key not in index.accepted
        ]
    return _with_answers(doubts_by_id, index_of)


def _sources_of(certificates: Sequence[Certificate]) -> dict[int, list[Source]]:
    """What each certificate's links name, by its id."""
    sources: dict[int, list[Source]] = defaultdict(list)
    if not (ids := [each.pk for each in certificates if each.signed.test.links]):
        return sources
    links = list(CertificateLink.objects.filter(certificate__in=ids).select_related("reference"))
    used = Certificate.objects.select_related("withdrawal", "successor").in_bulk(
        {link.source_id for link in links if link.source_id}
    )
    in_doubt = open_doubts_of_runs({each.run_id for each in used.values()})
    for link in links:
        source = used.get(link.source_id or 0)
        its_doubts = in_doubt.get(source.run_id, []) if source else []
        sources[link.certificate_id].append(Source(link.label, source, link.reference, its_doubts))
    return sources


def open_doubts_of_runs(run_ids: Collection[int]) -> dict[int, list[Doubt]]:
    """By run, the open doubts about its current certificate. Links form no loop, so this ends."""
    if not (current := list(current_certificates().filter(run__in=run_ids))):
        return {}
    by_id = about_certificates(current)
    return {each.run_id: list(filter(is_open, by_id[each.pk])) for each in current}


def is_open(doubt: Doubt) -> bool:
    """Whether a doubt awaits a decision."""
    return doubt.level is not Level.NOTE and not doubt.answer


def awaiting_decision() -> QuerySet[Certificate]:
    """Current certificates in doubt. Reopening one for amendment counts as a decision."""
    flagged = CertificateIndex.objects.filter(Q(in_doubt__in=[True]) | Q(in_doubt=None))
    return current_certificates().filter(pk__in=flagged.values("pk"), run__amends="")


def stored_uses(rows: Iterable[CertificateUse]) -> Iterator[tuple[int, Use]]:
    """Stored equipment uses, as (certificate id, `Use`).

    The run's own come before those behind its flasks.
    """
    rows = sorted(rows, key=lambda row: row.pk)
    instruments = with_logs_by_id({row.instrument_id for row in rows})
    events = {event.pk: event for item in instruments.values() for event in item.all_events}
    for row in rows:
        record = events[row.record_id] if row.record_id else None
        through = None
        if row.through_id:
            through = events.get(row.through_id) or row.through
        item = instruments[row.instrument_id]
        use = Use(item, row.day, row.entered_at, row.from_paper, record, through)
        yield row.certificate_id, use


def _with_answers(
    doubts_by_id: dict[int, list[Doubt]], index_of: Mapping[int, CertificateIndex]
) -> dict[int, list[Doubt]]:
    """Attach each doubt's decision.

    Closing a recall decides for every certificate in it, bar those that it left open.
    """
    if not (doubted := [pk for pk, doubts in doubts_by_id.items() if doubts]):
        return doubts_by_id
    decisions = Decision.objects.filter(certificate__in=doubted).select_related("by")
    decided = {
        (each.certificate_id, key): Answer(each.by.name_at(each.at), each.at, each.reason)
        for each in decisions
        for key in each.keys
    }
    events = {doubt.event_id for pk in doubted for doubt in doubts_by_id[pk] if doubt.event_id}
    closed: dict[int | None, Answer] = {
        each.event_id: Answer(each.by.name_at(each.at), each.at, each.text)
        for each in Conclusion.objects.filter(event__in=events).select_related("by")
    }

    def answered(pk: int, doubt: Doubt) -> Doubt:
        is_left_open = doubt.event_id in index_of[pk].left_open
        with_recall = None if is_left_open else closed.get(doubt.event_id)
        return replace(doubt, answer=decided.get((pk, doubt.key), with_recall))

    return {pk: [answered(pk, doubt) for doubt in doubts] for pk, doubts in doubts_by_id.items()}


@dataclass(frozen=True)
class SignedDetails:
    """The client, project and sample that a certificate was signed for."""

    certificate: Certificate
    index: CertificateIndex


@doubts_about.register
def _doubts_about_details(signed: SignedDetails) -> Iterator[Doubt]:
    """Doubt a certificate whose client, project or sample has changed since signing.

    A blank that is filled in, or a client's new address, is noted and needs no decision.
    """
    snapshot, index = signed.certificate.signed, signed.index
    sample = index.certificate.run.sample
    now = build_particulars(sample, ZoneInfo(snapshot.lab.time_zone))
    changed = changes.differences(
        changes.facts_of_particulars(snapshot), changes.facts_of_particulars(now)
    )
    if not changed:
        return
    owner_ids = (sample.pk, sample.project_id, sample.project.client_id)
    sample_changes = [(c.key, c.new) for c in changed if c.key.startswith("sample.") and c.old]
    matters = sample_changes or owner_ids != (index.sample_id, index.project_id, index.client_id)
    yield Doubt(
        ANOTHER_CLIENTS if sample.project.client_id != index.client_id else CHANGED,
        (short_hash(json.dumps([owner_ids, sample_changes])),),
        Level.ACCEPT if matters else Level.NOTE,
        "The record has changed since it was signed, and the PDF keeps the old details.",
        after_issue=True,
        changes=changed,
    )
