"""Everything that relied on equipment which has failed, or on a record which was wrong."""

from collections.abc import Iterable

from django.db.models import Exists, OuterRef, Q

from density.bench import doubts
from density.bench.doubts.flasks import load_runs_sharing_flasks
from density.bench.models import OPEN, Reading, Run, Status
from density.bench.state.run_state import RunState
from density.equipment.models import Event
from density.lab.doubts import Doubt, doubts_about
from density.lab.models import Lab

from .after_issue import stored_uses
from .in_doubt_flag import could_rest_on


def certificate_ids(event: Event) -> list[int]:
    uses = stored_uses(could_rest_on(event))
    return sorted({pk for pk, use in uses if _names(event, doubts_about(use))})


def unapproved_runs(event: Event, lab: Lab) -> list[Run]:
    item = event.instrument_id
    names_it = Q(instrument=item) | Q(calibration__balance=item) | Q(calibration__thermometer=item)
    readings = Reading.objects.filter(names_it, run=OuterRef("pk"))
    runs = Run.objects.filter(Exists(readings), status__in=(*OPEN, Status.SUBMITTED))
    states = RunState.load_all(runs.order_by("pk"), lab)
    load_runs_sharing_flasks(states)
    return [s.run for s in states if s.measured_slots and _names(event, doubts.about_run(s))]


def _names(event: Event, found: Iterable[Doubt]) -> bool:
    return any(doubt.event_id == event.pk for doubt in found)
