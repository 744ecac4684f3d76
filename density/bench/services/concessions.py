"""Granting a concession to go on with equipment that is not fit. It prints as a departure."""

from density.bench import doubts
from density.bench.models import OPEN, Status
from density.core.refusals import Refused, require_reason
from density.core.transactions import write_transaction
from density.lab import audit
from density.lab.accounts import authorisations
from density.lab.doubts import Level
from density.lab.models import Act, User

from .lifecycle import load_run_with_status, require_second_person


@write_transaction()
def grant(*, by: User, run_id: int, token: str, reason: str) -> None:
    state = load_run_with_status(run_id, *OPEN, Status.SUBMITTED)
    authorisations.require(by, Act.SIGN, state.method, state.lab)
    require_second_person(state, by, "grant the concession")
    matching = (d for d in doubts.about_run(state) if d.token == token and d.level is Level.CONCEDE)
    if not (doubt := next(matching, None)):
        raise Refused("That problem no longer stands as it was. Look at the run again.")
    if not doubt.answer:
        reason = require_reason(reason)
        state.run.concessions.create(key=doubt.key, message=doubt.message, reason=reason, by=by)
        audit.log(
            by, state.run, "conceded", [(doubt.message, "", "conceded")], reason, key=doubt.key
        )
