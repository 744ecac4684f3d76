"""Reading XLSX workbooks."""

import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime, time
from typing import Any

import openpyxl
from openpyxl.utils.escape import unescape

from . import limits
from .cells import Cell, Row, Sheet, error_cell, text_cell
from .number_formats import format_number
from .problems import BadFile, shortened

LAST_ROW = 1_048_576  # of any Excel sheet
_ROW_END = re.compile(rb"</(?:\w{1,20}:)?row>")
_VALUE_END = re.compile(rb"[^>]</(?:\w{1,20}:)?[vt]>")
_NOT_CALCULATED = (
    "The formula here has no saved result. Open the file in a spreadsheet, and save it again."
)
_OTHER_KINDS = {
    "content.xml": "an OpenDocument file (.ods)",
    "xl/workbook.bin": "an Excel binary workbook (.xlsb)",
    "word/document.xml": "a Word document",
    "Index/Document.iwa": "an Apple Numbers file",
}

Place = tuple[str, int, int]  # sheet, row, column

warnings.filterwarnings("ignore", module="openpyxl")  # about features that it drops


def read(content: bytes) -> list[Sheet]:
    """The sheets that are not hidden."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            _require_workbook(archive)
            _require_within_limits(archive)
        return _sheets(content)
    except BadFile:
        raise
    except Exception as error:  # damage surfaces as any error of zlib, XML or openpyxl
        raise BadFile(
            "The workbook is damaged or incomplete. Open it in a spreadsheet, and save it again."
        ) from error


def _require_workbook(archive: zipfile.ZipFile) -> None:
    if sum(member.file_size for member in archive.infolist()) > limits.MAX_UNPACKED:
        raise BadFile(
            f"The file is over {limits.MAX_UNPACKED // limits.MB} MB when unpacked. "
            "Copy the rows to import into a new file."
        )
    names = set(archive.namelist())
    for name, kind in _OTHER_KINDS.items():
        if name in names:
            raise BadFile(f"This is {kind}, which cannot be read. Save it as XLSX or CSV.")
    if "[Content_Types].xml" not in names:
        raise BadFile(
            "This is a ZIP archive, not a workbook. Unpack it, and choose the file in it."
        )


def _require_within_limits(archive: zipfile.ZipFile) -> None:
    """Count rows and tags in the raw XML, which is far quicker than parsing it."""
    rows = tags = 0
    for member in archive.infolist():
        with archive.open(member) as part:
            while chunk := part.read(limits.MB):
                tags += chunk.count(b"<")
                if tags > 2 * limits.MAX_CELLS:
                    raise limits.too_many_cells()
                rows += sum(1 for row in _ROW_END.split(chunk)[:-1] if _VALUE_END.search(row))
                if rows > limits.MAX_ROWS + limits.TOP:
                    raise limits.too_many_rows()


def _sheets(content: bytes) -> list[Sheet]:
    cells: dict[Place, Cell] = {}
    formulas: set[Place] = set()
    for place, stored in _stored_cells(content, results=False):
        if stored.data_type == "f":
            formulas.add(place)
            cells[place] = Cell(*place[1:], fault=_NOT_CALCULATED)
        elif stored.value is not None:
            cells[place] = _cell(*place[1:], stored)
    if formulas:  # openpyxl gives either formulas or their results, never both
        for place, stored in _stored_cells(content, results=True):
            if place in formulas and (stored.value is not None or stored.data_type == "str"):
                cells[place] = _cell(*place[1:], stored)
    sheets: dict[str, dict[int, dict[int, Cell]]] = {}
    for (name, row, column), cell in cells.items():
        if cell.text or cell.fault:
            if column >= limits.MAX_COLUMNS:
                raise limits.too_many_columns(row)
            sheets.setdefault(name, {}).setdefault(row, {})[column] = cell
    return [
        Sheet(shortened(name), [Row(*row) for row in rows.items()]) for name, rows in sheets.items()
    ]


def _stored_cells(content: bytes, *, results: bool) -> Iterator[tuple[Place, Any]]:
    book = openpyxl.load_workbook(
        io.BytesIO(content), read_only=True, data_only=results, keep_links=False
    )
    cell_count = 0
    with closing(book):
        sheet: Any
        for sheet in book.worksheets:
            if sheet.sheet_state != "visible":
                continue
            sheet.reset_dimensions()  # the size that a sheet claims may be too small, or vast
            for number, row in enumerate(sheet.iter_rows(), 1):
                cell_count += len(row) or 1
                if cell_count > limits.MAX_CELLS or number > LAST_ROW:
                    raise limits.too_many_cells()
                for column, stored in enumerate(row):
                    if stored.value is not None or stored.data_type != "n":
                        yield (sheet.title, number, column), stored


def _cell(row: int, column: int, stored: Any) -> Cell:
    value = stored.value
    if value is None:
        return Cell(row, column)
    if stored.data_type == "e" or (isinstance(value, float) and not math.isfinite(value)):
        return error_cell(row, column, shortened(str(value)))
    if isinstance(value, bool):
        return Cell(row, column, str(value).upper())
    if isinstance(value, int | float):
        return text_cell(row, column, format_number(value, _format(stored)))._replace(numeric=True)
    if isinstance(value, datetime):
        shown = value.date() if value.time() == time() else value.replace(microsecond=0)
        return Cell(row, column, str(shown))
    return text_cell(row, column, unescape(str(value)))


def _format(stored: Any) -> str:
    try:
        return str(stored.number_format)
    except IndexError:  # some programs refer to styles that they never wrote
        return "General"
