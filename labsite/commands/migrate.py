"""bring the database up to date, as serve does, without serving"""

from argparse import SUPPRESS, ArgumentParser, Namespace


def configure(parser: ArgumentParser) -> None:
    # As Django's own takes them, for scripts. This one never asks anything.
    parser.add_argument("--noinput", "--no-input", action="store_true", help=SUPPRESS)


def run(args: Namespace) -> int:
    from labsite.startup import open_database

    open_database()
    print("The database is up to date.")
    return 0
