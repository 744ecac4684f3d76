"""Keeping each lot's stored verdict, digest and index up to date, as the records behind it change.

So lists, Today and "which reports are out of date?" need not work any lot out.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from django.db.models import Q

from density.bench.models import Run
from density.core.base_models import AppendOnly
from density.lab.models import AuditEntry
from density.results.models import LostResult, Lot, LotIndex, LotMember, Specification
from density.samples.models import Sample

from .records import SETTING_ASIDE
from .state import LotState

_OF_A_SAMPLE = ("corrected", "voided", "run-moved-away")


def refresh(lot_id: int) -> LotState:
    """Call it in the transaction that changes the lot."""
    state = LotState.load(lot_id)
    LostResult.objects.bulk_create(state.unstored_losses)
    summary, shown = state.summary, [test for line in state.lines.values() for test in line]
    Lot.objects.filter(pk=lot_id).update(verdict=summary.verdict, digest=summary.digest)
    LotIndex.objects.filter(lot=lot_id).delete()
    LotIndex.objects.bulk_create(
        LotIndex(
            lot_id=lot_id,
            run=test.run,
            # A report of a test that is outside the lot does not carry the lot.
            certificate=test.certificate if state.holders_of(test) else None,
            counts=test in state.counted,
        )
        for test in shown
    )
    return state


def _refresh_each(lot_ids: Iterable[int]) -> None:
    for lot_id in set(lot_ids):
        refresh(lot_id)


def _refresh_around(sample_id: int, repeats_id: int | None = None) -> None:
    """The sample's own lot, and any in which it holds a retest or may be about to."""
    own = LotMember.objects.filter(sample=sample_id, left_at=None).order_by()
    runs = Run.objects.filter(Q(sample=sample_id) | Q(pk=repeats_id or 0))
    others = LotIndex.objects.filter(run__in=runs)
    _refresh_each(own.values_list("lot", flat=True).union(others.values_list("lot", flat=True)))


def on_run(instance: Run, created: bool, **signal: Any) -> None:
    """A run that is new has no readings yet, so it waits for its entry in the audit trail."""
    if not created:
        _refresh_around(instance.sample_id, instance.repeats_id)


def on_specification(instance: Specification, **signal: Any) -> None:
    lots = Lot.objects.filter(project=instance.project_id, void_reason="")
    if not instance.lot_limits:  # then only a lot that it used to judge can change
        lots = lots.exclude(verdict="")
    _refresh_each(lots.values_list("pk", flat=True))


def on_appended(records: Sequence[AppendOnly], **signal: Any) -> None:
    """A lot prints the reasons for moves from the audit trail, so it waits for those entries."""
    for entry in records:
        if not isinstance(entry, AuditEntry):
            continue
        if entry.kind == Run._meta.label_lower and entry.code in ("started", *SETTING_ASIDE):
            run = Run.objects.get(pk=entry.record_id)
            _refresh_around(run.sample_id, run.repeats_id)
        elif entry.kind == Sample._meta.label_lower and entry.code in _OF_A_SAMPLE:
            _refresh_around(entry.record_id)
