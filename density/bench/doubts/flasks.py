"""Doubts about a flask that is named for two samples, or determinations, at the same time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from itertools import combinations

from django.db.models import Exists, OuterRef, Q

from density.bench.models import OPEN, Reading, Run, Source, Status
from density.bench.state.records import load_records
from density.bench.state.run_state import RunState
from density.bench.state.slots import Slot, is_needed
from density.lab import clock
from density.lab.doubts import Doubt, Level, Remedy, doubts_about
from density.methods.declaration import Step
from density.methods.entries import Holds, Kind

ABANDONED_AFTER = timedelta(days=7)  # for a run that was left half done
TIME_TO_REFILL = timedelta(minutes=20)
LONGEST_RUN = timedelta(days=30)
SUBMITTED_OR_APPROVED = (Status.SUBMITTED, Status.APPROVED)


@dataclass(frozen=True)
class TimeInFlask:
    """One determination's time in a flask."""

    flask: str  # its code
    chosen_on: date
    start: datetime | None  # None if the soil is not yet in it, or the run is from paper
    end: datetime


@dataclass(frozen=True)
class SharedFlask:
    """A flask that was in use for something else at the same time."""

    flask: str
    other: Run | None  # None if it is another determination of the same run


@doubts_about.register
def _doubts_about_flask(shared: SharedFlask) -> Iterator[Doubt]:
    if not (other := shared.other):
        message = (
            f"Pycnometer {shared.flask} is named for two determinations that were in it at the "
            "same time. Choose the one that each was really in."
        )
        yield Doubt("in-use-twice", (shared.flask,), Level.WARN, message)
        return
    yield Doubt(
        "in-use-elsewhere",
        (shared.flask, other.number),
        Level.WARN,
        f"Pycnometer {shared.flask} is named for this sample and for {other.sample} in {other} at "
        "the same time. Choose the one that each was really in, or say how they shared it.",
        Remedy(f"Open {other}", other.get_absolute_url()),
    )


def shared_flasks(state: RunState) -> Iterator[SharedFlask]:
    if not (periods := list(_times_in_flasks(state))):
        return
    for one, other in combinations(periods, 2):
        began = max(one.start, other.start) if one.start and other.start else None
        if one.flask == other.flask and began and min(one.end, other.end) - began > TIME_TO_REFILL:
            yield SharedFlask(one.flask, None)
    if state.records.runs_sharing_flasks is None:
        load_runs_sharing_flasks([state])
    for records in state.records.runs_sharing_flasks or ():
        same_batch = bool(state.run.batch_id) and state.run.batch_id == records.run.batch_id
        for other_period in _times_in_flasks(RunState(records, state.lab)):
            if any(_clash(period, other_period, same_batch) for period in periods):
                yield SharedFlask(other_period.flask, records.run)


def _clash(one: TimeInFlask, other: TimeInFlask, same_batch: bool) -> bool:
    """Whether two runs had the same flask at once."""
    if one.flask != other.flask:
        return False
    together = same_batch and one.chosen_on == other.chosen_on
    if not (one.start and other.start):
        return together
    # A batch goes through its steps together, so its samples can share only by clear turns.
    margin = TIME_TO_REFILL if together else timedelta(0)
    return one.start < other.end + margin and other.start < one.end + margin


def _holds_soil(step: Step) -> bool:
    drawn = step.drawing and step.drawing.shape == "flask" and step.drawing.soil
    return bool(drawn) or any(entry.holds is Holds.SOIL_AND_LIQUID for entry in step.entries)


def _times_in_flasks(state: RunState) -> Iterator[TimeInFlask]:
    for number in (each.number for each in state.active_determinations):
        if not (chosen := state.pycnometer(number)):
            continue
        flask_slot = Slot(number, chosen.key)
        with_soil = [
            Slot(number, entry.key)
            for step in filter(_holds_soil, state.steps)
            for entry in step.entries
            if entry.kind is Kind.MASS and is_needed(entry)
        ]
        done = [slot for slot in with_soil if state.value(slot)]
        soaks_in_it = any(step.tasks for step in state.steps[state.step_index(flask_slot) + 1 :])
        timed_slots = [*done, flask_slot] if soaks_in_it else done
        times = [state.weighing(slot).at for slot in timed_slots] or [state.weighing(flask_slot).at]
        end = max(times) if done == with_soil else min(clock.now(), max(times) + ABANDONED_AFTER)
        start = min(times) if timed_slots and not state.stated_day else None
        yield TimeInFlask(chosen.value, state.day_of(flask_slot), start, end)


def load_runs_sharing_flasks(states: Sequence[RunState]) -> None:
    """Fetch the other runs that named these runs' flasks at about the time, in a few queries."""
    periods_by_state = {}
    for state in states:
        if periods := list(_times_in_flasks(state)):
            periods_by_state[state] = periods
    meanwhile = Q()
    for state, periods in periods_by_state.items():
        if starts := [period.start for period in periods if period.start]:
            began = min(starts)
            end = max(period.end for period in periods)
            # Each names its statuses, so that the index on status finds it in a large lab.
            meanwhile |= Q(status__in=OPEN, started_at__range=(began - LONGEST_RUN, end))
            meanwhile |= Q(
                status__in=SUBMITTED_OR_APPROVED, status_at__gte=began, started_at__lte=end
            )
        if state.run.batch_id:
            meanwhile |= Q(batch=state.run.batch_id)
    if not meanwhile:
        return
    flasks = {period.flask for periods in periods_by_state.values() for period in periods}
    typed = Reading.objects.exclude(source=Source.SET_UP)
    naming = typed.filter(run=OuterRef("pk"), value__in=flasks)
    runs = Run.objects.filter(meanwhile, Exists(naming)).exclude(status=Status.VOIDED)
    ids = set(runs.values_list("pk", flat=True))
    known = {state.run.pk: state.records for state in states}
    known |= {each.run.pk: each for each in load_records(ids - known.keys())}
    for state, periods in periods_by_state.items():
        codes = {period.flask for period in periods}
        others = (known[pk] for pk in sorted(ids - {state.run.pk}))
        state.records.runs_sharing_flasks = [
            other for other in others if any(r.value in codes for r in other.readings)
        ]
