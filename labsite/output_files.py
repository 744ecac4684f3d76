"""Writing the file that a command was asked for."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import BinaryIO
from uuid import uuid4

from .errors import CommandFailed


@contextmanager
def atomic_write(path: Path, *, private: bool = False) -> Iterator[BinaryIO]:
    """Open a file that appears whole or not at all. An older one outlives a failure."""
    try:
        if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
            with path.open("wb") as file:
                yield file
            return
        target = path.resolve()
        unfinished = target.with_name(f".{uuid4().hex}.partial")
        create = partial(os.open, mode=0o600 if private else 0o666)
        try:
            with open(unfinished, "xb", opener=create) as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            unfinished.replace(target)
        finally:
            unfinished.unlink(missing_ok=True)
    except OSError as error:
        raise CommandFailed(f"Cannot write {path}: {error.strerror}.") from None
