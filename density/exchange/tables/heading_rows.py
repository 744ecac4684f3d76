"""Headings that take several rows: groups above the names, and units or second lines below."""

import re
from collections.abc import Iterator, Sequence
from itertools import count, takewhile

from .cells import Cell, Row, Sheet
from .headings import Heading, Vocabulary, bare, changes_subject, normalised
from .units import unit_named

MOST_ROWS = 4
_DASH = re.compile(r"[(\[]?[-–—]+[)\]]?")
_DATE_PATTERN = re.compile(r"[(\[]?[dmy]{1,4}(?:[-/. ][dmy]{1,4}){2}[)\]]?", re.IGNORECASE)
_IN_BRACKETS = re.compile(r"[(\[][^()\[\]]*[)\]]")
_LAST_WORD = re.compile(r"[^\s(\[,]+(?=[)\]]?$)")

Headings = dict[int, Heading]


def heading_rows(sheet: Sheet, position: int, vocabulary: Vocabulary) -> slice:
    """Which of the sheet's rows are headings, given the one that has the most known names."""
    rows, start, stop = sheet.rows, position, position + 1
    while stop - start < MOST_ROWS:
        if stop < len(rows) and _continues(sheet, rows[start:stop], rows[stop], vocabulary):
            stop += 1
        elif start and _groups(sheet, rows[start - 1], rows[start:stop], vocabulary):
            start -= 1
        else:
            break
    return slice(start, stop)


def joined(sheet: Sheet, rows: Sequence[Row], vocabulary: Vocabulary) -> Headings:
    """Each column's heading, with the words of any group heading that stands over it."""
    if len(rows) == 1:
        return {
            column: Heading.from_parts(column, [cell.text])
            for column, cell in rows[0].cells.items()
        }
    headings: Headings = {}
    for row in reversed(rows):
        below = dict(headings)
        for cell in row.cells.values() if row is rows[0] else _without_fillers(row):
            for column in _columns_under(sheet, row, cell, below, vocabulary):
                parts = below[column].parts if column in below else ()
                if cell.text not in parts:  # some programs repeat a merged cell's text
                    headings[column] = Heading.from_parts(column, [_as_part(cell.text), *parts])
    return dict(sorted(headings.items()))


def _without_fillers(row: Row) -> list[Cell]:
    """A row's cells, but for the dashes and the label that a row of units may have."""
    cells = [cell for cell in row.cells.values() if not _DASH.fullmatch(cell.text)]
    is_labelled = bool(cells) and normalised(cells[0].text) in ("unit", "units")
    return cells[1:] if is_labelled and any(unit_named(each.text) for each in cells) else cells


def _as_part(text: str) -> str:
    """A part of a heading, in brackets if it is a unit. A lone capital is a method's symbol."""
    is_symbol = len(text) == 1 and text.isupper()
    is_aside = (unit_named(text) and not is_symbol) or _DATE_PATTERN.fullmatch(text)
    return f"({text})" if is_aside and not _IN_BRACKETS.fullmatch(text) else text


def _columns_under(
    sheet: Sheet, row: Row, cell: Cell, below: Headings, vocabulary: Vocabulary
) -> Iterator[int]:
    """The columns that a heading covers. Saved as text, a merge leaves only blanks to its right."""
    yield cell.column
    if any(sheet.extent(each).right > each.column for each in row.cells.values()):
        yield from (each for each in below if cell.column < each <= sheet.extent(cell).right)
        return

    def is_covered(column: int) -> bool:
        if column in row.cells or column not in below:
            return False
        name = below[column].text
        if _has_unit(cell.text) and vocabulary.is_measured(below[column]):
            return True
        return vocabulary.knows(f"{cell.text} {name}") or not vocabulary.knows(name)

    if cell.column in below:
        yield from takewhile(is_covered, count(cell.column + 1))


def _has_unit(text: str) -> bool:
    last = _LAST_WORD.search(text[-40:])
    return bool(last and unit_named(last[0])) or bool(_IN_BRACKETS.search(text))


def _holds_values(row: Row) -> bool:
    return any(cell.fault or cell.numeric or cell.text[:1].isdigit() for cell in row.cells.values())


def _continues(sheet: Sheet, rows: list[Row], lower: Row, vocabulary: Vocabulary) -> bool:
    """Whether a row is more of the headings above it, and not the first row of data."""
    if _holds_values(lower):
        return False
    before, after = joined(sheet, rows, vocabulary), joined(sheet, [*rows, lower], vocabulary)
    cells = _without_fillers(lower)
    votes = [_vote(cell, before, after, vocabulary) for cell in cells]
    only_units = bool(cells) and all(unit_named(cell.text) for cell in cells)
    return sum(votes) > 0 or (only_units and min(votes) == 0)


def _vote(cell: Cell, before: Headings, after: Headings, vocabulary: Vocabulary) -> int:
    """1 if a cell reads as more of its heading, -1 if as a value under it, or else 0."""
    above, whole = before.get(cell.column), after[cell.column]
    is_measured = bool(above and vocabulary.is_measured(above))
    is_known = bool(above and vocabulary.match([above]))
    if _DATE_PATTERN.fullmatch(cell.text):
        return 1
    if _IN_BRACKETS.fullmatch(cell.text):
        return int(is_measured or bool(unit_named(cell.text) and not is_known))
    if unit_named(cell.text) and (is_measured or is_known):
        return 1 if is_measured else -1
    if bare(cell.text) and not unit_named(cell.text) and vocabulary.knows(whole.text):
        return 1
    is_group = not above or (cell.column + 1 in after and cell.column + 1 not in before)
    if is_group or is_measured:
        return int(vocabulary.knows(cell.text))
    return -int(is_known)


def _groups(sheet: Sheet, upper: Row, rows: list[Row], vocabulary: Vocabulary) -> bool:
    """Whether a row holds group headings for those below it, and is not a title."""
    cells = list(upper.cells.values())
    reach = max(sheet.extent(cell).bottom for cell in cells)
    if reach + 1 < rows[0].number or _holds_values(upper) or ":" in upper.words:
        return False
    below = joined(sheet, rows, vocabulary)
    left = min(below, default=0)
    is_title = len(cells) == 1 and cells[0].column <= left
    fits = [_completes(cell, below, vocabulary) for cell in cells]
    if [cell.column for cell in cells] == [left, left + 1] and not sheet.merges:
        return fits[1] or _stands_over(sheet, cells[1], below, vocabulary)  # not “Client, Acme”
    return any(fits) or (
        not is_title and any(_stands_over(sheet, cell, below, vocabulary) for cell in cells)
    )


def _completes(cell: Cell, below: Headings, vocabulary: Vocabulary) -> bool:
    """Whether a cell and the heading under it make one name, or change what it means."""
    if not (under := below.get(cell.column)):
        return vocabulary.knows(cell.text)
    if vocabulary.is_measured(under) and vocabulary.is_measured(Heading(0, cell.text)):
        return True
    if changes_subject(cell.text, under.text):
        return True
    return bool(bare(cell.text)) and vocabulary.knows(f"{cell.text} {under.text}")


def _stands_over(sheet: Sheet, cell: Cell, below: Headings, vocabulary: Vocabulary) -> bool:
    under = below.get(cell.column)
    if under and _has_unit(cell.text) and vocabulary.is_measured(under):
        return True
    return sum(cell.column <= column <= sheet.extent(cell).right for column in below) > 1
