"""The technician's comments on warnings."""

from collections.abc import Mapping

from density.bench import doubts
from density.bench.state.warning_comments import comment_on, finding_token
from density.core.transactions import write_transaction
from density.lab import audit
from density.lab.models import User

from .lifecycle import load_run_for_work


@write_transaction()
def save_comments(*, by: User, run_id: int, texts: Mapping[str, str]) -> list[str]:
    """Save comments by token. Return those whose warning no longer stands as it was."""
    state = load_run_for_work(by, run_id)
    warnings = {finding_token(warning): warning for warning in doubts.warnings(state)}
    for token, warning in warnings.items():
        before = str(comment_on(state, warning) or "")
        text = texts.get(token, "").strip()
        if text and text != before:
            state.run.comments.create(
                identity=warning.identity,
                figures=list(warning.figures),
                message=warning.message,
                text=text,
                by=by,
            )
            audit.log(by, state.run, "commented", [(warning.message, before, text)])
    saved = {each.text for each in state.records.comments}
    return [
        text
        for token, text in texts.items()
        if token not in warnings and text.strip() and text.strip() not in saved
    ]
