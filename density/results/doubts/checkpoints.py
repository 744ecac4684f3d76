"""Signal receivers that store what a run would print, for review to compare with later."""

from typing import Any

from density.bench.models import OPEN, Run
from density.bench.state.run_state import RunState
from density.lab.models import Lab
from density.methods.conformity import Verdict
from density.results.certificates.snapshot import changes
from density.results.certificates.snapshot.drafts import build_draft_without_doubts
from density.results.models import Specification
from density.results.specifications.verdicts import judge_run


def on_submission(state: RunState, **signal: Any) -> None:
    _add(state, is_submission=True)


def on_result(state: RunState, **signal: Any) -> None:
    """Store a checkpoint when a run begins or ceases to fail.

    So a Fail that was seen at the bench cannot go without the signer's knowing.
    """
    if not (verdict := judge_run(state).verdict):
        return
    last = state.run.checkpoints.values_list("verdict", flat=True).last()
    if (verdict == Verdict.FAIL) != (last == Verdict.FAIL):
        _add(state, is_submission=False)


def on_specification(instance: Specification, **signal: Any) -> None:
    runs = Run.objects.filter(status__in=OPEN, sample__project=instance.project_id)
    for state in RunState.load_all(runs, Lab.current()):
        on_result(state)


def _add(state: RunState, *, is_submission: bool) -> None:
    draft = build_draft_without_doubts(state)
    facts = changes.facts_for_review(draft)
    verdict = draft.conformity.verdict
    state.run.checkpoints.create(facts=facts, verdict=verdict, is_submission=is_submission)
