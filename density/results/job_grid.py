"""A job's samples by its tests, each cell with its state or its result."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from density.bench.models import Batch, Run, Status
from density.bench.requested_work import with_runs
from density.bench.services.batches import MAX_SAMPLES as MAX_IN_A_BATCH
from density.lab.models import Lab
from density.methods.catalogue import methods
from density.samples.models import OUTSTANDING, Job, RequestedTest, Sample, Stage

from .certificates.queries import current_certificates
from .certificates.snapshot.reader import Conformity, read_part
from .models import Withdrawal


@dataclass(frozen=True)
class Signed:
    """A run's current certificate."""

    number: str
    conformity: Conformity
    in_doubt: bool


@dataclass
class Cell:
    method_id: str
    runs: list[tuple[Run, Signed | None]] = field(default_factory=list)  # retests too, oldest first
    unanswered: list[RequestedTest] = field(default_factory=list)  # requests that have no run
    outstanding: RequestedTest | None = None  # the first request that is still to be done
    withdrawn: list[str] = field(default_factory=list)  # certificates' numbers
    voided: Run | None = None  # the last that was, since it may be why the test is not done
    is_late: bool = False


@dataclass(frozen=True)
class Column:
    method_id: str  # blank for the requests that need a method
    name: str
    to_start: int
    batches: list[Batch]  # those with runs of this job still at the bench

    @property
    def batch_size(self) -> int:
        return min(self.to_start, MAX_IN_A_BATCH)


def grid_context(job: Job) -> dict[str, object]:
    samples = list(job.samples.order_by("pk"))
    cells = _cells(job)
    used = {method_id for _, method_id in cells}
    names = {method.id: method.name for method in methods().values() if method.id in used}
    names |= {method_id: method_id or "Other" for method_id in sorted(used - names.keys())}
    columns = [_column(key, name, cells.values()) for key, name in names.items()]
    rows: list[tuple[Sample, list[tuple[str, Cell | None]]]] = [
        (sample, [(name, cells.get((sample.pk, key))) for key, name in names.items()])
        for sample in samples
    ]
    runs = (run for cell in cells.values() for run, _ in cell.runs)
    to_sign = sum(run.status == Status.SUBMITTED for run in runs)
    return {"columns": columns, "rows": rows, "to_sign": to_sign}


def _cells(job: Job) -> dict[tuple[int, str], Cell]:
    """Each cell that has anything in it, by its sample's id and its method's."""
    cells: dict[tuple[int, str], Cell] = {}
    today, signed = Lab.current().today(), _certificates(job)
    voided: dict[tuple[int, str], Run] = {}
    for run in Run.objects.filter(sample__job=job).select_related("batch").order_by("pk"):
        if run.status == Status.VOIDED:
            voided[run.sample_id, run.method_id] = run
            continue
        cell = cells.setdefault((run.sample_id, run.method_id), Cell(run.method_id))
        cell.runs.append((run, signed.get(run.pk)))
    withdrawals = Withdrawal.objects.filter(certificate__run__sample__job=job).order_by("pk")
    columns = ("certificate__run__sample", "certificate__run__method_id", "certificate__number")
    for sample_id, method_id, number in withdrawals.values_list(*columns):
        cells.setdefault((sample_id, method_id), Cell(method_id)).withdrawn.append(number)
    tests = RequestedTest.objects.filter(sample__job=job, sample__void_reason="")
    for test, answer in with_runs(list(tests.select_related("sample__job", "assignee"))):
        cell = cells.setdefault((test.sample_id, test.method_id), Cell(test.method_id))
        cell.is_late |= test.is_late(today)
        if not answer and not (cell.runs and test.stage == Stage.CANCELLED):
            cell.unanswered.append(test)
        if test.stage in OUTSTANDING and not cell.outstanding:
            cell.outstanding = test
            cell.voided = None if cell.withdrawn else voided.get((test.sample_id, test.method_id))
    return cells


def _certificates(job: Job) -> dict[int, Signed]:
    """By the id of its run. Only the conformity is fetched from each snapshot."""
    rows: Any = current_certificates().filter(run__sample__job=job)
    columns = ("run", "number", "snapshot__conformity", "index__in_doubt")
    return {
        run_id: Signed(number, read_part(conformity or {}, Conformity), bool(in_doubt))
        for run_id, number, conformity, in_doubt in rows.values_list(*columns)
    }


def _column(method_id: str, name: str, cells: Iterable[Cell]) -> Column:
    own = [cell for cell in cells if cell.method_id == method_id]
    to_start = sum(any(test.stage == Stage.TO_START for test in cell.unanswered) for cell in own)
    runs = (run for cell in own for run, _ in cell.runs if run.is_open and not run.amends)
    batches = dict.fromkeys(run.batch for run in runs if run.batch)
    return Column(method_id, name, to_start, list(batches))
