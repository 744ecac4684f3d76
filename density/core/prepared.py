"""Queries whose SQL is built once.

The ORM takes about ten times as long to build a small query as the database takes to answer it,
and saving a weighing needs a dozen. This leans on the ORM's compiler, which is not public API:
it is one reason that Django is held to one series.
"""

from collections.abc import Collection, Sequence
from functools import cache, cached_property
from typing import Any, Generic, TypeVar

from django.apps import apps
from django.db import DEFAULT_DB_ALIAS, connections, models
from django.db.models.base import ModelState
from django.db.models.expressions import RawSQL
from django.db.models.query import get_related_populators

M = TypeVar("M", bound=models.Model)
_VALUES = "/* values */"


def run(sql: str, values: Sequence[Any] = ()) -> list[Any]:
    """Its rows. PostgreSQL keeps the plan, which for a join takes longer to make than to follow."""
    database: Any = connections[DEFAULT_DB_ALIAS]
    with database.cursor() as cursor:
        if database.vendor == "postgresql":
            from psycopg import Cursor  # Django's own kind is never prepared

            cursor.cursor = Cursor(database.connection)
        cursor.execute(sql, values)
        return list(cursor.fetchall())


def insert(records: Sequence[models.Model]) -> None:
    """As `bulk_create` does, for a few records of one model whose ids the database gives."""
    database = connections[DEFAULT_DB_ALIAS]
    fields, sql, row = _insertion(records[0]._meta.label)
    values = [f.get_db_prep_save(getattr(r, f.attname), database) for r in records for f in fields]
    ids = run(sql.replace(_VALUES, ", ".join([row] * len(records))), values)
    for record, (pk,) in zip(records, sorted(ids), strict=True):
        record.pk = pk
        record._state.adding = False
        record._state.db = DEFAULT_DB_ALIAS


@cache
def _insertion(model: str) -> tuple[list[Any], str, str]:
    meta = apps.get_model(model)._meta
    fields = [field for field in meta.concrete_fields if not field.primary_key]
    columns = ", ".join(f'"{field.column}"' for field in fields)
    sql = f"INSERT INTO {meta.db_table} ({columns}) VALUES {_VALUES} RETURNING id"
    return fields, sql, f"({', '.join(['%s'] * len(fields))})"


def _record(model: type[M], names: list[str], row: list[Any]) -> M:
    """As `from_db` makes it, but without `__init__` and its signals, which no model here uses."""
    record = model.__new__(model)
    vars(record).update(zip(names, row, strict=False), _state=ModelState())
    record._state.adding, record._state.db = False, DEFAULT_DB_ALIAS
    return record


class Prepared(Generic[M]):
    """`Prepared(rows, "run")(ids)` is `list(rows.filter(run__in=ids))`.

    `rows` may use `select_related` and `order_by`, and filters and annotations that take no
    parameter.
    """

    def __init__(self, rows: models.QuerySet[M], field: str) -> None:
        self.rows, self.field = rows, field

    @cached_property
    def _plan(self) -> tuple[str, list[str], list[Any], list[Any], dict[str, int]]:
        rows = self.rows.filter(**{f"{self.field}__in": RawSQL(_VALUES, ())})
        compiler: Any = rows.query.get_compiler(DEFAULT_DB_ALIAS)
        sql, parameters = compiler.as_sql()
        assert not parameters
        columns = [column for column, *_ in compiler.select]
        own = [columns[i].target.attname for i in compiler.klass_info["select_fields"]]
        populators: Any = get_related_populators  # its stubs are those of a later Django
        related = populators(compiler.klass_info, compiler.select, DEFAULT_DB_ALIAS)
        converters = list(compiler.get_converters(columns).items())
        return sql, own, related, converters, compiler.annotation_col_map

    def __call__(self, values: Collection[Any]) -> list[M]:
        if not values:
            return []
        sql, own, related, converters, annotations = self._plan
        found, database = [], connections[DEFAULT_DB_ALIAS]
        rows = run(sql.replace(_VALUES, ", ".join(["%s"] * len(values))), list(values))
        for row in map(list, rows):
            for place, (steps, column) in converters:
                for convert in steps:
                    row[place] = convert(row[place], column, database)
            found.append(_record(self.rows.model, own, row))
            for each in related:
                each.populate(row, found[-1])
            for name, place in annotations.items():
                setattr(found[-1], name, row[place])
        return found
