"""Finding the comment that answers a warning, by its code and figures."""

from density.bench.models import FindingComment
from density.core.hashing import short_hash
from density.methods.outcome import Finding

from .run_state import RunState
from .slots import WHOLE_RUN


def finding_token(finding: Finding) -> str:
    """A finding's name in a form. It changes when the finding's figures do."""
    return short_hash(" ".join([finding.identity, *finding.figures]))


def comment_on(state: RunState, finding: Finding) -> FindingComment | None:
    if finding.code == "missing":  # most runs have this, and it takes no comment
        return None
    comments = [each for each in state.records.comments if _is_about(state, each, finding)]
    return comments[-1] if comments and comments[-1].text else None


def _is_about(state: RunState, comment: FindingComment, finding: Finding) -> bool:
    if comment.identity != finding.identity:
        return False
    if comment.figures is not None:
        return bool(comment.figures == list(finding.figures))
    # Release 0.1.0 stored no figures. They are the same if nothing behind them has changed since.
    input_keys = {*finding.readings, *state.options}
    return comment.message == finding.message or all(
        chain[-1].at <= comment.at
        for slot, chain in state.readings_by_slot.items()
        if slot.key in input_keys
        and (slot.number == WHOLE_RUN or finding.determination in (None, slot.number))
    )
