"""Putting rows that are already in the database's own form into a table, quickly."""

from collections.abc import Sequence
from typing import Any

from django.db import connection

_MIN_ROWS_FOR_COPY = 50


def insert(table: str, columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    into = f"{table} ({', '.join(map(connection.ops.quote_name, columns))})"
    slots = f"({', '.join(['%s'] * len(columns))})"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql" and len(rows) >= _MIN_ROWS_FOR_COPY:
            with connection.wrap_database_errors, cursor.copy(f"COPY {into} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        elif connection.vendor == "postgresql" and rows:  # its executemany is slow to start
            values = [value for row in rows for value in row]
            cursor.execute(f"INSERT INTO {into} VALUES {', '.join([slots] * len(rows))}", values)
        else:
            cursor.executemany(f"INSERT INTO {into} VALUES {slots}", rows)


def update_statistics() -> None:
    """Not on SQLite, which never renews them, and plans worse on stale ones than on none."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("ANALYZE")
