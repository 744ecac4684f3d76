"""bring a lab back from a backup, into an empty database"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from labsite.errors import CommandFailed

from . import verify


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="the ZIP that backup wrote")


def run(args: Namespace) -> int:
    from labsite import environment
    from labsite.startup import load_django, refusals_as_failures

    load_django()
    from labsite import database_schema
    from labsite.backup import archive, restoring

    with refusals_as_failures(), archive.open_verified(args.file) as backup:
        database_schema.require_not_newer()
        try:
            lines = restoring.restore(backup)
        except OSError as error:
            raise CommandFailed(f"Cannot use {error.filename}: {error.strerror}.") from None
    print(*lines, f"Data folder: {environment.data_folder()}", sep="\n", flush=True)
    return verify.run(args)
