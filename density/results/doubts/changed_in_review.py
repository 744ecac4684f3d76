"""Doubts about what has changed under a run in review, and what that did to its results."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from density.bench.models import Status
from density.bench.state.run_state import RunState
from density.core.hashing import short_hash
from density.lab import audit
from density.lab.clock import format_moment
from density.lab.doubts import Change, Doubt, Level, doubts_about
from density.methods.conformity import WORDS, Verdict
from density.results.certificates.snapshot import changes
from density.results.certificates.snapshot.reader import Draft
from density.results.models import Certificate

IDENTITY = ("project", "reference", "location", "depth")  # the fields that say which sample it is


@dataclass(frozen=True)
class RunHistory:
    state: RunState
    draft: Draft


@doubts_about.register
def _doubts_about_history(history: RunHistory) -> Iterator[Doubt]:
    state = history.state
    draft = history.draft
    run = history.state.run
    amended = run.certificates.get(number=run.amends) if run.amends else None
    checkpoints = [c for c in run.checkpoints.all() if not amended or c.at > amended.issued_at]
    now = changes.facts_for_review(draft)
    is_submitted = run.status == Status.SUBMITTED
    submission = next((c for c in reversed(checkpoints) if c.is_submission and is_submitted), None)
    if is_submitted:
        if submission:
            changed = changes.differences(submission.facts, now)
        else:
            changed = _changes_in_audit_trail(state)
        level = Level.NOTE if all(map(changes.is_minor, changed)) else Level.ACCEPT
        message = "Changed since it was submitted:"
        yield from _doubt_if_changed("changed-since-submission", message, changed, level)
    failed = next((each for each in checkpoints if each.verdict == Verdict.FAIL), None)
    is_shown = submission and submission.verdict == Verdict.FAIL
    if failed and not is_shown and draft.conformity.verdict != Verdict.FAIL:
        when = format_moment(state.lab.local(failed.at))
        message = f"It failed its specification as it stood on {when}. Changed since:"
        changed = changes.differences(failed.facts, now)
        yield from _doubt_if_changed("failed-before", message, changed)
    if amended:
        yield from _doubts_about_amendment(amended, draft)
    else:
        until = run.status_at if is_submitted else None
        message = "Its sample was corrected after the test began:"
        yield from _doubt_if_changed("sample-corrected", message, _sample_corrections(state, until))


def _doubt_if_changed(
    code: str, message: str, changed: list[Change], level: Level = Level.ACCEPT
) -> Iterator[Doubt]:
    if changed:
        figure = short_hash(json.dumps([(each.key, each.new) for each in changed]))
        yield Doubt(code, (figure,), level, message, changes=changed)


def _as_change(key: object, what: str, old: str, new: str) -> Change:
    return Change(what, old, new, key=str(key))


def _changes_in_audit_trail(state: RunState) -> list[Change]:
    """The changes since submission, from the audit trail: release 0.1.0 kept no checkpoint."""
    sample = state.run.sample
    return [
        _as_change(entry.pk, *change)
        for record in (sample, sample.project)
        for entry in audit.history(record).filter(at__gt=state.run.status_at).reverse()
        for change in entry.changes
    ]


def _sample_corrections(state: RunState, until: datetime | None) -> list[Change]:
    """Corrections to the sample's identity since the run began. Filling in a blank is not one."""
    entries = audit.history(state.run.sample).filter(code="corrected", at__gt=state.run.started_at)
    corrections = []
    for entry in entries.reverse():
        if until and entry.at > until:
            continue
        fields = entry.figures["fields"].split()
        for field, (what, old, new) in zip(fields, entry.changes, strict=True):
            if field in IDENTITY and old:
                corrections.append(_as_change(entry.pk, what, old, new))
    return corrections


def _doubts_about_amendment(certificate: Certificate, draft: Draft) -> Iterator[Doubt]:
    """Doubt an amendment's changes that whoever asked for it may not expect. All of them print."""
    changed = draft.amendment.changes if draft.amendment else []
    kinds = {each.key.partition(".")[0] for each in changed}
    moved = any(c.key.startswith("result.") and c.old and c.new for c in changed)
    outcome = [c for c in changed if c.key.startswith(("result.", "specification."))]
    if certificate.signed.conformity.verdict not in ("", draft.conformity.verdict):
        was = WORDS[certificate.signed.conformity.verdict]
        now = WORDS.get(draft.conformity.verdict, "not judged")
        message = f"It was {was} on {certificate}, and is now {now}:"
        yield from _doubt_if_changed("verdict-amended", message, outcome)
    elif moved and not kinds & {"reading", "set_aside"}:
        message = f"No reading has changed, but its results are not those of {certificate}:"
        yield from _doubt_if_changed("result-amended", message, outcome)
