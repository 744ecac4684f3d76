"""A supervisor's leave to go on with equipment that is not fit. It prints as a departure."""

from density.lab import audit, authority
from density.lab.models import Act, User
from density.lab.refusal import Refused, require_reason
from density.lab.transactions import writing

from . import fitness
from .lifecycle import locked, require_second_person
from .models import OPEN, Status


@writing()
def grant(*, by: User, run_id: int, token: str, reason: str) -> None:
    state = locked(run_id, *OPEN, Status.SUBMITTED)
    authority.require(by, Act.SIGN, state.method, state.lab)
    require_second_person(state, by, "grant the concession")
    found = (p for p in fitness.problems(state) if p.token == token and p.can_be_conceded)
    if not (problem := next(found, None)):
        raise Refused("That problem no longer stands as it was. Look at the run again.")
    if not problem.concession:
        state.run.concessions.create(message=problem.message, reason=require_reason(reason), by=by)
        granted = [(problem.message, "", "conceded")]
        audit.log(by, state.run, "conceded", granted, reason.strip())
