"""Fast inserts of many rows, and updating the query planner's statistics."""

from collections.abc import Sequence
from typing import Any

from django.db import connection

_MIN_ROWS_FOR_COPY = 50


def insert(table: str, columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    """Insert rows whose values are already in the database's own form."""
    into = f"{table} ({', '.join(map(connection.ops.quote_name, columns))})"
    placeholders = f"({', '.join(['%s'] * len(columns))})"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql" and len(rows) >= _MIN_ROWS_FOR_COPY:
            with connection.wrap_database_errors, cursor.copy(f"COPY {into} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        elif connection.vendor == "postgresql" and rows:  # its executemany is slow to start
            values = [value for row in rows for value in row]
            all_rows = ", ".join([placeholders] * len(rows))
            cursor.execute(f"INSERT INTO {into} VALUES {all_rows}", values)
        else:
            cursor.executemany(f"INSERT INTO {into} VALUES {placeholders}", rows)


def update_statistics() -> None:
    """Run ANALYZE on PostgreSQL.

    SQLite never renews its statistics, and plans worse on stale ones than on none.
    """
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("ANALYZE")
