"""work out a JSON worksheet"""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from density.methods import worksheet
from labsite.errors import CommandFailed

from ._output import print_json


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", help="the worksheet, or - for standard input")


def run(args: Namespace) -> int:
    try:
        source = sys.stdin.buffer.read() if args.file == "-" else Path(args.file).read_bytes()
    except OSError as error:
        raise CommandFailed(f"Cannot read {args.file}: {error.strerror}.") from None
    sheets = worksheet.load(source)
    if isinstance(sheets, list):
        answers = []
        for number, sheet in enumerate(sheets, 1):
            try:
                answers.append(worksheet.calculate(sheet))
            except worksheet.BadWorksheet as error:
                raise CommandFailed(f"Worksheet {number}: {error}") from None
    else:
        answers = [worksheet.calculate(sheets)]
    print_json(answers if isinstance(sheets, list) else answers[0])
    return 0 if all(answer["reportable"] for answer in answers) else 1
