"""A project's approved results as a table: one row for each result."""

from collections.abc import Collection, Iterator
from datetime import date
from itertools import chain
from typing import BinaryIO

from density.lab.models import Lab
from density.samples.models import Project

from . import cells
from .cells import Value, number
from .certificates import ExportedCertificate, in_chunks
from .reported import build_reported

# Headings and widths. Other people's formulas rely on these: add new ones only at the end.
COLUMNS = {
    "Sample": 14,
    "Reference": 16,
    "Location": 20,
    "Depth (m)": 12,
    "Method": 32,
    "Result": 38,
    "Value": 10,
    "Unit": 8,
    "Uncertainty": 14,
    "Verdict": 14,
    "Specification": 30,
    "Decision rule": 24,
    "Description": 32,
    "Sampled on": 14,
    "Tested on": 13,
    "Issued on": 13,
    "Certificate": 17,
    "Run": 14,
    "Project": 12,
    "Method id": 18,
    "Result key": 26,
    "Departures": 40,
    "Conditions": 60,
    "Overall verdict": 16,
    "Retest of": 14,
    "In doubt": 50,
    "Changed since signing": 50,
    "Figures from": 17,
    "Reference density": 12,
}


def rows(project: Project, mark: str, only: Collection[int] | None = None) -> Iterator[list[Value]]:
    for exported in in_chunks(project, only=only):
        yield from _rows(exported, mark)


def _rows(exported: ExportedCertificate, mark: str) -> Iterator[list[Value]]:
    snapshot = exported.snapshot
    sample = snapshot.sample
    method = snapshot.method
    reported = build_reported(snapshot, mark)
    demo = ["Demo: made-up data"] if snapshot.lab.is_demo else []
    links = snapshot.test.links
    reference = next((str(each.reference_number) for each in links if each.reference_number), "")
    common: dict[str, Value] = {
        "Sample": sample.number,
        "Reference": sample.reference,
        "Location": sample.location,
        "Depth (m)": number(sample.depth),
        "Method": method.designation,
        "Description": sample.description,
        "Sampled on": _day(sample.sampled_on),
        "Tested on": _day(max(snapshot.test.tested_on, default="")),
        "Issued on": _day(snapshot.issued_at),
        "Certificate": snapshot.number,
        "Run": snapshot.run,
        "Project": snapshot.project.code,
        "Method id": method.id,
        "Departures": " ".join(reported.departures),
        "Conditions": " | ".join([*demo, *reported.conditions]),
        "Overall verdict": reported.verdict,
        "Retest of": snapshot.retest_of,
        "In doubt": " ".join(exported.doubts),
        "Changed since signing": " ".join(exported.changes),
        "Figures from": " | ".join(each.certificate or "The client" for each in links),
        "Reference density": number(reference),
    }
    for result in reported.results:
        label = f"{result.label} (beyond the method)" if result.beyond_method else result.label
        row = common | {
            "Result": label,
            "Value": number(result.value),
            "Unit": result.unit,
            "Uncertainty": number(result.expanded),
            "Verdict": result.verdict,
            "Specification": " | ".join(result.specifications),
            "Decision rule": " | ".join(result.rules),
            "Result key": result.key,
        }
        yield [row.get(heading) for heading in COLUMNS]


def _day(stamp: str) -> date | None:
    """The date of a snapshot's timestamp, which is in the lab's own time already."""
    return date.fromisoformat(stamp[:10]) if stamp else None


def write_csv(project: Project, file: BinaryIO) -> None:
    mark = Lab.current().decimal_mark
    cells.write_csv(file, chain([list(COLUMNS)], rows(project, mark)), mark)


def write_xlsx(project: Project, file: BinaryIO, only: Collection[int] | None = None) -> None:
    from . import xlsx

    lab = Lab.current()
    xlsx.write_results(file, COLUMNS, rows(project, lab.decimal_mark, only), lab.name)
