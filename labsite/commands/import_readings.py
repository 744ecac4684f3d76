"""start runs from a method's filled template"""

import sys
from argparse import ArgumentParser, Namespace

from ._importing import add_dates_flag, asking_about_dates, source
from ._output import print_json


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", help="a filled template, or - for standard input")
    parser.add_argument(
        "--user", required=True, metavar="NAME", help="who is entering the readings"
    )
    parser.add_argument("--dry-run", action="store_true", help="check and print, but save nothing")
    add_dates_flag(parser)


def run(args: Namespace) -> int:
    from labsite.startup import existing_lab, get_person

    with existing_lab():
        from density.exchange.imports.readings import importing, reading_file

        by = get_person(args.user)
        name, content = source(args.file)
        with asking_about_dates():
            file = reading_file.read(content, args.dates)
        runs = importing.import_runs(by=by, file=file, name=name, dry_run=args.dry_run)
        print_json({"runs": [importing.as_json(each, dry_run=args.dry_run) for each in runs]})
    for note in file.notes:
        print(note, file=sys.stderr)
    return 0
