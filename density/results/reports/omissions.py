"""What a report leaves out: the tests that it must name, and what its signer must accept."""

from collections.abc import Collection, Iterator, Sequence

from django.db.models import QuerySet

from density.bench.models import Run
from density.lab.models import AuditEntry
from density.methods.conformity import Verdict
from density.results.certificates.queries import current_certificates, project_certificates
from density.results.models import Certificate, Report
from density.samples.models import Job, Sample

from .queries import to_settle_first
from .retests import samples_retested_on
from .scope import Candidate, Scope, as_candidates
from .snapshot import Absence, MissingTest, ReportContent
from .unsigned import method_name, unsigned_tests

MAX_NAMED = 10


def linked_elsewhere(scope: Scope, included: Sequence[Candidate]) -> list[Candidate]:
    """Certificates of other samples that repeat a test in the report, or that one repeats."""
    runs, repeated = {each.test.run for each in included}, {each.test.repeats for each in included}
    first_tests = list(Run.objects.filter(number__in=repeated).values_list("pk", flat=True))
    retests = Run.objects.filter(
        sample__in=samples_retested_on(Run.objects.filter(number__in=runs))
    )
    ids = [*first_tests, *retests.values_list("pk", flat=True)]
    near = project_certificates(scope.project).filter(run__in=ids)
    others = as_candidates(near.exclude(index__sample__in=scope.samples), scope.project)
    return [each for each in others if each.test.run in repeated or each.test.repeats in runs]


def missing_tests(
    scope: Scope, left_out: Sequence[Candidate], offered: Collection[str]
) -> list[MissingTest]:
    signed = [_with_certificate(each, was_offered=each.number in offered) for each in left_out]
    return [*signed, *unsigned_tests(scope)]


def _with_certificate(candidate: Candidate, *, was_offered: bool) -> MissingTest:
    """A pass is not given, since nothing that it rests on is. Any other verdict is."""
    test, is_ours = candidate.test, candidate.absence != Absence.OTHER_PROJECT
    verdict = test.conformity.verdict
    return MissingTest(
        test.sample.number,
        test.sample.known_as if is_ours else "",
        method_name(test.method.id),
        candidate.absence,
        certificate=test.certificate if is_ours else "",
        verdict=verdict if is_ours and verdict != Verdict.PASS else "",
        was_offered=was_offered,
    )


def warnings(
    scope: Scope, included: Sequence[Candidate], left_out: Sequence[Candidate]
) -> Iterator[str]:
    """The omissions that could mislead a client."""
    repeated_by = {each.test.repeats: each.number for each in included}
    by_run = {each.test.run: each.number for each in included}
    failed = [each.number for each in left_out if each.test.conformity.verdict == Verdict.FAIL]
    if failed:
        yield f"It leaves out what failed its specification: {first_few(failed)}."
    for each in left_out:
        if retest := repeated_by.get(each.test.run):
            yield f"It has the retest {retest}, but not {each.number}, which that repeats."
        if first := by_run.get(each.test.repeats):
            yield f"It has {first}, but not its retest {each.number}."
    named = {each.number for each in (*included, *left_out)}
    for words, certificates in _beyond_the_samples(scope):
        failures = certificates.filter(snapshot__conformity__verdict=Verdict.FAIL.value)
        if numbers := [n for n in failures.values_list("number", flat=True) if n not in named]:
            named.update(numbers)
            yield f"{words}: {first_few(numbers)}."


def dropped_for_doubt(report: Report, new: ReportContent) -> Iterator[str]:
    """What its amendment would lose only because a doubt, an amendment or a lot is still open."""
    unsettled = {each.signed.run: each.number for each in to_settle_first(report)}
    old = report.signed
    if tests := [unsettled[test.run] for test in old.tests if test.run in unsettled]:
        yield f"It takes out what is only in doubt, or being amended: {first_few(tests)}."
    given = {lot.id for lot in new.lots if not lot.why_withheld}
    unfinished = {lot.id for lot in new.lots if lot.awaited}
    for lot in old.lots:
        is_dropped = not lot.why_withheld and lot.id not in given
        is_for_now = lot.id in unfinished or any(each.run in unsettled for each in lot.entries)
        if is_dropped and is_for_now:
            what = "verdict on" if lot.verdict else "statistics of"
            yield f"It takes out the {what} “{lot.name}”."


def _beyond_the_samples(scope: Scope) -> Iterator[tuple[str, QuerySet[Certificate]]]:
    """Certificates that a client could expect in the report, with the words for a failure."""
    current = current_certificates().order_by("pk")
    if scope.replaces:
        old = scope.replaces.signed
        numbers = [each.certificate for each in old.tests] + [m.certificate for m in old.missing]
        runs = Certificate.objects.filter(number__in=numbers).values("run")
        yield "It takes out what failed its specification", current.filter(run__in=runs)
    jobs = (
        [scope.job] if scope.job else list(Job.objects.filter(pk__in=scope.samples.values("job")))
    )
    if not scope.job:
        others = current.filter(index__project=scope.project, index__sample__job__in=jobs)
        yield "Other samples of the same job failed their specification", others
    if left := _samples_that_left(jobs):
        words = "Samples that have left the job failed their specification"
        yield words, current.filter(index__sample__in=left)


def _samples_that_left(jobs: Sequence[Job]) -> list[Sample]:
    """Those that were in one of these jobs, and are now in none of them."""
    entries = AuditEntry.objects.filter(
        kind=Job._meta.label_lower, record_id__in=[job.pk for job in jobs], code="sample-left"
    )
    numbers = {figures["sample"] for figures in entries.values_list("figures", flat=True)}
    return list(Sample.objects.filter(number__in=numbers).exclude(job__in=jobs))


def first_few(numbers: Sequence[str]) -> str:
    more = len(numbers) - MAX_NAMED
    return ", ".join(numbers[:MAX_NAMED]) + (f" and {more} more" if more > 0 else "")
