"""Starting, submitting, taking back and voiding a run. Each locks, checks, writes and logs."""

from collections.abc import Mapping
from uuid import UUID

from django.db.models import QuerySet
from django.dispatch import Signal

from density.bench import doubts
from density.bench.models import OPEN, Run, Source, Status
from density.bench.state.run_state import RunState
from density.bench.state.slots import equipment_slot
from density.bench.state.warning_comments import comment_on
from density.core.refusals import Refused, require_reason
from density.core.transactions import write_transaction
from density.equipment import liquids
from density.equipment.models import Instrument, InstrumentKind
from density.equipment.services.inventory import require_usable
from density.lab import audit, clock
from density.lab.accounts import authorisations
from density.lab.doubts import Level
from density.lab.method_settings import lab_options
from density.lab.models import Act, Lab, Role, User
from density.lab.numbering import next_number
from density.methods.declaration import Method
from density.samples.models import Sample

run_submitted = Signal()  # sent with the run's `state`, in the transaction that submits it


def load_run_with_status(run_id: int, *allowed: Status) -> RunState:
    """Load a run, refusing unless it has one of these statuses. Call it in `write_transaction`."""
    state = RunState.load(run_id)
    if state.run.status not in allowed:
        raise Refused(explain_status(state.run))
    return state


def load_run_for_work(by: User, run_id: int) -> RunState:
    """Load a run, refusing unless it is open and this person may work on it."""
    return require_workable(by, RunState.load(run_id))


def require_workable(by: User, state: RunState) -> RunState:
    by.require(Role.TECHNICIAN)
    if state.run.status not in OPEN:
        raise Refused(explain_status(state.run))
    authorisations.require(by, Act.TEST, state.method, state.lab)
    return state


def require_second_person(state: RunState, by: User, to: str = "approve it") -> None:
    """Refuse someone who worked on the run, unless the lab allows self-approval."""
    if by in state.contributors and not state.lab.self_approval:
        raise Refused(
            f"You entered, corrected or commented on something in this run, so someone else must "
            f"{to}. A one-person lab can turn this rule off in its settings."
        )


def explain_status(run: Run) -> str:
    """A sentence that says why a run's status rules out what was asked."""
    return {
        Status.SUBMITTED: f"{run} has been submitted. Take it back to change it.",
        Status.APPROVED: f"{run} has been approved, and is locked.",
        Status.VOIDED: f"{run} has been voided.",
    }.get(Status(run.status), f"{run} is at the bench, not waiting for review.")


def change_status(
    run: Run, status: Status, by: User, code: str, reason: str = "", **figures: str
) -> None:
    """Set a run's status, stop its timers, and log the action `code`."""
    change = ("Status", run.get_status_display(), str(status.label))
    run.status = status
    run.status_by = by
    run.status_at = clock.now()
    run.status_reason = reason
    run.save()
    run.timers.filter(stopped_at=None).update(stopped_at=clock.now())
    audit.log(by, run, code, [change], reason, **figures)


def clean_options(method: Method, chosen: Mapping[str, str]) -> dict[str, str]:
    """The run's own options, in full, if they can give a true result together."""
    options = {}
    for option in (option for option in method.options if not option.lab_setting):
        options[option.key] = chosen.get(option.key, option.choices[0].value)
        if options[option.key] not in [choice.value for choice in option.choices]:
            raise Refused(f"{option.label}: “{options[option.key]}” is not one of the choices.")
    if refusals := list(method.refusals(options | lab_options(Lab.current(), method))):
        raise Refused(" ".join(refusal.message for refusal in refusals))
    return options


def require_same_liquid(
    options: Mapping[str, str], equipment: Mapping[str, Instrument | None]
) -> None:
    batch = equipment.get(InstrumentKind.LIQUID)
    liquid = options.get("liquid", "")
    if batch and liquids.disagree(batch, liquid):
        raise Refused(liquids.mismatch_message(batch, liquid))


@write_transaction()
def start(
    *,
    by: User,
    sample: Sample,
    method: Method,
    options: Mapping[str, str],
    equipment: Mapping[str, Instrument | None],
    determinations: int | None = None,
    once: UUID | None = None,
    repeats: Run | None = None,
    is_separate: bool = False,
) -> Run:
    """Start a run, with its determinations, options and equipment.

    A further test of a sample is a retest of the last, unless it `repeats` another run or
    `is_separate`.
    """
    authorisations.require(by, Act.TEST, method, Lab.current())
    if once and (existing := Run.objects.filter(once=once).first()):
        return existing
    if Sample.objects.get(pk=sample.pk).void_reason:
        raise Refused(f"{sample} is void, so it cannot be tested.")
    fewest, most = method.fewest_determinations, method.most_determinations
    count = determinations or method.usual_determinations
    if not fewest <= count <= most:
        raise Refused(f"{method.name} takes from {fewest} to {most} {method.noun}s.")
    if repeats and (repeats.method_id, repeats.sample.project_id) != (method.id, sample.project_id):
        raise Refused(f"A retest must be by the method of {repeats}, and in its project.")
    chosen = clean_options(method, options)
    require_same_liquid(chosen, equipment)
    run = Run.objects.create(
        number=next_number("R"),
        sample=sample,
        method_id=method.id,
        status_by=by,
        started_by=by,
        once=once,
        repeats=repeats,
        is_separate=is_separate and not repeats,
    )
    for number in range(1, count + 1):
        run.determinations.create(number=number)
    for key, value in chosen.items():
        run.readings.create(key=key, text=value, value=value, by=by, source=Source.SET_UP)
    changes = [("Method", "", method.name), ("Sample", "", sample.number)]
    if repeats:
        changes.append(("Retest of", "", repeats.number))
    for kind in method.equipment(chosen | lab_options(Lab.current(), method)):
        if item := equipment.get(kind):
            require_usable(item, kind)
            key, code = equipment_slot(kind).key, item.code
            run.readings.create(
                key=key, text=code, value=code, instrument=item, by=by, source=Source.SET_UP
            )
            changes.append((item.get_kind_display(), "", code))
    audit.log(by, run, "started", changes)
    return run


def require_complete(state: RunState) -> None:
    """Refuse a run with no result, a blocking doubt, or a warning that has no comment."""
    blocking = doubts.blocking(state)
    if stops := [stop.message for stop in state.outcome.stops]:
        causes = [doubt.message for doubt in blocking if doubt.level is Level.STOP]
        raise Refused(" ".join(["There is no result yet.", *causes, *stops]))
    if blocking:
        sentences = [doubt.message for doubt in blocking]
        if all(doubt.level is Level.CONCEDE for doubt in blocking):
            sentences.append("A supervisor can grant a concession.")
        raise Refused(" ".join(sentences))
    if unanswered := [w.message for w in doubts.warnings(state) if not comment_on(state, w)]:
        raise Refused("Each warning needs the technician's comment. " + " ".join(unanswered))


def require_ready(state: RunState) -> None:
    """Refuse a run that is not complete, or whose running timer could hide a soak cut short."""
    require_complete(state)
    timing = [
        state.box_label(slot) for slot, timers in state.timers.items() if not timers[0].beaker
    ]
    if timing:
        raise Refused(f"A timer is still running. Stop it, or discard it: {'; '.join(timing)}.")


@write_transaction()
def submit(*, by: User, run_id: int, reply: str = "") -> None:
    """`reply` answers the supervisor who returned it. It does not print."""
    state = load_run_for_work(by, run_id)
    require_ready(state)
    change_status(state.run, Status.SUBMITTED, by, "submitted", reply)
    run_submitted.send(Run, state=state)


@write_transaction()
def take_back(*, by: User, run_id: int) -> None:
    by.require(Role.TECHNICIAN)
    run = load_run_with_status(run_id, Status.SUBMITTED).run
    change_status(run, Status.IN_PROGRESS, by, "taken-back")


@write_transaction()
def void(*, by: User, run_id: int, reason: str) -> None:
    by.require(Role.TECHNICIAN)
    run = load_run_with_status(run_id, *OPEN, Status.SUBMITTED).run
    if run.amends:
        raise Refused(f"Certificate {run.amends} stands on this run. A supervisor can withdraw it.")
    change_status(run, Status.VOIDED, by, "voided", require_reason(reason))


def review_queue() -> QuerySet[Run]:
    return Run.objects.filter(status=Status.SUBMITTED).order_by("status_at", "pk")
