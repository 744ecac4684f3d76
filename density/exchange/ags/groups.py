"""The syntax of an AGS4 file: lines, fields and groups.

Each line is split by itself, so that a stray quote spoils one row and not the rest of the file.
"""

import csv
import re
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

_GROUP = re.compile(r'^[ \t]*"?GROUP"?[ ]*([,;\t])[ ]*"?[A-Z0-9]{4}\b', re.I | re.M)
_DESCRIPTOR = re.compile(r'[\s"]*(GROUP|HEADING|UNIT|TYPE|DATA)[ "]*(?:[,;\t]|$)', re.I)
_GROUP_NAME = re.compile(r'[\s",;]*(\w*)')
_LINE_END = re.compile(r"\r{0,2}\n|\r")
MAX_LINES_IN_A_ROW = 50


@dataclass(frozen=True)
class Row:
    line: int
    values: dict[str, str]

    def __getitem__(self, heading: str) -> str:
        """A field as it was written. A heading that the group does not have is blank."""
        return self.values.get(heading, "")

    def text(self, heading: str) -> str:
        return " ".join(self[heading].split())


@dataclass
class Group:
    line: int = 0  # 0 if the file does not have it
    headings: list[str] = field(default_factory=list)
    units: Row = field(default_factory=lambda: Row(0, {}))
    rows: list[Row] = field(default_factory=list)
    faults: list[tuple[int, str]] = field(default_factory=list)  # line, cause


def separator_of(text: str) -> str | None:
    """The character between fields, or None if the text is not AGS4.

    It is a comma by the rules, but a spreadsheet may have saved it otherwise.
    """
    match = _GROUP.search(text.replace("\r", "\n"))
    return match[1] if match else None


def groups_in(text: str, separator: str, wanted: Collection[str]) -> dict[str, Group]:
    """The wanted groups. Rows of the others are not even split."""
    groups = {name: Group() for name in wanted}
    group: Group | None = None
    headings: list[str] = []
    width = 0  # of the HEADING row, with any blank fields at its end
    for number, descriptor, line in _rows(text):
        if descriptor == "GROUP":
            named = _GROUP_NAME.match(line, line.upper().index("GROUP") + len("GROUP"))
            group = groups.get(named[1].upper() if named else "")
            headings = []
            if group:
                group.line = group.line or number
        elif group is None or descriptor == "TYPE":
            continue
        elif descriptor == "HEADING":
            headings = group.headings = _headings(line, separator)
            width = line.count(separator)
            repeated = [name for name, count in Counter(headings).items() if name and count > 1]
            if repeated:
                group.faults.append((number, f"The heading “{repeated[0][:20]}” is there twice."))
        elif not descriptor:
            group.faults.append((number, "The row does not start with “DATA”."))
        elif not headings:
            group.faults.append((number, "There is no HEADING row above this row."))
        else:
            fields = _fields(line, separator)
            padded = len(fields) == width or not line.rstrip().endswith('"')  # by a spreadsheet
            if padded and not any(fields[len(headings) :]):
                del fields[len(headings) :]
            _add_row(group, headings, number, descriptor, fields)
    return groups


def _add_row(
    group: Group, headings: list[str], number: int, descriptor: str, fields: list[str]
) -> None:
    if not fields:
        group.faults.append((number, "The row is cut short, or a quote in it is not closed."))
    elif len(fields) != len(headings):
        cause = (
            f"The row has {len(fields)} fields for {len(headings)} headings. "
            "Look for a missing or extra comma or quote."
        )
        group.faults.append((number, cause))
    elif descriptor == "UNIT":
        group.units = Row(number, dict(zip(headings, fields, strict=True)))
    else:
        group.rows.append(Row(number, dict(zip(headings, fields, strict=True))))


def _rows(text: str) -> Iterator[tuple[int, str, str]]:
    """Line number, descriptor and text. A field with line breaks in it is put back together."""
    lines = _LINE_END.split(text)
    index = 0
    while index < len(lines):
        first = index + 1
        line = lines[index]
        index += 1
        if not line.strip(' \t,;"\x1a\xa0'):
            continue
        descriptor = _DESCRIPTOR.match(line)
        if descriptor and line.count('"') % 2:
            for end in range(index, min(index + MAX_LINES_IN_A_ROW, len(lines))):
                if _DESCRIPTOR.match(lines[end]):
                    break
                if lines[end].count('"') % 2:
                    line, index = " ".join(lines[first - 1 : end + 1]), end + 1
                    break
        yield first, descriptor[1].upper() if descriptor else "", line


def _headings(line: str, separator: str) -> list[str]:
    names = [name.strip(' \t"').upper() for name in line.split(separator)[1:]]
    while names and not names[-1]:
        names.pop()
    return names


def _fields(line: str, separator: str) -> list[str]:
    """A line's fields after its descriptor. It allows for a quote that was not doubled."""
    line = line.strip(" ")
    try:
        fields = next(csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        line = line.rstrip(separator)
        if not (line.startswith('"') and line.endswith('"')):
            return []
        fields = [each.replace('""', '"') for each in re.split(f'" *{separator} *"', line[1:-1])]
    return fields[1:]
