"""write one archive of the whole lab"""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from zipfile import is_zipfile

from labsite.errors import CommandFailed
from labsite.output_files import atomic_write


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="the ZIP to write, or a folder for a dated one")


def run(args: Namespace) -> int:
    from labsite.startup import lab_of_any_release

    with lab_of_any_release():
        from density.lab.audit import ledger
        from labsite import database_schema
        from labsite.backup import making

        ledger.require_current_key()  # or the archive would hold the wrong one
        path = args.file / making.file_name() if args.file.is_dir() else args.file
        if path.is_file() and path.stat().st_size and not is_zipfile(path):
            raise CommandFailed(f"{path} is not an earlier backup, so it is left alone.")
        with atomic_write(path, private=True) as file:
            made_at = making.write(file)
        if not database_schema.is_behind():
            making.record_backup_time(made_at)
    print(f"The backup is in {path}. It holds the lab's keys: keep it locked up, and elsewhere.")
    return 0
