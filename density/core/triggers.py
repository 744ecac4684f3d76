"""Database triggers that refuse any change to an append-only record.

They are put in place after every `migrate`, not by one migration: SQLite drops a table's triggers
whenever a later migration rebuilds it.
"""

from collections.abc import Iterator
from typing import Any

from django.apps import apps
from django.db import connection, models

from .base_models import AppendOnly

REFUSAL = "DensityLab never changes or deletes this record"
_FUNCTION = f"""
CREATE OR REPLACE FUNCTION densitylab_refuse() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN RAISE EXCEPTION '{REFUSAL}' USING ERRCODE = 'restrict_violation'; END $$
"""


def append_only_models() -> list[type[AppendOnly]]:
    return [model for model in apps.get_models() if issubclass(model, AppendOnly)]


def _triggers_for(model: type[models.Model]) -> Iterator[tuple[str, str]]:
    """Each trigger's name, and the SQL that follows it."""
    table, key = model._meta.db_table, model._meta.pk.column
    if connection.vendor == "postgresql":
        events = "UPDATE OR DELETE OR TRUNCATE"
        yield f"{table}_kept", f"BEFORE {events} ON {table} EXECUTE FUNCTION densitylab_refuse()"
        return
    abort = f"BEGIN SELECT RAISE(ABORT, '{REFUSAL}'); END"
    yield f"{table}_no_update", f"BEFORE UPDATE ON {table} {abort}"
    yield f"{table}_no_delete", f"BEFORE DELETE ON {table} {abort}"
    # INSERT OR REPLACE deletes the old row without firing a delete trigger.
    taken = f"EXISTS (SELECT 1 FROM {table} WHERE {key} = NEW.{key})"
    yield f"{table}_no_replace", f"BEFORE INSERT ON {table} WHEN {taken} {abort}"


def missing() -> dict[str, str]:
    """The triggers that the database lacks, as SQL by name."""
    query = "SELECT name FROM sqlite_master WHERE type = 'trigger'"
    if connection.vendor == "postgresql":
        query = "SELECT tgname FROM pg_trigger WHERE tgenabled <> 'D'"
    with connection.cursor() as cursor:
        cursor.execute(query)
        present = {name for (name,) in cursor.fetchall()}
    tables = connection.introspection.table_names()
    wanted: dict[str, str] = {}
    for model in apps.get_models():
        if getattr(model, "has_triggers", False) and model._meta.db_table in tables:
            wanted.update(_triggers_for(model))
    return {name: sql for name, sql in wanted.items() if name not in present}


def install(**signal: Any) -> None:
    """Create any trigger that is missing. It receives the signal `post_migrate`."""
    create = "CREATE OR REPLACE" if connection.vendor == "postgresql" else "CREATE"
    with connection.cursor() as cursor:
        for name, sql in missing().items():
            if connection.vendor == "postgresql":
                cursor.execute(_FUNCTION)
            cursor.execute(f"{create} TRIGGER {name} {sql}")
