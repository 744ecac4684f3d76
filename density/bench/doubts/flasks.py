"""A flask holds one sample at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from django.db.models import Exists, OuterRef, Q

from density.lab import clock
from density.lab.doubts import Doubt, Level, Remedy, doubts_about
from density.methods.declaration import Step
from density.methods.entries import Holds, Kind

from .. import stored
from ..models import OPEN, Reading, Run, Status
from ..state import RunState, Slot, is_needed

LEFT_FOR = timedelta(days=7)  # after this, a run that was left half done is taken to be abandoned
LONGEST_RUN = timedelta(days=30)


@dataclass(frozen=True)
class Stay:
    """One determination's time in a flask."""

    flask: str  # its code
    chosen_on: date
    start: datetime | None  # None if the soil is not yet in it, or the run is from paper
    end: datetime


@dataclass(frozen=True)
class SharedFlask:
    flask: str
    other: Run


@doubts_about.register
def _doubts_about_flask(shared: SharedFlask) -> Iterator[Doubt]:
    other = shared.other
    yield Doubt(
        "in-use-elsewhere",
        (shared.flask, other.number),
        Level.WARN,
        f"Pycnometer {shared.flask} is named for this sample and for {other.sample} in {other} at "
        "the same time. Choose the one that each was really in, or say how they shared it.",
        Remedy(f"Open {other}", other.get_absolute_url()),
    )


def shared_flasks(state: RunState) -> Iterator[SharedFlask]:
    if not (mine := list(_stays(state))):
        return
    if state.stored.flask_mates is None:
        load_mates([state])
    for mate in state.stored.flask_mates or ():
        together = bool(state.run.batch_id) and state.run.batch_id == mate.run.batch_id
        for theirs in _stays(RunState(mate, state.lab)):
            if any(_clash(stay, theirs, together) for stay in mine):
                yield SharedFlask(theirs.flask, mate.run)


def _clash(one: Stay, other: Stay, same_batch: bool) -> bool:
    if one.flask != other.flask:
        return False
    if same_batch and one.chosen_on == other.chosen_on:  # a batch goes through its steps together
        return True
    return bool(one.start and other.start and one.start < other.end and other.start < one.end)


def _holds_soil(step: Step) -> bool:
    drawn = step.drawing and step.drawing.shape == "flask" and step.drawing.soil
    return bool(drawn) or any(entry.holds is Holds.SOIL_AND_LIQUID for entry in step.entries)


def _stays(state: RunState) -> Iterator[Stay]:
    for number in (each.number for each in state.active):
        if not (chosen := state.pycnometer(number)):
            continue
        named = Slot(number, chosen.key)
        with_soil = [
            Slot(number, entry.key)
            for step in filter(_holds_soil, state.steps)
            for entry in step.entries
            if entry.kind is Kind.MASS and is_needed(entry)
        ]
        done = [slot for slot in with_soil if state.value(slot)]
        marks = [*done, named] if _soaks_in_it(state, chosen.key) else done
        times = [state.weighing(slot).at for slot in marks] or [state.weighing(named).at]
        end = max(times) if done == with_soil else min(clock.now(), max(times) + LEFT_FOR)
        start = min(times) if marks and not state.stated_day else None
        yield Stay(chosen.value, state.day_of(named), start, end)


def _soaks_in_it(state: RunState, key: str) -> bool:
    """Whether the soil is prepared after the flask is chosen, and so in it."""
    place = next(n for n, step in enumerate(state.steps) if key in (e.key for e in step.entries))
    return any(step.tasks for step in state.steps[place + 1 :])


def load_mates(states: Sequence[RunState]) -> None:
    """Fetch the other runs that named their flasks at about the time, in a few queries."""
    stays = {state: found for state in states if (found := list(_stays(state)))}
    if not stays:
        return
    meanwhile = Q()
    for state, own in stays.items():
        began, end = state.run.started_at, max(stay.end for stay in own)
        unfinished = Q(status__in=OPEN) | Q(status_at__gte=began)
        meanwhile |= Q(started_at__range=(began - LONGEST_RUN, end)) & unfinished
        if state.run.batch_id:
            meanwhile |= Q(batch=state.run.batch_id)
    flasks = {stay.flask for own in stays.values() for stay in own}
    naming = Reading.objects.filter(run=OuterRef("pk"), value__in=flasks)
    runs = Run.objects.filter(meanwhile, Exists(naming)).exclude(status=Status.VOIDED)
    ids = set(runs.values_list("pk", flat=True))
    known = {state.run.pk: state.stored for state in states}
    known |= {each.run.pk: each for each in stored.by_id(ids - known.keys())}
    for state, own in stays.items():
        codes = {stay.flask for stay in own}
        others = (known[pk] for pk in sorted(ids - {state.run.pk}))
        state.stored.flask_mates = [o for o in others if any(r.value in codes for r in o.readings)]
