"""Checking every append-only record against the ledger."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from django.db.models import CharField, Exists, OuterRef
from django.db.models.functions import Cast

from density.core import triggers
from density.core.base_models import AppendOnly
from density.lab.models import Link

from . import ledger

BATCH_SIZE = 200  # links at a time: some records are whole PDFs


def find_problems() -> Iterator[str]:
    """A sentence for each thing that is wrong. It only reads, so the lab can go on working."""
    head = ledger.read_head_file()  # first, since it can only move on while we read
    key = ledger.current_key()
    previous = Link(position=0, name="the start")
    unchecked = 0
    while links := list(Link.objects.filter(pk__gt=previous.position).order_by("pk")[:BATCH_SIZE]):
        yield from _altered(links)
        for link in links:
            if removed := link.position - previous.position - 1:
                yield f"Removed: {_n_records(removed)} between {previous.name} and {link.name}."
            elif link.key_id != ledger.key_id(key):
                unchecked += 1
            elif link.mac != ledger.mac(key, previous.mac, link):
                yield f"Altered: {link.name}. Its link in the chain is not one that was made here."
            previous = link
    if (removed := head.position - previous.position) > 0:
        yield f"Removed: the newest {_n_records(removed)}, ending with {head.name}."
    if unchecked:
        yield f"Not checked: {_n_records(unchecked)}, made with a secret.key that is not this one."
    yield from _unchained()
    if names := triggers.missing():
        yield f"Unguarded: the database has lost the triggers {', '.join(names)}."


def is_intact(record: AppendOnly) -> bool:
    """Whether a record matches its link. With the key lost, the digest is all there is to go on."""
    link = Link.objects.filter(kind=record._meta.label_lower, record_id=str(record.pk)).first()
    if not link or link.digest != ledger.digest(record):
        return False
    key = ledger.current_key()
    previous = Link.objects.filter(pk=link.position - 1).first()
    if link.key_id != ledger.key_id(key) and Link.objects.order_by("pk")[0].key_id == link.key_id:
        return True  # it was made with the lab's first key, which is lost
    return link.mac == ledger.mac(key, previous.mac if previous else "", link)


def _n_records(count: int) -> str:
    return "1 record" if count == 1 else f"{count} records"


def _altered(links: Sequence[Link]) -> Iterator[str]:
    by_kind: dict[str, list[Link]] = defaultdict(list)
    for link in links:
        by_kind[link.kind].append(link)
    models = {model._meta.label_lower: model for model in triggers.append_only_models()}
    for kind, group in by_kind.items():
        ids = [link.record_id for link in group]
        digests = _digests(models[kind], ids) if kind in models else {}
        for link in group:
            if link.record_id not in digests:
                yield f"Removed: {link.name}."
            elif digests[link.record_id] != link.digest:
                yield f"Altered: {link.name}. It no longer reads as it was written."


def _digests(model: type[AppendOnly], ids: Sequence[str]) -> dict[str, str]:
    try:
        return {
            str(record.pk): ledger.digest(record) for record in model.objects.filter(pk__in=ids)
        }
    except (ValueError, TypeError):  # an edit left a value that cannot even be loaded: find which
        if len(ids) == 1:
            return {ids[0]: "unreadable"}
        digests = {}
        for pk in ids:
            digests.update(_digests(model, [pk]))
        return digests


def _unchained() -> Iterator[str]:
    for model in triggers.append_only_models():
        pk_as_text = Cast(OuterRef("pk"), CharField())
        linked = Link.objects.filter(kind=model._meta.label_lower, record_id=pk_as_text)
        for pk in model.objects.exclude(Exists(linked)).values_list("pk", flat=True).iterator():
            yield f"Not in the chain: {model._meta.verbose_name} {pk}."
