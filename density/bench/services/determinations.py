"""Adding determinations, and setting them aside."""

from density.bench.models import Determination, Run
from density.bench.state import earlier_results
from density.bench.state.run_state import RunState
from density.core.refusals import Refused, require_reason
from density.core.transactions import write_transaction
from density.lab import audit, clock
from density.lab.models import User

from .lifecycle import load_run_for_work


@write_transaction()
def add(*, by: User, run_id: int) -> int:
    """Add one, and return its number."""
    state = load_run_for_work(by, run_id)
    if not state.may_add:
        most = state.method.most_determinations
        raise Refused(f"{state.method.name} takes at most {most}. Set one aside first.")
    number = len(state.determinations) + 1
    _create_determination(state.run, by, number)
    return number


def set_aside_together(state: RunState, number: int) -> list[Determination]:
    """The determinations that must be set aside if this one is, itself included.

    Duplicates that disagree go together: keeping the nicer one would be choosing the result.
    """
    if not any(d.number == number for d in state.active_determinations):
        raise Refused(f"{state.name_of(number)} is not in use in {state.run}.")
    before_emptying = earlier_results.with_last_results(
        state, [d.number for d in state.active_determinations]
    )
    differ = any(stop.code == "duplicates-differ" for stop in before_emptying.outcome.stops)
    return [d for d in state.active_determinations if differ or d.number == number]


@write_transaction()
def set_aside(*, by: User, run_id: int, number: int, reason: str) -> None:
    """Leave a determination out of the result, but on the record. Add any that the method needs."""
    state, reason = load_run_for_work(by, run_id), require_reason(reason)
    going = set_aside_together(state, number)
    code = "set-point-aside" if state.method.series else "set-aside"
    for determination in going:
        determination.set_aside_reason, determination.set_aside_by = reason, by
        determination.save()
        audit.log(by, state.run, code, reason=reason, number=str(determination.number))
    state.run.timers.filter(determination__in=going, stopped_at=None).update(stopped_at=clock.now())
    remaining = len(state.active_determinations) - len(going)
    for extra in range(state.method.fewest_determinations - remaining):
        _create_determination(state.run, by, len(state.determinations) + 1 + extra)


@write_transaction()
def set_aside_if_untouched(*, by: User, run_id: int, number: int) -> bool:
    """Set aside a point that was never begun. It hides nothing, so no reason is asked for."""
    if untouched := number in load_run_for_work(by, run_id).untouched_points:
        set_aside(by=by, run_id=run_id, number=number, reason="Not needed")
    return untouched


def _create_determination(run: Run, by: User, number: int) -> None:
    run.determinations.create(number=number)
    code = "added-point" if run.method.series else "added-determination"
    audit.log(by, run, code, number=str(number))
