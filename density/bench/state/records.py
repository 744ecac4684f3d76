"""Fetching all that is stored of some runs, in a few queries however many there are."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from django.db.models import OuterRef, QuerySet, Subquery

from density.bench.models import Concession, Determination, FindingComment, Reading, Run, Timer
from density.core.prepared import Prepared
from density.core.transactions import current_transaction
from density.equipment.models import Instrument
from density.equipment.services.inventory import with_logs_by_id
from density.lab.models import User


def _one_of(rows: QuerySet[Any]) -> Subquery:
    return Subquery(rows.filter(run=OuterRef("pk")).order_by().values("pk")[:1])


_running = Timer.objects.filter(stopped_at=None)
# Most runs have none of these, and so need no query for them.
_runs = Run.objects.select_related("sample__project__client").annotate(
    a_timer=_one_of(_running),
    a_comment=_one_of(FindingComment.objects.all()),
    a_concession=_one_of(Concession.objects.all()),
)
_BY_ID, _BY_NUMBER = Prepared(_runs, "pk"), Prepared(_runs, "number")
_DETERMINATIONS = Prepared(Determination.objects.all(), "run")
_READINGS = Prepared(Reading.objects.all(), "run")
_TIMERS = Prepared(_running.order_by("beaker", "pk"), "run")
_COMMENTS = Prepared(FindingComment.objects.all(), "run")
_CONCESSIONS = Prepared(Concession.objects.order_by("pk"), "run")
_PEOPLE = Prepared(User.objects.all(), "pk")


@dataclass
class RunRecords:
    run: Run
    transaction: object = field(
        default_factory=current_transaction
    )  # the `write_transaction` that it was read in
    determinations: list[Determination] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)
    timers: list[Timer] = field(default_factory=list)  # those that are running
    comments: list[FindingComment] = field(default_factory=list)
    concessions: list[Concession] = field(default_factory=list)
    on_offer: dict[str, list[Instrument]] = field(default_factory=dict)  # by kind, once asked for
    runs_sharing_flasks: "list[RunRecords] | None" = (
        None  # runs that may have shared a flask, once asked for
    )


def load_records(ids: Collection[int]) -> list[RunRecords]:
    """In the order given."""
    found = _complete(_BY_ID(ids))
    return [found[pk] for pk in ids]


def load_records_by_number(number: str) -> RunRecords | None:
    return next(iter(_complete(_BY_NUMBER([number])).values()), None)


def _complete(runs: list[Any]) -> dict[int, RunRecords]:
    found = {run.pk: RunRecords(run) for run in runs}
    # Readings first: a determination is added before its readings, so none can be missing.
    readings, determinations = _READINGS(found), _DETERMINATIONS(found)
    comments = _COMMENTS([run.pk for run in runs if run.a_comment])
    concessions = _CONCESSIONS([run.pk for run in runs if run.a_concession])
    signed: list[Reading | FindingComment | Concession] = [*readings, *comments, *concessions]
    ids = {each.by_id for each in signed} | {run.status_by_id for run in runs}
    ids |= {each.set_aside_by_id for each in determinations if each.set_aside_by_id}
    people = {person.pk: person for person in _PEOPLE(ids)}
    equipment = with_logs_by_id({each.instrument_id for each in readings if each.instrument_id})

    for run in runs:
        run.status_by = people[run.status_by_id]
    for each in signed:
        each.by = people[each.by_id]
    for determination in determinations:
        if determination.set_aside_by_id:
            determination.set_aside_by = people[determination.set_aside_by_id]
        found[determination.run_id].determinations.append(determination)
    for reading in readings:
        if reading.instrument_id:
            reading.instrument = instrument = equipment[reading.instrument_id]
            for weighed in (
                e.pycnometer_calibration for e in instrument.all_events if reading.calibration_id
            ):
                if weighed and weighed.pk == reading.calibration_id:
                    reading.calibration = weighed
        found[reading.run_id].readings.append(reading)
    for timer in _TIMERS([run.pk for run in runs if run.a_timer]):
        timer.run = found[timer.run_id].run
        found[timer.run_id].timers.append(timer)
    for comment in comments:
        found[comment.run_id].comments.append(comment)
    for concession in concessions:
        found[concession.run_id].concessions.append(concession)
    return found
