"""Reading the tests of a lot's samples, with their retests, and those that were lost."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from django.db.models import Q

from density.bench.models import Run, Status
from density.bench.state.records import load_records
from density.lab.models import AuditEntry, Lab, User
from density.methods.catalogue import methods
from density.results.models import Certificate, LostResult, Standing
from density.results.reports.retests import samples_retested_on
from density.samples.models import Project, Sample

from .lost_figures import last_values, set_aside_values
from .summary import Part

SETTING_ASIDE = ("set-aside", "set-point-aside")  # the codes of audit entries


@dataclass(frozen=True)
class Loss:
    """How a result ceased to be the lot's."""

    key: str  # it names this loss for good
    part: Part
    reason: str
    by: User | None
    at: datetime
    set_aside: tuple[int, ...] = ()  # the determinations' numbers


@dataclass(eq=False)
class LotTest:
    """A run, as a test of one sample. What it has set aside is a further test, which is lost."""

    run: Run
    sample: Sample
    certificate: Certificate | None = None  # the last that was signed for this sample and project
    values: dict[str, str] = field(default_factory=dict)  # by the result's key
    loss: Loss | None = None
    repeats: "LotTest | None" = None
    first_signed: int = 0  # the id of its first certificate, which amendments do not change

    @property
    def is_approved(self) -> bool:
        return bool(self.certificate) and not self.loss

    @property
    def is_set_aside(self) -> bool:
        return bool(self.loss and self.loss.set_aside)

    @property
    def has_moved(self) -> bool:
        """Whether its run has proved to be of another sample."""
        return bool(self.loss and self.loss.part == Part.MOVED) and self.run.sample != self.sample

    @property
    def descent(self) -> "list[LotTest]":
        """The first test of its line of retests, and so on down to itself."""
        return [*(self.repeats.descent if self.repeats else []), self]

    @property
    def original(self) -> "LotTest":
        return self.descent[0]


def load_tests(
    samples: Sequence[Sample], project: Project, decided: Collection[int], lab: Lab
) -> tuple[list[LotTest], list[LostResult]]:
    """These samples' tests, their retests and what they repeat, oldest first.

    A run that was voided or moved before it gave any result is left out. With them come the
    figures of any loss that is not stored yet. `decided` has the ids of retests that were decided
    on: their certificates are read even while an amendment is moving them.
    """
    own = {sample.pk for sample in samples}
    runs = Run.objects.filter(sample__in=own)
    signed = Certificate.objects.filter(run__in=decided).values_list("index__sample", flat=True)
    linked = (samples_retested_on(runs) | _samples_repeated_by(own) | set(signed)) - own
    by_id = {each.pk: each for each in samples} | Sample.objects.in_bulk(linked)
    tests = list(_Reader(by_id, project).tests())
    unstored = _add_unsigned_values(tests, lab)
    tests = _linked(tests)
    ours = [test for test in tests if any(each.sample.pk in own for each in test.descent)]
    wanted = {each for test in ours for each in test.descent}
    return [test for test in tests if test in wanted], unstored


def _samples_repeated_by(sample_ids: set[int]) -> set[int]:
    found, new = set(sample_ids), sample_ids
    while new:
        repeated = Run.objects.filter(retests__sample__in=new)
        new = set(repeated.values_list("sample", flat=True)) - found
        found |= new
    return found


class _Reader:
    """It reads nothing that was done on a sample after that left the project."""

    def __init__(self, samples: dict[int, Sample], project: Project) -> None:
        self.samples, self.project = samples, project
        signed = Certificate.objects.filter(index__sample__in=samples, index__project=project)
        signed = signed.select_related("index", "successor", "withdrawal__by")
        self.signed: dict[tuple[int, int], list[Certificate]] = defaultdict(list)
        for each in signed.defer("successor__snapshot").order_by("pk"):
            self.signed[each.run_id, each.index.sample_id].append(each)
        codes = ("run-moved-away", "run-moved-here", "corrected")
        history = _entries(Sample, list(samples), codes)
        self.moves: dict[tuple[str, int], list[AuditEntry]] = defaultdict(list)
        for entry in (each for each in history if each.code != "corrected"):
            self.moves[entry.figures["run"], entry.record_id].append(entry)
        self.departures = _departures(history, project)

    def tests(self) -> Iterator[LotTest]:
        wanted = Q(sample__in=self.samples) | Q(number__in=[run for run, _ in self.moves])
        found = Run.objects.filter(wanted, method_id__in=methods())
        runs = list(found.select_related("status_by", "sample").order_by("pk"))
        set_aside = defaultdict(list)
        for entry in _entries(Run, [run.pk for run in runs], SETTING_ASIDE):
            set_aside[entry.record_id].append(entry)
        for run in runs:
            former = [pk for number, pk in self.moves if number == run.number]
            ids = [pk for pk in former if pk != run.sample_id] + [run.sample_id]
            stays = (self._test(run, self.samples[pk]) for pk in ids if pk in self.samples)
            tests = [test for test in stays if test]
            yield from _set_aside_from(tests, set_aside[run.pk])
            yield from tests

    def _test(self, run: Run, sample: Sample) -> LotTest | None:
        """A certificate stays with the sample and project that it names, until it is replaced."""
        issues = self.signed[run.pk, sample.pk]
        certificate = issues[-1] if issues else None
        moves = self.moves.get((run.number, sample.pk), [])
        away = [each for each in moves if each.code == "run-moved-away"]
        loss = _loss(run, sample, certificate, away[-1] if away else None)
        stands = certificate and certificate.standing in (Standing.CURRENT, Standing.WITHDRAWN)
        if sample.project_id != self.project.pk and not stands:
            if not (left := self.departures.get(sample.pk)) or run.started_at > left.at:
                return None
            since = [each.code for each in moves if each.pk > left.pk]
            if since[:1] == ["run-moved-here"]:
                return None
            if not loss or loss.at > left.at:
                loss = _moved(run, left)
        results = certificate.signed.test.results if certificate else []
        values, first = {r.key: r.value for r in results}, issues[0].pk if issues else 0
        return LotTest(run, sample, certificate, values, loss, first_signed=first)


def _entries(model: type[Run | Sample], ids: list[int], codes: Sequence[str]) -> list[AuditEntry]:
    entries = AuditEntry.objects.filter(kind=model._meta.label_lower, record_id__in=ids)
    return list(entries.filter(code__in=codes).select_related("by").order_by("pk"))


def _departures(history: Sequence[AuditEntry], project: Project) -> dict[int, AuditEntry]:
    """By a sample's id, the correction that took it from the project.

    The trail has a project's name of the day. So if none has this name, it is the last move.
    """
    moves = [each for each in history if "project" in each.figures.get("fields", "").split()]
    named = [each for each in moves if any(was == str(project) for _, was, _ in each.changes)]
    return {each.record_id: each for each in (*moves, *named)}


def _loss(
    run: Run, sample: Sample, certificate: Certificate | None, move: AuditEntry | None
) -> Loss | None:
    if certificate and certificate.standing == Standing.CURRENT:
        return None
    if certificate and certificate.standing == Standing.WITHDRAWN:
        ended = certificate.withdrawal
        return Loss(f"{run}-withdrawn", Part.WITHDRAWN, ended.reason, ended.by, ended.at)
    if move and (certificate or run.sample_id != sample.pk):
        return _moved(run, move)
    if run.status == Status.VOIDED:
        return Loss(f"{run}-voided", Part.VOIDED, run.status_reason, run.status_by, run.status_at)
    return None


def _moved(run: Run, entry: AuditEntry) -> Loss:
    return Loss(f"{run}-moved-{entry.pk}", Part.MOVED, entry.reason, entry.by, entry.at)


def _set_aside_from(stays: Sequence[LotTest], entries: Sequence[AuditEntry]) -> Iterator[LotTest]:
    """A test for each group of one run's set-aside determinations that is enough for a result."""
    size = stays[0].run.method.fewest_determinations if stays else 1
    for end in range(size, len(entries) + 1, size):
        last = entries[end - 1]
        numbers = tuple(int(each.figures["number"]) for each in entries[end - size : end])
        if since := [test for test in stays if not test.loss or test.loss.at >= last.at]:
            run, sample = since[-1].run, since[-1].sample
            key = f"{run}-set-aside-{last.pk}"
            loss = Loss(key, Part.SET_ASIDE, last.reason, last.by, last.at, numbers)
            yield LotTest(run, sample, loss=loss)


def _add_unsigned_values(tests: Sequence[LotTest], lab: Lab) -> list[LostResult]:
    """Add what lost runs gave, and those under way that another run could be repeating."""
    lost = {test.loss.key: test for test in tests if test.loss and not test.certificate}
    for stored in LostResult.objects.filter(key__in=lost):
        lost.pop(stored.key).values = stored.values
    alike = Counter((test.sample.pk, test.run.method_id) for test in tests)
    under_way = [test for test in tests if not test.loss and not test.certificate]
    repeated = [test for test in under_way if alike[test.sample.pk, test.run.method_id] > 1]
    work_out_values([*lost.values(), *repeated], lab)
    return [LostResult(key=key, values=test.values) for key, test in lost.items()]


def work_out_values(unsigned: Sequence[LotTest], lab: Lab) -> None:
    for test, records in zip(unsigned, load_records([t.run.pk for t in unsigned]), strict=True):
        if test.loss and test.loss.set_aside:
            test.values = set_aside_values(records, lab, test.loss.at, test.loss.set_aside)
        else:
            test.values = last_values(records, lab, test.loss.at if test.loss else None)


def _linked(tests: Sequence[LotTest]) -> list[LotTest]:
    """The tests, each with what it repeats, but for those that came to nothing."""
    for position, test in enumerate(tests):
        same = [t for t in tests[:position] if t.run.method_id == test.run.method_id]
        test.repeats = _repeated(test, [t for t in reversed(same) if t.run != test.run])
    _link_those_signed_late(tests)
    return [test for test in tests if test.values or not test.loss]


def _link_those_signed_late(tests: Sequence[LotTest]) -> None:
    """A sample gives one result, unless someone has said that a test of it is separate.

    A run that was started first may be finished last, or be moved here. No certificate then
    names the other, so the one that was signed later is taken as the retest.
    """
    originals = (t for t in tests if t.certificate and not t.repeats and not t.run.is_separate)
    first: dict[tuple[Sample, str], LotTest] = {}
    for test in sorted(originals, key=lambda test: test.first_signed):
        if not test.has_moved:
            original = first.setdefault((test.sample, test.run.method_id), test)
            test.repeats = None if original is test else original


def _repeated(test: LotTest, earlier: Sequence[LotTest]) -> LotTest | None:
    """What it repeats of the `earlier` tests by its method, which are newest first.

    Sharing a sample makes a retest only while both runs are on that sample.
    """
    run = test.run
    beside = [t for t in earlier if t.sample == test.sample and not t.is_set_aside]
    if test.certificate:
        if not (signed := test.certificate.signed.repeats):
            return None
        is_shared = signed.sample == test.sample.number
        named = [t for t in (beside if is_shared else earlier) if t.run.number == signed.run]
        if is_shared and named and named[0].has_moved:
            return named[0].repeats if named[0].repeats in beside else None
        return _past_nothing(named)
    if run.repeats_id or run.is_separate:
        return _past_nothing([t for t in earlier if t.run.pk == run.repeats_id])
    return next((t for t in beside if t.values and not t.has_moved), None)


def _past_nothing(of_one_run: Sequence[LotTest]) -> LotTest | None:
    """The first of these that stands or gave a result, or else what their run repeats."""
    if not of_one_run:
        return None
    return next((t for t in of_one_run if t.values or not t.loss), of_one_run[0].repeats)
