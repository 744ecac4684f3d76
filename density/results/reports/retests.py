"""Which signed test a retest repeats, however many runs between them came to nothing."""

from collections.abc import Collection

from django.db.models import Exists, OuterRef, QuerySet

from density.bench.models import Run
from density.bench.other_runs import related_runs, repeated_run
from density.lab.models import Lab
from density.results.certificates.queries import current_certificates


def signed_origins(run_numbers: Collection[str]) -> dict[str, str]:
    """For each of these runs that has no current certificate, the last before it that has one.

    That is the run that it repeats, or that one's, and so on. With none, it is left out.
    """
    is_signed = Exists(current_certificates().filter(run=OuterRef("pk")))
    unsigned = Run.objects.filter(~is_signed, number__in=run_numbers)
    return {run.number: origin.number for run in unsigned if (origin := _signed_origin(run))}


def _signed_origin(run: Run) -> Run | None:
    seen = {run}
    while (earlier := _repeated(run)) and earlier not in seen:
        if current_certificates().filter(run=earlier).exists():
            return earlier
        seen.add(run := earlier)
    return None


def _repeated(run: Run) -> Run | None:
    earlier = Run.objects.filter(sample=run.sample_id, method_id=run.method_id, pk__lt=run.pk)
    must_look = not run.repeats_id and earlier.exists()  # which works out other runs' results
    return repeated_run(run, related_runs(run, Lab.current()) if must_look else [])


def runs_and_retests(runs: QuerySet[Run]) -> set[str]:
    """The numbers of these runs, of those that were started as their retests, and so on."""
    found = set(runs.values_list("number", flat=True))
    while True:
        runs = Run.objects.filter(repeats__in=runs)
        if not (new := set(runs.values_list("number", flat=True)) - found):
            return found
        found |= new


def samples_retested_on(runs: QuerySet[Run]) -> set[int]:
    """The ids of the samples that may hold a retest of these runs, or a retest of such a retest."""
    found: set[int] = set()
    while new := set(Run.objects.filter(repeats__in=runs).values_list("sample", flat=True)) - found:
        found |= new
        runs = Run.objects.filter(sample__in=new)
    return found
