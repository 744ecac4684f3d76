"""What a page of a list shows of each test. It is read from what is stored, never worked out."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from density.bench.models import Run, Status
from density.methods.catalogue import methods
from density.methods.outcome import Result
from density.results.certificates.queries import SUPERSEDED, WITHDRAWN, current_certificates
from density.results.certificates.snapshot.changes import Fact
from density.results.certificates.snapshot.reader import Conformity, SampleDetails, read_part
from density.results.models import Certificate, Checkpoint, Standing
from density.samples.models import RequestedTest, Sample, Stage

MAX_RUNS = 6  # the newest of a sample's: a reference material may have hundreds
RUN_FIELDS = ("number", "sample", "method_id", "status", "amends", "reported")
SAMPLE_FIELDS = (
    "number",
    "reference",
    "location",
    "description",
    "received_at",
    "void_reason",
    "project__code",
)


class Figure(NamedTuple):
    label: str
    text: str  # with its unit


@dataclass
class Test:
    """A run, a certificate, or a request that has no run yet."""

    name: str
    status: Status | Stage | Standing
    figures: list[Figure] = field(default_factory=list)
    is_unsigned: bool = False
    conformity: Conformity = field(default_factory=Conformity)  # only of a current certificate
    is_amended: bool = False
    in_doubt: bool = False


@dataclass
class SampleRow:
    sample: Sample
    tests: list[Test] = field(default_factory=list)
    earlier_runs: int = 0  # those that are not shown


@dataclass
class CertificateRow:
    certificate: Certificate
    known_as: str  # the sample, as it was called when this was signed
    test: Test


def sample_rows(samples: Sequence[Sample]) -> list[SampleRow]:
    """Each sample with its runs, other than voided ones, and then its tests still to start."""
    rows = {sample.pk: SampleRow(sample) for sample in samples}
    by_sample: dict[int, list[Run]] = defaultdict(list)
    for run in Run.objects.filter(sample__in=list(rows)).only(*RUN_FIELDS).order_by("pk"):
        if run.status != Status.VOIDED:
            by_sample[run.sample_id].append(run)
    shown = []
    for sample_id, runs in by_sample.items():
        shown += runs[-MAX_RUNS:]
        rows[sample_id].earlier_runs = max(len(runs) - MAX_RUNS, 0)
    for run, test in zip(shown, tests_of_runs(shown), strict=True):
        rows[run.sample_id].tests.append(test)
    for request in RequestedTest.objects.filter(sample__in=list(rows)):
        if request.stage in (Stage.NEEDS_METHOD, Stage.TO_START):
            rows[request.sample_id].tests.append(Test(str(request), Stage(request.stage)))
    return list(rows.values())


def tests_of_runs(runs: Sequence[Run]) -> list[Test]:
    """A run has figures once it is submitted, and a verdict once it is signed."""
    tests = {
        run.pk: Test(
            _method_name(run.method_id),
            Status(run.status),
            _headlines(run.reported_results),
            is_amended=bool(run.amends),
        )
        for run in runs
    }
    approved = [run.pk for run in runs if run.status == Status.APPROVED]
    certificates: Any = current_certificates().filter(run__in=approved)
    columns = ("run", "snapshot__conformity", "index__in_doubt")
    for run_id, conformity, in_doubt in certificates.values_list(*columns):
        tests[run_id].conformity = read_part(conformity or {}, Conformity)
        tests[run_id].in_doubt = bool(in_doubt)
    submitted = [run.pk for run in runs if run.status == Status.SUBMITTED]
    for run_id, figures in _as_submitted(submitted).items():
        tests[run_id].figures = figures
        tests[run_id].is_unsigned = bool(figures)
    return list(tests.values())


def _as_submitted(run_ids: Sequence[int]) -> dict[int, list[Figure]]:
    """Each run's headline results at its last submission. Release 0.1.0 kept none."""
    checkpoints = Checkpoint.objects.filter(run__in=run_ids, is_submission=True).order_by("pk")
    figures = {}
    for run_id, facts in checkpoints.values_list("run", "facts"):
        results = [Fact(*fact) for key, fact in facts.items() if key.startswith("result.")]
        figures[run_id] = [Figure(each.label, each.headline) for each in results if each.headline]
    return figures


def certificate_rows(certificates: Sequence[Certificate]) -> list[CertificateRow]:
    """Only the parts that the list shows are fetched from each snapshot."""
    found: Any = Certificate.objects.filter(pk__in=[each.pk for each in certificates])
    parts = found.annotate(is_superseded=SUPERSEDED, is_withdrawn=WITHDRAWN).values(
        "pk",
        "is_superseded",
        "is_withdrawn",
        "run__method_id",
        "run__amends",
        "index__in_doubt",
        "snapshot__sample",
        "snapshot__test__results",
        "snapshot__conformity",
    )
    by_id = {each["pk"]: each for each in parts}
    return [_certificate_row(each, by_id[each.pk]) for each in certificates]


def _certificate_row(certificate: Certificate, parts: dict[str, Any]) -> CertificateRow:
    results = [read_part(each, Result) for each in parts["snapshot__test__results"]]
    test = Test(_method_name(parts["run__method_id"]), Standing.CURRENT, _headlines(results))
    if parts["is_withdrawn"]:
        test.status = Standing.WITHDRAWN
    elif parts["is_superseded"]:
        test.status = Standing.SUPERSEDED
    else:
        test.conformity = read_part(parts["snapshot__conformity"] or {}, Conformity)
        test.is_amended = bool(parts["run__amends"])
        test.in_doubt = bool(parts["index__in_doubt"])
    sample = read_part(parts["snapshot__sample"], SampleDetails)
    return CertificateRow(certificate, sample.known_as, test)


def _method_name(method_id: str) -> str:
    """A lab may have taken a method of its own away."""
    return method.name if (method := methods().get(method_id)) else method_id


def _headlines(results: Iterable[Result]) -> list[Figure]:
    return [Figure(r.label, f"{r.value} {r.unit}".strip()) for r in results if r.headline]
