"""The transaction that every write is made in."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection, transaction

# Any number will do, so long as every server uses the same. It waits as long as SQLite does.
_LOCK_SQL = "SELECT set_config('lock_timeout', '20s', true), pg_advisory_xact_lock(1147498099)"
_this_thread = threading.local()


@contextmanager
def write_transaction(*, savepoint: bool = True) -> Iterator[None]:
    """An atomic block that admits one writer at a time, since the ledger is a single chain.

    Taking that one lock first, before any row's, means that writers cannot deadlock.
    SQLite's IMMEDIATE transactions do this already.
    """
    outer = current_transaction()
    with transaction.atomic(savepoint=savepoint):
        if connection.vendor == "postgresql" and not outer:
            with connection.cursor() as cursor:
                cursor.execute(_LOCK_SQL)
        _this_thread.held = outer or object()
        try:
            yield
        finally:
            _this_thread.held = outer


def current_transaction() -> object:
    """A token for the outermost `write_transaction` that this thread is in, or None."""
    return getattr(_this_thread, "held", None)
