"""What the two import commands share."""

import sys
from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from labsite.errors import CommandFailed


def add_dates_flag(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--dates", choices=("dmy", "mdy"), help="whether 03/11/2026 has the day or the month first"
    )


@contextmanager
def asking_about_dates() -> Iterator[None]:
    from density.exchange.tables import DateQuestion

    try:
        yield
    except DateQuestion as question:
        how = "Give --dates dmy for the day first, or --dates mdy for the month first."
        raise CommandFailed(f"{question} {how}") from None


def source(name: str) -> tuple[str, bytes]:
    """A file's name for the audit trail, and its bytes: enough to tell if it is too large."""
    from density.exchange.tables import MAX_BYTES

    try:
        if name == "-":
            return "standard input", sys.stdin.buffer.read(MAX_BYTES + 1)
        with Path(name).open("rb") as file:
            return Path(name).name.encode(errors="replace").decode(), file.read(MAX_BYTES + 1)
    except OSError as error:
        raise CommandFailed(f"Cannot read {name}: {error.strerror}.") from None
