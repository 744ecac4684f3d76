"""Filling a large demo quickly, by copying a few approved runs that were made in the usual way.

Each copy has its own sample, readings, certificate and place in the ledger, so it can be opened,
printed, amended and verified like any other. Each round of the patterns is a finished job.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import cache, partial
from types import SimpleNamespace
from typing import Any, NamedTuple, TypeVar
from uuid import uuid4

from django.core.management.color import no_style
from django.db import connection, connections, models
from django.db.models import Max
from django.db.models.base import ModelState

from density.bench.models import Determination, FindingComment, Reading, Run
from density.bench.state.records import RunRecords, load_records
from density.core import bulk
from density.core.base_models import AppendOnly, appended
from density.lab import audit, clock
from density.lab.models import AuditEntry
from density.lab.numbering import next_numbers
from density.results.certificates import check_codes
from density.results.models import Certificate, CertificateIndex, CertificateUse
from density.samples.jobs import NewSample
from density.samples.models import Job, RequestedTest, Sample

from . import jobs
from .empty_lab import DemoLab
from .runs import DemoRun
from .weighings import RECIPES, Recipe

M = TypeVar("M", bound=models.Model)
EACH_METHOD = 4
PATTERNS = EACH_METHOD * len(RECIPES)
AT_A_TIME = 25 * PATTERNS
_TABLES = (
    Job,
    Sample,
    RequestedTest,
    Run,
    Determination,
    Reading,
    FindingComment,
    Certificate,
    CertificateUse,
    AuditEntry,
)


class Pattern(NamedTuple):
    request: RequestedTest
    records: RunRecords
    certificate: Certificate
    uses: list[CertificateUse]


def add(demo: DemoLab, count: int) -> None:
    """Add `count` approved runs, and at least `PATTERNS`. Call it inside `write_transaction()`."""
    if connection.vendor == "sqlite":
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA cache_size = -300000")  # KiB, or the indexes spill to disk
    recipes = RECIPES * EACH_METHOD
    new = [
        NewSample(_whereabouts(n) | {"description": recipe.material}, [recipe.method_id])
        for n, recipe in enumerate(recipes)
    ]
    with clock.frozen_at(demo.calendar.ago(days=13, hours=6)):
        job, samples = jobs.book_in(demo, demo.project, _order_number(0), new)
    with clock.frozen_at(demo.calendar.ago(days=9, hours=6)):
        patterns = [_pattern(demo, *each) for each in zip(samples, recipes, strict=True)]
        for start in range(PATTERNS, count, AT_A_TIME):
            _copy(job, patterns, range(start, min(start + AT_A_TIME, count)))
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), _TABLES):
            cursor.execute(statement)
    bulk.update_statistics()


def _pattern(demo: DemoLab, sample: Sample, recipe: Recipe) -> Pattern:
    test = DemoRun.start(demo, sample, recipe)
    test.enter(test.state.steps)
    test.answer_warnings("Checked.")
    test.submit()
    certificate = test.approve()
    request, (records,) = sample.requested_tests.get(), load_records([test.run.pk])
    return Pattern(request, records, certificate, list(certificate.uses.all()))


def _order_number(n: int) -> str:
    return f"SI-{n // PATTERNS + 1:05}"


def _whereabouts(n: int) -> dict[str, Any]:
    hole, layer = divmod(n, 8)
    return {
        "reference": f"BH{hole + 1}-{layer + 1}",
        "location": f"BH{hole + 1}",
        "depth": Decimal(50 + 75 * layer).scaleb(-2),
    }


def _copy(first_job: Job, patterns: Sequence[Pattern], indexes: range) -> None:
    made: dict[type[models.Model], list[Any]] = defaultdict(list)
    last_id = {model: model.objects.aggregate(last=Max("pk"))["last"] or 0 for model in _TABLES}

    def clone(record: M, **changes: Any) -> M:
        model = type(record)
        copy = object.__new__(model)  # a model's own __init__ would be most of the work
        copy.__dict__ = record.__dict__ | changes | {"id": last_id[model] + len(made[model]) + 1}  # type: ignore[index]
        copy._state = ModelState()
        made[model].append(copy)
        return copy

    job_numbers = iter(next_numbers("J", len(indexes[::PATTERNS])))
    numbers = zip(*(next_numbers(letter, len(indexes)) for letter in "SRC"), strict=True)
    for n, (sample_number, run_number, number) in zip(indexes, numbers, strict=True):
        if n % PATTERNS == 0:
            job = clone(first_job, number=next(job_numbers), order_number=_order_number(n))
            clone(audit.build_entry(first_job.booked_by, job, "booked-in"))
        request, pattern, certificate, uses = patterns[n % PATTERNS]
        where = _whereabouts(n)
        sample = clone(pattern.run.sample, number=sample_number, job_id=job.pk, **where)
        clone(request, sample_id=sample.pk)
        run = clone(pattern.run, number=run_number, sample_id=sample.pk, random_id=uuid4())
        columns = {None: None} | {d.pk: clone(d, run_id=run.pk).pk for d in pattern.determinations}
        for reading in pattern.readings:
            column = columns[reading.determination_id]
            new_reading = clone(reading, run_id=run.pk, determination_id=column)
            new_reading._state.fields_cache = {"run": run}
        for comment in pattern.comments:
            clone(comment, run_id=run.pk)
        snapshot, code = certificate.snapshot, check_codes.generate()
        as_text = {name: str(value) for name, value in where.items()}
        snapshot = snapshot | {
            "number": number,
            "run": run_number,
            "check": snapshot["check"] | {"code": code},
            "sample": snapshot["sample"] | as_text | {"number": sample_number},
        }
        copy = clone(certificate, number=number, code=code, run_id=run.pk, snapshot=snapshot)
        for use in uses:
            clone(use, certificate_id=copy.pk)
        signed_for = vars(certificate.index) | {"certificate_id": copy.pk, "sample_id": sample.pk}
        made[CertificateIndex].append(SimpleNamespace(**signed_for))
        clone(audit.build_entry(certificate.approved_by, run, "copied", run=pattern.run.number))
    for model in (*_TABLES, CertificateIndex):
        if records := made[model]:
            _insert(model, records)


def _insert(model: type[models.Model], records: Sequence[Any]) -> None:
    fields = model._meta.concrete_fields
    columns = [
        list(map(_preparer(f), [each.__dict__[f.attname] for each in records])) for f in fields
    ]
    rows = list(zip(*columns, strict=True))
    bulk.insert(model._meta.db_table, [str(field.column) for field in fields], rows)
    if issubclass(model, AppendOnly):
        appended.send(model, records=records)


def _preparer(field: "models.Field[Any, Any]") -> Callable[[Any], Any]:
    prepare = partial(field.get_db_prep_save, connection=connections["default"])
    return prepare if isinstance(field, models.JSONField) else cache(prepare)
