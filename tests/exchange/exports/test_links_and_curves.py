"""Spreadsheets and the summary, with linked results and results below zero."""

import csv
from io import BytesIO, StringIO

import openpyxl

from density.exchange.exports import results_table, summary
from tests.support import companion_runs as runs
from tests.support.example_lab import CORE
from tests.support.pdf_text import needs_pango, pages


def core_against(lab, reference):
    run = lab.start("core-displacement", CORE | {"D": "452"})  # 48 / 452 = 10.6 %
    lab.enter(run, {"reference_density": reference}, 0)
    return lab.approve(lab.submit(run))


def written(write, lab):
    write(lab.project, file := BytesIO())
    return file.getvalue()


def test_a_moisture_dry_of_optimum_is_a_number_and_its_source_is_named(lab):
    curve = runs.certify_curve(lab)
    core_against(lab, "1")
    lab.set(decimal_mark=",")
    text = written(results_table.write_csv, lab).decode("utf-8-sig")
    head, *cells = openpyxl.load_workbook(
        BytesIO(written(results_table.write_xlsx, lab))
    ).active.values
    for rows, expected in (
        (csv.DictReader(StringIO(text), delimiter=";"), ["-1,0", curve.number, "1"]),
        ((dict(zip(head, row, strict=True)) for row in cells), [-1.0, curve.number, 1]),
    ):
        row = next(row for row in rows if row["Result key"] == "moisture_from_optimum")
        assert [row["Value"], row["Figures from"], row["Reference density"]] == expected


@needs_pango
def test_the_summary_gives_each_cores_own_reference(lab):
    runs.certify_curve(lab), runs.certify_curve(lab, **runs.OVERSIZE)
    first, second = core_against(lab, "1"), core_against(lab, "2")
    text = " ".join(pages(written(summary.write, lab)))
    assert f"{first} Reference density 1: " in text
    assert f"{second} Reference density 2: " in text
