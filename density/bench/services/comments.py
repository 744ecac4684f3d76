"""The technician's comments on warnings."""

from collections.abc import Mapping

from density.bench import doubts
from density.bench.state.warning_comments import comment_on, token
from density.core.transactions import writing
from density.lab import audit
from density.lab.models import User

from .lifecycle import locked_for_work


@writing()
def comment(*, by: User, run_id: int, texts: Mapping[str, str]) -> list[str]:
    """Save comments by token. Gives back those whose warning no longer stands as it was."""
    state = locked_for_work(by, run_id)
    warnings = {token(warning): warning for warning in doubts.warnings(state)}
    for name, warning in warnings.items():
        before, text = str(comment_on(state, warning) or ""), texts.get(name, "").strip()
        if text and text != before:
            state.run.comments.create(
                identity=warning.identity,
                figures=list(warning.figures),
                message=warning.message,
                text=text,
                by=by,
            )
            audit.log(by, state.run, "commented", [(warning.message, before, text)])
    kept = {each.text for each in state.stored.comments}
    return [t for name, t in texts.items() if name not in warnings and t.strip() not in {"", *kept}]
