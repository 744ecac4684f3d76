"""Words that seldom change from one run to the next, such as the name of a compaction method."""

from density.bench.models import Reading, Run, Status

from .run_state import RunState
from .slots import WHOLE_RUN, Slot

RUNS_TO_SEARCH = 60  # more than a batch that has yet to name any


def words_to_offer(state: RunState) -> tuple[str, dict[Slot, str]]:
    """The number of the last run that has any, and its words. Nothing, once this run has its own.

    They are only put in the boxes, so a person sees them before they are saved.
    """
    keys = [key for key, entry in state.entries.items() if entry.carried_over]
    if not keys or any(Slot(WHOLE_RUN, key) in state.readings_by_slot for key in keys):
        return "", {}
    readings = Reading.objects.filter(key__in=keys, determination=None)
    others = Run.objects.filter(method_id=state.method.id).exclude(status=Status.VOIDED)
    newest = list(others.order_by("-pk").values_list("pk", flat=True)[:RUNS_TO_SEARCH])
    rows = readings.filter(run__in=newest).order_by("run_id", "pk")
    by_run: dict[str, dict[Slot, str]] = {}
    for number, key, value in rows.values_list("run__number", "key", "value"):
        by_run.setdefault(number, {})[Slot(WHOLE_RUN, key)] = value
    return next(reversed(by_run.items()), ("", {}))
