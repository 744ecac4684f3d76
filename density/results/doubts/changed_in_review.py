"""What has changed under a run that is in review, and what that did to its results."""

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
from density.methods.conformity import Verdict
from density.results.certificates.snapshot import changes
from density.results.certificates.snapshot.reader import Draft
from density.results.models import Certificate

IDENTITY = ("project", "reference", "location", "depth")  # the fields that say which sample it is


@dataclass(frozen=True)
class RunHistory:
    state: RunState
    draft: Draft


@doubts_about.register
def _doubts_about_past(past: RunHistory) -> Iterator[Doubt]:
    state = past.state
    draft = past.draft
    run = past.state.run
    amended = run.certificates.get(number=run.amends) if run.amends else None
    checkpoints = [c for c in run.checkpoints.all() if not amended or c.at > amended.issued_at]
    now = changes.facts_for_review(draft)
    is_submitted = run.status == Status.SUBMITTED
    submission = next((c for c in reversed(checkpoints) if c.is_submission and is_submitted), None)
    if is_submitted:
        changed = changes.differences(submission.facts, now) if submission else _from_history(state)
        level = Level.NOTE if all(map(changes.is_minor, changed)) else Level.ACCEPT
        yield from _doubt(
            "changed-since-submission", "Changed since it was submitted:", changed, level
        )
    failed = next((each for each in checkpoints if each.verdict == Verdict.FAIL), None)
    is_shown = submission and submission.verdict == Verdict.FAIL
    if failed and not is_shown and draft.conformity.verdict != Verdict.FAIL:
        when = format_moment(state.lab.local(failed.at))
        message = f"It failed its specification as it stood on {when}. Changed since:"
        yield from _doubt("failed-before", message, changes.differences(failed.facts, now))
    if amended:
        yield from _by_the_amendment(amended, draft)
    else:
        until = run.status_at if is_submitted else None
        message = "Its sample was corrected after the test began:"
        yield from _doubt("sample-corrected", message, _sample_corrections(state, until))


def _doubt(
    code: str, said: str, changed: list[Change], level: Level = Level.ACCEPT
) -> Iterator[Doubt]:
    if changed:
        figure = short_hash(json.dumps([(each.key, each.new) for each in changed]))
        yield Doubt(code, (figure,), level, said, changes=changed)


def _as_change(key: object, what: str, old: str, new: str) -> Change:
    return Change(what, old, new, key=str(key))


def _from_history(state: RunState) -> list[Change]:
    """Release 0.1.0 kept nothing at submission, so the audit trail has to serve."""
    sample = state.run.sample
    return [
        _as_change(entry.pk, *change)
        for record in (sample, sample.project)
        for entry in audit.history(record).filter(at__gt=state.run.status_at).reverse()
        for change in entry.changes
    ]


def _sample_corrections(state: RunState, until: datetime | None) -> list[Change]:
    """Filling in a blank changes no identity."""
    entries = audit.history(state.run.sample).filter(code="corrected", at__gt=state.run.started_at)
    return [
        _as_change(entry.pk, what, old, new)
        for entry in entries.reverse()
        if not until or entry.at <= until
        for field, (what, old, new) in zip(
            entry.figures["fields"].split(), entry.changes, strict=True
        )
        if field in IDENTITY and old
    ]


def _by_the_amendment(certificate: Certificate, draft: Draft) -> Iterator[Doubt]:
    """Its changes all print. These are the ones that whoever asked for it may not expect."""
    changed = draft.amendment.changes if draft.amendment else []
    kinds = {each.key.partition(".")[0] for each in changed}
    moved = any(c.key.startswith("result.") and c.old and c.new for c in changed)
    outcome = [c for c in changed if c.key.startswith(("result.", "specification."))]
    if certificate.signed.conformity.verdict not in ("", draft.conformity.verdict):
        yield from _doubt("verdict-amended", f"Its verdict is not that of {certificate}:", outcome)
    elif moved and not kinds & {"reading", "set_aside"}:
        message = f"No reading has changed, but its results are not those of {certificate}:"
        yield from _doubt("result-amended", message, outcome)
