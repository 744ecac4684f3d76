"""Filling a large demo quickly, by copying a few approved runs that were made in the usual way.

Each copy has its own sample, readings, certificate and place in the ledger, so it can be opened,
printed, amended and verified like any other.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import timedelta
from decimal import Decimal
from functools import cache, partial
from itertools import product
from types import SimpleNamespace
from typing import Any, TypeVar
from uuid import uuid4

from django.core.management.color import no_style
from django.db import connection, connections, models
from django.db.models import Max
from django.db.models.base import ModelState

from density.bench.models import Determination, FindingComment, Reading, Run
from density.bench.state import records
from density.bench.state.records import load_records
from density.core import bulk
from density.core.base_models import AppendOnly, appended
from density.lab import audit, clock
from density.lab.models import AuditEntry
from density.lab.numbering import next_numbers
from density.results.certificates import check_codes
from density.results.models import Certificate, CertificateIndex, CertificateUse
from density.samples import register
from density.samples.models import Sample

from .empty_lab import DemoLab
from .runs import DemoRun
from .weighings import RECIPES, Recipe

M = TypeVar("M", bound=models.Model)
Pattern = tuple[records.RunRecords, Certificate, list[CertificateUse]]
EACH_METHOD, AT_A_TIME = 4, 500
PATTERNS = EACH_METHOD * len(RECIPES)
_TABLES = (
    Sample,
    Run,
    Determination,
    Reading,
    FindingComment,
    Certificate,
    CertificateUse,
    AuditEntry,
)


def add(demo: DemoLab, count: int) -> None:
    """Add `count` approved runs, and at least `PATTERNS`. Call it inside `write_transaction()`."""
    if connection.vendor == "sqlite":
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA cache_size = -300000")  # KiB, or the indexes spill to disk
    with clock.frozen_at(demo.calendar.ago(days=9, hours=6)):
        patterns = [_pattern(demo, recipe) for _, recipe in product(range(EACH_METHOD), RECIPES)]
        for start in range(PATTERNS, count, AT_A_TIME):
            _copy(patterns, range(start, min(start + AT_A_TIME, count)))
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), _TABLES):
            cursor.execute(statement)
    bulk.update_statistics()


def _pattern(demo: DemoLab, recipe: Recipe) -> Pattern:
    received = clock.now() - timedelta(days=4)
    details = {"project": demo.project, "description": recipe.material, "received_at": received}
    details |= _whereabouts(Sample.objects.count())
    test = DemoRun.start(demo, register.register(by=demo.technician, details=details), recipe)
    test.enter(test.state.steps)
    test.submit()
    certificate = test.approve()
    return load_records([test.run.pk])[0], certificate, list(certificate.uses.all())


def _whereabouts(n: int) -> dict[str, Any]:
    hole, layer = divmod(n, 8)
    return {
        "reference": f"BH{hole + 1}-{layer + 1}",
        "location": f"BH{hole + 1}",
        "depth": Decimal(50 + 75 * layer).scaleb(-2),
    }


def _copy(patterns: Sequence[Pattern], indexes: range) -> None:
    made: dict[type[models.Model], list[Any]] = defaultdict(list)
    last_id = {model: model.objects.aggregate(last=Max("pk"))["last"] or 0 for model in _TABLES}

    def clone(record: M, **changes: Any) -> M:
        model = type(record)
        copy = object.__new__(model)  # a model's own __init__ would be most of the work
        copy.__dict__ = record.__dict__ | changes | {"id": last_id[model] + len(made[model]) + 1}  # type: ignore[index]
        copy._state = ModelState()
        made[model].append(copy)
        return copy

    numbers = zip(*(next_numbers(letter, len(indexes)) for letter in "SRC"), strict=True)
    for n, (sample_number, run_number, number) in zip(indexes, numbers, strict=True):
        pattern, certificate, uses = patterns[n % len(patterns)]
        where = _whereabouts(last_id[Sample] + len(made[Sample]))
        sample = clone(pattern.run.sample, number=sample_number, **where)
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
