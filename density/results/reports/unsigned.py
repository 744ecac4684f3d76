"""The tests of a report's samples that have no certificate. Each is named once, with one status."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from django.db.models import F, Q

from density.bench.models import Run, Status
from density.bench.requested_work import with_runs
from density.methods.catalogue import methods
from density.results.certificates.queries import WITHDRAWN, current_certificates
from density.results.models import Certificate
from density.samples.models import OUTSTANDING, RequestedTest, Sample, Stage

from .scope import Scope
from .snapshot import Absence, MissingTest

Tally = Counter[tuple[int, str]]  # by a sample's id and a method's


def method_name(method_id: str) -> str:
    return method.name if (method := methods().get(method_id)) else method_id


def unsigned_tests(scope: Scope) -> Iterator[MissingTest]:
    """The requested tests that are not done, and any run under way that nobody requested."""
    requested = list(
        RequestedTest.objects.filter(sample__in=scope.samples).select_related("sample")
    )
    found = Run.objects.filter(sample__in=scope.samples).exclude(status=Status.VOIDED)
    runs = list(found.select_related("sample").order_by("pk"))
    moved_here, moved_away = _moved_since_signed(scope)
    cancelled = _cancelled(
        requested, moved_away + Counter((r.sample_id, r.method_id) for r in runs)
    )
    withdrawn = _withdrawn(scope)
    answering = set()
    for test, run in with_runs(requested):
        if test in cancelled:
            reason = test.cancel_reason or test.sample.void_reason
            yield _missing(test.sample, cancelled[test], Absence.CANCELLED, reason)
        elif not run and test.stage in OUTSTANDING and moved_away[test.sample_id, test.method_id]:
            moved_away[test.sample_id, test.method_id] -= 1  # it is named by its certificate
        elif not run and test.stage in OUTSTANDING and withdrawn[test.sample_id, test.method_id]:
            number = withdrawn[test.sample_id, test.method_id].pop()
            yield replace(_missing(test.sample, str(test), Absence.WITHDRAWN), certificate=number)
        elif test.stage in OUTSTANDING:
            answering.add(run)
            yield _missing(test.sample, str(test), Absence.UNFINISHED)
    for run in runs:
        is_signed = (run.status == Status.APPROVED or run.amends) and run.pk not in moved_here
        if not is_signed and run not in answering:
            yield _missing(run.sample, method_name(run.method_id), Absence.UNFINISHED)


def _missing(sample: Sample, name: str, absence: Absence, reason: str = "") -> MissingTest:
    return MissingTest(sample.number, sample.known_as, name, absence, reason)


def _withdrawn(scope: Scope) -> dict[tuple[int, str], list[str]]:
    """The numbers of the project's withdrawn certificates, by sample and method, oldest first."""
    found = Certificate.objects.filter(
        WITHDRAWN, index__project=scope.project, index__sample__in=scope.samples
    ).order_by("pk")
    numbers = defaultdict(list)
    for number, sample, method in found.values_list("number", "index__sample", "run__method_id"):
        numbers[sample, method].append(number)
    return numbers


def _moved_since_signed(scope: Scope) -> tuple[set[int], Tally]:
    """Reopened runs that are on another sample than their certificates: ids, and where from."""
    reopened = Run.objects.exclude(amends="").filter(
        Q(sample__in=scope.samples) | Q(certificates__index__sample__in=scope.samples)
    )
    moved = current_certificates().filter(~Q(run__sample=F("index__sample")), run__in=reopened)
    rows = list(moved.values_list("run", "index__sample", "run__method_id"))
    return {run for run, _, _ in rows}, Counter((sample, method) for _, sample, method in rows)


def _cancelled(requested: Sequence[RequestedTest], tested: Tally) -> dict[RequestedTest, str]:
    """Those to call cancelled, with their names: not one that went on, or was requested anew."""
    same_words: dict[tuple[int, str, str], list[RequestedTest]] = defaultdict(list)
    for test in requested:
        same_words[test.sample_id, test.method_id, test.asked_as].append(test)
    awaited = {(t.sample_id, t.method_id) for t in requested if t.stage != Stage.CANCELLED}
    found = {}
    for (sample, method, words), tests in same_words.items():
        cancelled = [test for test in tests if test.stage == Stage.CANCELLED]
        is_awaited = bool(method) and (sample, method) in awaited
        named = max(tested[sample, method], len(tests) - len(cancelled), is_awaited)
        asked = len(tests) if words else 1  # only a client asks for a repeat
        for test in cancelled[::-1][: max(asked - named, 0)]:
            found[test] = f"{test} (a repeat)" if named else str(test)
    return found
