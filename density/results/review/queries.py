"""Runs as the review queue shows them: each one's draft, and whether it can be signed unopened."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from django.db.models import prefetch_related_objects

from density.bench.doubts.flasks import load_runs_sharing_flasks
from density.bench.models import Run
from density.bench.services.lifecycle import require_complete, require_second_person
from density.bench.state.records import load_records
from density.bench.state.run_state import RunState
from density.bench.summary.parts import DoubtSummary, FindingSummary
from density.core.refusals import Refused
from density.lab.accounts import authorisations
from density.lab.models import Act, AuditEntry, Lab, User
from density.methods.catalogue import methods
from density.methods.conformity import Verdict
from density.results.certificates.snapshot import drafts
from density.results.certificates.snapshot.reader import Draft, JudgedLimit

from .sign_off import warnings_to_accept

WAS_RETURNED = "It was returned. Check that what was asked for has been done."


@dataclass(frozen=True)
class WaitingRun:
    """A submitted run, as it stands for one signer."""

    run: Run
    draft: Draft
    barred: str = ""  # why this person cannot approve it at all
    reasons_to_open: list[str] = field(default_factory=list)  # besides its warnings
    own_work: bool = False

    @cached_property
    def digest(self) -> str:
        return drafts.digest(self.draft)

    @property
    def warnings(self) -> list[FindingSummary | DoubtSummary]:
        return warnings_to_accept(self.draft)

    @property
    def can_be_ticked(self) -> bool:
        return not (self.barred or self.reasons_to_open or self.warnings)

    @property
    def failed(self) -> bool:
        return self.draft.conformity.verdict == Verdict.FAIL

    @property
    def is_outside_lot_limit(self) -> bool:
        return bool(self.draft.conformity.outside_lot_limits)

    @property
    def failed_limits(self) -> list[JudgedLimit]:
        return [each for _, each in self.draft.conformity.limits if each.verdict == Verdict.FAIL]

    @property
    def passed_by_rounding(self) -> list[JudgedLimit]:
        """The limits that it passes, though the result as printed lies outside them."""
        printed = {result.key: result.value for result in self.draft.test.results}
        return [
            each
            for _, each in self.draft.conformity.limits
            if each.verdict == Verdict.PASS and not _is_within(Fraction(printed[each.key]), each)
        ]

    @property
    def has_remarks(self) -> bool:
        """Whether its signer has anything to read besides its results and verdict."""
        test = self.draft.test
        to_read = (
            test.departures,
            test.corrections,
            test.remarks,
            test.has_imported_readings,
            self.draft.notes,
            self.passed_by_rounding,
            self.is_outside_lot_limit,
        )
        return not self.can_be_ticked or self.failed or self.own_work or any(to_read)


def _is_within(value: Fraction, limit: JudgedLimit) -> bool:
    return Fraction(limit.minimum or value) <= value <= Fraction(limit.maximum or value)


def load_waiting(run_ids: Sequence[int], by: User, lab: Lab) -> list[WaitingRun]:
    """These runs, in this order. One whose method the lab has taken away has no draft to show."""
    loaded = [each for each in load_records(run_ids) if each.run.method_id in methods()]
    states = [RunState(records, lab) for records in loaded]
    related = ("checkpoints", "sample__job", "sample__requested_tests", "sample__project__client")
    prefetch_related_objects([s.run for s in states], *related, "sample__reference_materials")
    load_runs_sharing_flasks(states)
    returned = returned_runs(run_ids)
    unauthorised = {
        method_id: _why_not_authorised(by, method_id, lab)
        for method_id in {state.run.method_id for state in states}
    }
    waiting = []
    for state in states:
        run, draft = state.run, drafts.build_draft(state)
        barred = unauthorised[run.method_id] or _why_not_approvable(state, by)
        reasons = list(_reasons_to_open(run, draft, was_returned=run.pk in returned))
        waiting.append(WaitingRun(run, draft, barred, reasons, by in state.contributors))
    return waiting


def returned_runs(run_ids: Collection[int]) -> set[int]:
    """Those of these runs that a supervisor has ever returned to the bench."""
    entries = AuditEntry.objects.filter(
        kind=Run._meta.label_lower, record_id__in=run_ids, code__in=("returned", "")
    )  # release 0.1.0 stored no code
    return {entry.record_id for entry in entries if entry.action_code == "returned"}


def _why_not_authorised(by: User, method_id: str, lab: Lab) -> str:
    try:
        authorisations.require(by, Act.SIGN, methods()[method_id], lab)
    except Refused as refusal:
        return str(refusal)
    return ""


def _why_not_approvable(state: RunState, by: User) -> str:
    try:
        require_second_person(state, by)
        require_complete(state)
    except Refused as refusal:
        return str(refusal)
    return ""


def _reasons_to_open(run: Run, draft: Draft, *, was_returned: bool) -> Iterator[str]:
    """What calls for a judgement that a row of the queue does not show enough to make."""
    if draft.amendment:
        yield f"It amends {draft.amendment.replaces}. Check what has changed."
    elif was_returned:
        yield WAS_RETURNED
    if draft.repeats:
        yield f"It is a retest of {draft.retest_of}. Compare the two."
    elif any(note.code == "other-result" for note in draft.notes):
        yield "Its sample has another result by this method. Compare them."
    if any(doubt.concession for doubt in draft.test.unfit):
        yield "It rests on a concession, which prints as a departure."
    if any(material.in_use for material in run.sample.reference_materials.all()):
        yield "It tests a reference material. Check it against the control limits."
