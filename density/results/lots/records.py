"""Reading the tests of a lot's samples, with their retests, and those that were lost."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from statistics import mean

from django.db.models import Q, QuerySet

from density.bench.models import Run, Status
from density.bench.state.earlier_results import with_last_results
from density.bench.state.records import RunRecords, load_records
from density.bench.state.run_state import RunState
from density.lab.models import AuditEntry, Lab, User
from density.methods.catalogue import methods
from density.methods.rounding import digits
from density.results.models import Certificate, Standing
from density.results.reports.retests import samples_retested_on
from density.samples.models import Sample

from .summary import Part


@dataclass(frozen=True)
class Loss:
    """How a result ceased to be the lot's."""

    part: Part
    reason: str
    by: User | None
    at: datetime


@dataclass(eq=False)
class LotTest:
    """A run, as a test of one sample."""

    run: Run
    sample: Sample
    certificate: Certificate | None = None  # the last that was signed for this sample
    values: dict[str, str] = field(default_factory=dict)  # by the result's key
    loss: Loss | None = None
    repeats: "LotTest | None" = None

    @property
    def is_approved(self) -> bool:
        return bool(self.certificate) and not self.loss

    @property
    def original(self) -> "LotTest":
        """The first test of its line of retests."""
        return self.repeats.original if self.repeats else self


def load_tests(samples: Sequence[Sample], project_id: int, lab: Lab) -> list[LotTest]:
    """These samples' tests and all their retests, oldest first.

    A run that was voided or moved before it gave any result is left out.
    """
    own = {sample.pk for sample in samples}
    retested_on = samples_retested_on(Run.objects.filter(sample__in=own)) - own
    by_id = {each.pk: each for each in samples} | Sample.objects.in_bulk(retested_on)
    tests = sorted(_tests_of(by_id), key=lambda test: test.run.pk)
    _lose_those_of_other_projects(tests, project_id)
    _add_unsigned_values(tests, lab)
    tests = _linked(tests)
    return [test for test in tests if test.original.sample.pk in own]


def _tests_of(samples: dict[int, Sample]) -> Iterator[LotTest]:
    """A certificate stays with the sample that it was signed for, until it is replaced."""
    signed = Certificate.objects.filter(index__sample__in=samples)
    signed = signed.select_related("index", "successor", "withdrawal__by")
    last_signed = {(c.run_id, c.index.sample_id): c for c in signed.defer("successor__snapshot")}
    entries = _history(samples).filter(code="run-moved-away")
    moves = {(entry.figures["run"], entry.record_id): entry for entry in entries}
    runs = Run.objects.filter(Q(sample__in=samples) | Q(number__in=[run for run, _ in moves]))
    for run in runs.filter(method_id__in=methods()).select_related("status_by"):
        former = [sample_id for number, sample_id in moves if number == run.number]
        for sample_id in (pk for pk in dict.fromkeys([*former, run.sample_id]) if pk in samples):
            certificate = last_signed.get((run.pk, sample_id))
            loss = _loss(run, sample_id, certificate, moves.get((run.number, sample_id)))
            results = certificate.signed.test.results if certificate else []
            values = {result.key: result.value for result in results}
            yield LotTest(run, samples[sample_id], certificate, values, loss)


def _history(sample_ids: Collection[int]) -> QuerySet[AuditEntry]:
    entries = AuditEntry.objects.filter(kind=Sample._meta.label_lower, record_id__in=sample_ids)
    return entries.select_related("by").order_by("pk")


def _loss(
    run: Run, sample_id: int, certificate: Certificate | None, move: AuditEntry | None
) -> Loss | None:
    if certificate and certificate.standing == Standing.CURRENT:
        return None
    if certificate and certificate.standing == Standing.WITHDRAWN:
        withdrawal = certificate.withdrawal
        return Loss(Part.WITHDRAWN, withdrawal.reason, withdrawal.by, withdrawal.at)
    if move and (certificate or run.sample_id != sample_id):
        return Loss(Part.MOVED, move.reason, move.by, move.at)
    if run.status == Status.VOIDED:
        return Loss(Part.VOIDED, run.status_reason, run.status_by, run.status_at)
    return None


def _add_unsigned_values(tests: Sequence[LotTest], lab: Lab) -> None:
    """Work out what lost runs gave, and those under way that another run could be repeating."""
    alike = Counter((test.sample.pk, test.run.method_id) for test in tests)
    unsigned = [
        test
        for test in tests
        if not test.values and (test.loss or alike[test.sample.pk, test.run.method_id] > 1)
    ]
    work_out_values(unsigned, lab)


def work_out_values(unsigned: Sequence[LotTest], lab: Lab) -> None:
    for test, records in zip(unsigned, load_records([t.run.pk for t in unsigned]), strict=True):
        test.values = _last_values(records, test.loss, lab)


def _last_values(records: RunRecords, loss: Loss | None, lab: Lab) -> dict[str, str]:
    """What a run gives, or last gave before it was emptied or lost.

    If a stop bars its results, they are the means of its sound determinations.
    """
    if loss:
        records = replace(records, readings=[r for r in records.readings if r.at <= loss.at])
    state = RunState(records, lab)
    outcome = with_last_results(state, [d.number for d in state.active_determinations]).outcome
    if outcome.results:
        return {result.key: result.value for result in outcome.results}
    return {
        output.key: digits(mean(each.values()), 1 if output.unit == "%" else 3)
        for output in state.method.outputs
        if (each := outcome.each.get(output.key))
    }


def _lose_those_of_other_projects(tests: Sequence[LotTest], project_id: int) -> None:
    """A certificate that was signed for this project counts, in doubt, until it is amended."""
    gone = [
        test
        for test in tests
        if not test.loss
        and (test.certificate.index if test.certificate else test.sample).project_id != project_id
    ]
    if not gone:
        return
    corrections = _history({test.sample.pk for test in gone}).filter(code="corrected")
    moves = {
        e.record_id: e for e in corrections if "project" in e.figures.get("fields", "").split()
    }
    for test in gone:
        if test.sample.project_id != project_id and (move := moves.get(test.sample.pk)):
            test.loss = Loss(Part.MOVED, move.reason, move.by, move.at)
            test.certificate = None  # it may be another client's


def _linked(tests: Sequence[LotTest]) -> list[LotTest]:
    """The tests, each with what it repeats. That looks past a run which came to nothing."""
    kept: list[LotTest] = []
    stands_for: dict[int | str | None, LotTest | None] = {}  # by a run's id, and by its number
    for test in tests:
        run = test.run
        if test.certificate:
            named = test.certificate.signed.repeats
            test.repeats = stands_for.get(named.run) if named else None
        elif run.repeats_id or run.is_separate:
            test.repeats = stands_for.get(run.repeats_id)
        else:
            same = (test.sample, run.method_id)
            earlier = (t for t in reversed(kept) if (t.sample, t.run.method_id) == same)
            test.repeats = next((t for t in earlier if t.values), None)
        is_nothing = test.loss and not test.values
        stands_for[run.pk] = stands_for[run.number] = test.repeats if is_nothing else test
        if not is_nothing:
            kept.append(test)
    return kept
