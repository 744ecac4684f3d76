"""A sample's other runs, and which of them a run repeats."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.db.models import Q, QuerySet

from density.lab import audit
from density.lab.models import Lab
from density.samples.models import Sample
from density.samples.queries import samples_named

from .models import Run, Status
from .state import earlier_results
from .state.earlier_results import describe_results
from .state.records import load_records
from .state.run_state import RunState, once_per_state

MAX_RUNS = 20  # the newest: a reference material may have hundreds


@dataclass(frozen=True)
class OtherRun:
    run: Run
    figures: str  # what it gives, or gave before it was voided or emptied; blank if nothing

    @property
    def is_under_way(self) -> bool:
        return self.run.status not in (Status.APPROVED, Status.VOIDED)

    def __str__(self) -> str:
        return f"{self.run} ({self.run.get_status_display().lower()})"


def runs_it_could_repeat(sample: Sample, method_id: str, named: str, lab: Lab) -> list[OtherRun]:
    """The runs that a new one could repeat: the sample's own, and any of its project's `named`."""
    wanted = Q(sample=sample)
    if named.isprintable():
        wanted |= Q(number=named, sample__project=sample.project_id)
    return _with_figures(Run.objects.filter(wanted, method_id=method_id), lab)


def related_runs(run: Run, lab: Lab) -> list[OtherRun]:
    """The sample's other runs by any method, newest first.

    With them are this run's retests, runs moved off its sample, and voided runs of a sample that
    was registered again.
    """
    moves = audit.history(run.sample).filter(code="run-moved-away")
    numbers = [figures["run"] for figures in moves.values_list("figures", flat=True)]
    related = Q(sample=run.sample_id) | Q(repeats=run) | Q(pk=run.repeats_id or 0)
    sample = run.sample
    named = samples_named(sample.project_id, sample.reference, sample.location)
    duplicates = named.filter(depth=sample.depth).order_by("-pk")
    if ids := [pk for pk in duplicates.values_list("pk", flat=True)[:MAX_RUNS] if pk != sample.pk]:
        related |= Q(sample__in=ids, status=Status.VOIDED)
    if numbers:
        related |= Q(number__in=numbers)
    return _with_figures(Run.objects.filter(related).exclude(pk=run.pk), lab)


@once_per_state
def related_to(state: RunState) -> list[OtherRun]:
    """`related_runs`, for a run that is both checked and shown."""
    return related_runs(state.run, state.lab)


def _with_figures(runs: QuerySet[Run], lab: Lab) -> list[OtherRun]:
    newest = list(runs.select_related("sample").order_by("-pk")[:MAX_RUNS])
    figures = {run.pk: earlier_results.join_results(run.reported_results) for run in newest}
    if unsigned := [run.pk for run in newest if not run.reported]:
        for state in (RunState(records, lab) for records in load_records(unsigned)):
            counted = [each.number for each in state.active_determinations]
            last_results = earlier_results.with_last_results(state, counted)
            figures[state.run.pk] = describe_results(last_results)
    return [OtherRun(run, figures[run.pk]) for run in newest]


def is_reference_material(sample: Sample) -> bool:
    """Whether it is a reference material, whose repeated tests are not retests."""
    return sample.reference_materials.exists()


def repeated_run(run: Run, others: Sequence[OtherRun]) -> Run | None:
    """The run that this one repeats: the one it names, or else the last to give a result.

    That must be an earlier run of the same sample, by the same method.
    """
    if run.repeats_id or run.is_separate:
        return run.repeats
    same = (run.sample_id, run.method_id)
    for other in others:
        alike = (other.run.sample_id, other.run.method_id) == same
        if alike and other.figures and other.run.pk < run.pk:
            return None if is_reference_material(run.sample) else other.run
    return None
