"""A project's approved results as a PDF: a table for each method, a row for each certificate."""

from dataclasses import dataclass, field
from typing import BinaryIO

from django.template.loader import render_to_string

from density.bench.summary.building import local_timestamp
from density.core.refusals import Refused
from density.core.tasks.running import report_progress
from density.lab import clock
from density.lab.models import Lab
from density.results.certificates.queries import project_certificates
from density.results.certificates.snapshot.reader import MethodDetails
from density.results.paper import pdf
from density.samples.models import Project

from .cells import one_line
from .certificates import ExportedCertificate, in_chunks
from .reported import ReportedResult, build_reported

# A document is laid out whole, in memory.
MAX_CERTIFICATES = 1000
STYLESHEETS = (pdf.DOCUMENT, "exchange/exports/summary.css")


@dataclass(frozen=True)
class Row:
    """One certificate."""

    sample: str
    known_as: str
    depth: str
    tested_on: str
    certificate: str
    results: dict[str, ReportedResult]  # by label
    conditions: list[str]
    departs: bool
    retest_of: str
    remarks: str


@dataclass
class Table:
    """The certificates of one method."""

    method: MethodDetails
    rows: list[Row] = field(default_factory=list)

    def laid_out(self) -> dict[str, object]:
        """The table's template context. A condition that all rows share is said once, below."""
        columns = {label: result for row in self.rows for label, result in row.results.items()}
        first, *others = (row.conditions for row in self.rows)
        common = [each for each in first if all(each in other for other in others)]
        rows = [
            {
                **vars(row),
                "cells": [row.results.get(label) for label in columns],
                "conditions": [each for each in row.conditions if each not in common],
            }
            for row in self.rows
        ]
        return {
            "method": self.method,
            "columns": columns.values(),
            "roomy": len(columns) < 6,  # if not, a row's conditions take a line of their own
            "common": common,
            "rows": rows,
        }


def write(project: Project, file: BinaryIO) -> None:
    if (count := project_certificates(project).count()) > MAX_CERTIFICATES:
        raise Refused(
            f"This project has {count} certificates, and a summary takes at most "
            f"{MAX_CERTIFICATES}. Export its results as XLSX or CSV."
        )
    lab, tables = Lab.current(), dict[str, Table]()
    for exported in in_chunks(project):
        method = exported.snapshot.method
        table = tables.setdefault(method.designation, Table(method))
        table.rows.append(_row(exported, lab.decimal_mark))
    rows = [row for table in tables.values() for row in table.rows]
    results = [result for row in rows for result in row.results.values()]
    context = {
        "lab": lab,
        "mark": lab.decimal_mark,
        "project": project,
        "made_at": local_timestamp(lab, clock.now()),
        "count": len(rows),
        "tables": [tables[designation].laid_out() for designation in sorted(tables)],
        "with_departures": any(row.departs for row in rows),
        "with_verdicts": any(result.verdict for result in results),
        "with_uncertainty": any(result.expanded for result in results),
    }
    report_progress("Laying out the pages")
    html = render_to_string("exchange/exports/summary_pdf.html", context)
    file.write(pdf.render(html, f"{lab.paper} landscape", stylesheets=STYLESHEETS))


def _row(exported: ExportedCertificate, mark: str) -> Row:
    snapshot = exported.snapshot
    sample, reported = snapshot.sample, build_reported(snapshot, mark)
    limits = [
        f"{result.label} is judged by {specification} ({rule})"
        for result in reported.results
        for specification, rule in zip(result.specifications, result.rules, strict=True)
    ]
    return Row(
        sample=sample.number,
        known_as=one_line(sample.known_as),
        depth=sample.depth,
        tested_on=max(snapshot.test.tested_on, default=""),
        certificate=snapshot.number,
        results={result.label: result for result in reported.results},
        conditions=[one_line(each) for each in (*limits, *reported.conditions)],
        departs=bool(reported.departures),
        retest_of=snapshot.retest_of,
        remarks=one_line(exported.remarks),
    )
