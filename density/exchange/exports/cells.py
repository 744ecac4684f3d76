"""Writing rows as CSV or XLSX, so that numbers keep their decimals and text stays text."""

import csv
import re
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from io import TextIOWrapper
from typing import TYPE_CHECKING, BinaryIO

from openpyxl.cell import Cell, WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from density.methods.rounding import places_in

if TYPE_CHECKING:
    from openpyxl.worksheet._write_only import WriteOnlyWorksheet

Value = str | Decimal | date | None

CSV = "text/csv; charset=utf-8"
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]+")
_OPENS_A_FORMULA = "[-=+@－＝＋＠]"
_EXCEL_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")  # Excel would show _x0041_ as A


def number(text: str | None) -> Decimal | None:
    """The text as a Decimal, which remembers its trailing zeros. None if it is blank."""
    return Decimal(text) if text else None


def one_line(text: str) -> str:
    return _UNPRINTABLE.sub(" ", text).strip()


def write_csv(file: BinaryIO, rows: Iterable[Sequence[Value]], mark: str) -> None:
    """Write CSV as a spreadsheet with this decimal mark expects it.

    Excel needs the byte-order mark.
    """
    delimiter, other = (";", ",") if mark == "," else (",", ";")
    # A spreadsheet that is set up for the other delimiter starts a cell after that one.
    formula = re.compile(f'(^|{other})(?=[ "]*{_OPENS_A_FORMULA})')

    def written(value: Value) -> str:
        if isinstance(value, Decimal):
            return f"{value:f}".replace(".", mark)
        if isinstance(value, date):
            return value.isoformat()
        return formula.sub(r"\1'", one_line(value or ""))

    text = TextIOWrapper(file, "utf-8-sig", newline="")
    try:
        csv.writer(text, delimiter=delimiter).writerows(map(written, row) for row in rows)
    finally:
        text.detach()  # flushes, and leaves the caller's file open


def cell(sheet: "WriteOnlyWorksheet", value: Value) -> Cell:
    """A cell that shows a number's decimals, and never takes text for a formula."""
    result = WriteOnlyCell(sheet)
    if isinstance(value, Decimal):
        result.value = value
        result.number_format = decimals(places_in(f"{value:f}"))
    elif isinstance(value, date):
        result.value, result.number_format = value, "yyyy-mm-dd"
    elif text := one_line(value or ""):
        result.value = _EXCEL_ESCAPE.sub("_x005F_", text)
        result.data_type = "s"  # openpyxl takes =1+1 for a formula, and #N/A for an error
        if re.match(_OPENS_A_FORMULA, text):
            result.quotePrefix = True  # so that it stays text when the cell is edited
    return result


def add_row(sheet: "WriteOnlyWorksheet", row: Sequence[Value]) -> None:
    """Append a row. Harmless text goes bare, as openpyxl is much quicker with that than cells."""

    def is_harmless(value: Value) -> bool:
        plain = isinstance(value, str) and value[:1].isalnum() and value.isprintable()
        return plain and "_x" not in str(value)

    filled = (None if value == "" else value for value in row)
    sheet.append([v if v is None or is_harmless(v) else cell(sheet, v) for v in filled])


def decimals(places: int) -> str:
    """The Excel number format for so many decimals, such as 0.00."""
    return f"{0:.{places}f}"


def add_header(sheet: "WriteOnlyWorksheet", widths: dict[str, int], *, frozen: str = "A2") -> None:
    """Add the row of headings.

    `widths` is by heading, in characters. A write-only sheet takes them only before its rows.
    """
    sheet.freeze_panes = frozen
    columns = sheet.column_dimensions  # type: ignore[attr-defined]
    headings = [cell(sheet, heading) for heading in widths]
    for index, (heading, width) in enumerate(zip(headings, widths.values(), strict=True), 1):
        columns[get_column_letter(index)].width = width
        heading.font = Font(bold=True)
        heading.fill = PatternFill("solid", fgColor="E3F1F0")
        heading.alignment = Alignment(wrap_text=True, vertical="top")
    sheet.append(headings)


def file_name(*parts: str) -> str:
    """The parts joined as a safe file name. A project's code may hold anything, such as a slash."""
    return re.sub(r"[^\w.]+", "-", "-".join(parts)).strip("-.")
