"""The file formats in which a project can be exported."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import BinaryIO

from density.exchange.ags import writing as ags
from density.samples.models import Project

from . import cells, certificates, results_table, summary


@dataclass(frozen=True)
class Format:
    label: str
    about: str
    ending: str  # of the file's name
    content_type: str
    write: Callable[[Project, BinaryIO], list[str] | None]  # gives notes on what was left out


FORMATS = {
    "xlsx": Format(
        "Spreadsheet",
        "XLSX, with a row for each result",
        "results.xlsx",
        cells.XLSX,
        results_table.write_xlsx,
    ),
    "csv": Format(
        "CSV",
        "The same rows, for other programs",
        "results.csv",
        cells.CSV,
        results_table.write_csv,
    ),
    "pdf": Format(
        "Summary",
        "A PDF, with a table for each method",
        "summary.pdf",
        "application/pdf",
        summary.write,
    ),
    "zip": Format(
        "Certificates",
        "A ZIP of the sealed PDFs",
        "certificates.zip",
        "application/zip",
        certificates.write_zip,
    ),
    "ags4": Format(
        "AGS4", "Version 4.1.1, for the client’s database", "results.ags", "text/plain", ags.write
    ),
}
