"""Base models for records that are never deleted, and for those that are never changed."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any, NoReturn, TypeVar

from django.db import models
from django.dispatch import Signal

from .refusals import Refused
from .transactions import write_transaction

M = TypeVar("M", bound=models.Model)

appended = Signal()  # sent with `records`, inside the transaction that stores them


class UndeletableQuerySet(models.QuerySet[M]):
    def delete(self) -> NoReturn:
        raise Refused("Records are never deleted: void, retire or correct them.")


class AppendOnlyQuerySet(UndeletableQuerySet[M]):
    def update(self, **kwargs: Any) -> NoReturn:
        raise Refused("These records are never changed: add a new one.")

    def bulk_create(self, objs: Iterable[M]) -> list[M]:  # type: ignore[override]
        with write_transaction(savepoint=False):
            records = super().bulk_create(objs)
            appended.send(self.model, records=records)
        return records


class Undeletable(models.Model):
    """A record that may be edited, with an audit entry, but never deleted."""

    objects = UndeletableQuerySet.as_manager()

    class Meta:
        abstract = True

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise Refused("Records are never deleted: void, retire or correct them.")


class AppendOnly(Undeletable):
    """A record that is written once. Triggers guard its table, and the ledger holds its digest."""

    objects = AppendOnlyQuerySet.as_manager()  # type: ignore[misc]
    has_triggers = True

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise Refused("These records are never changed: add a new one.")
        with write_transaction(savepoint=False):
            super().save(*args, **{**kwargs, "force_insert": True})
            appended.send(type(self), records=[self])


def save_all(records: Sequence[AppendOnly]) -> None:
    """Save new records of any append-only models, and send `appended` once for them all."""
    if records:
        with write_transaction(savepoint=False):
            for model, group in groupby(records, type):
                models.QuerySet[AppendOnly](model).bulk_create(group)
            appended.send(AppendOnly, records=records)
