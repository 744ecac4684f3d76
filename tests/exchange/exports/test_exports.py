"""A project's approved results, as a spreadsheet, a summary and a ZIP."""

import csv
import hashlib
from datetime import date, datetime
from decimal import Decimal
from io import BytesIO, StringIO
from zipfile import ZipFile

import openpyxl
import pytest

from density.exchange.exports import cells, certificates, summary
from density.exchange.exports.formats import FORMATS
from density.lab.models import Lab
from density.methods.conformity import Limits
from density.results.certificates import amending, printing
from density.results.certificates.snapshot.drafts import build_draft
from density.results.models import CertificateFile
from density.results.paper import pdf
from density.results.review import sign_off
from density.results.specifications import specifying
from density.samples import register
from density.samples.models import Project
from labsite.commands import export as export_command
from tests.support.example_lab import CORE, PASSWORD, T100, WEIGHED, digest, state
from tests.support.in_process import command
from tests.support.pdf_text import needs_pango, pages

pytestmark = pytest.mark.each_database

FORMULAS = ["=1+1", "+1+1", "-1+1", "@SUM(A1)", "\t=1+1", "＝1+1"]


def issue(lab, run, **more):
    """Approve it, and leave its PDF for whoever first asks."""
    lab.submit(run)
    accepted = [each.token for each in sign_off.warnings_to_accept(build_draft(state(run)))]
    seen = digest(run)
    return sign_off.issue(
        by=lab.supervisor, run_id=run.pk, draft_digest=seen, accepted=accepted, **more
    )


def gravity(lab, readings=T100, uncertainty=None, **sample):
    options = WEIGHED | {"cohesive": "yes"}  # for which the method gives a repeatability
    run = lab.start("aashto-t100", readings, options=options, sample=lab.sample(**sample))
    return issue(lab, run, uncertainty=uncertainty)


def core(lab, **sample):
    return issue(lab, lab.start("core-displacement", CORE, sample=lab.sample(**sample)))


def exported(lab, format):
    file = BytesIO()
    FORMATS[format].write(lab.project, file)
    return file.getvalue()


def csv_rows(lab, delimiter=","):
    text = exported(lab, "csv").decode("utf-8-sig")
    return list(csv.DictReader(StringIO(text, newline=""), delimiter=delimiter))


def xlsx_rows(lab):
    headings, *rows = openpyxl.load_workbook(BytesIO(exported(lab, "xlsx"))).active.rows
    return [{h.value: cell for h, cell in zip(headings, row, strict=True)} for row in rows]


def test_a_csv_has_a_row_for_each_result_with_its_zeros(lab):
    first = gravity(lab, reference="João", depth=Decimal("1.5"), sampled_on=date(2020, 3, 11))
    core(lab)
    assert exported(lab, "csv").startswith(b"\xef\xbb\xbfSample,")
    rows = csv_rows(lab)
    assert [(row["Result key"], row["Value"], row["Unit"]) for row in rows] == [
        ("specific_gravity", "2.70", ""),
        ("moisture_content", "11.9", "%"),
        ("wet_density", "2.01", "g/mL"),
        ("dry_density", "1796.2", "kg/m³"),
        ("dry_density_pcf", "112.1", "lb/ft³"),
    ]
    wanted = {"Reference": "João", "Depth (m)": "1.50", "Sampled on": "2020-03-11"}
    assert rows[0].items() >= {**wanted, "Certificate": first.number}.items()
    assert "Relative to water at 20 °C" in rows[0]["Conditions"]
    assert rows[1]["Depth (m)"] == ""


def test_a_decimal_comma_lab_gets_semicolons_and_its_users_words_untouched(lab):
    lab.set(decimal_mark=",")
    gravity(lab, reference="TP1.2")
    (row,) = csv_rows(lab, ";")
    assert (row["Value"], row["Reference"]) == ("2,70", "TP1.2")


def test_a_workbook_has_numbers_with_their_decimals_dates_and_a_frozen_header(lab):
    gravity(lab, reference="007", depth=Decimal(0), sampled_on=date(2020, 3, 11))
    (row,) = xlsx_rows(lab)
    assert (row["Value"].value, row["Value"].number_format) == (2.7, "0.00")
    assert (row["Depth (m)"].value, row["Depth (m)"].number_format) == (0, "0.00")
    assert row["Sampled on"].value == datetime.fromisoformat("2020-03-11")
    assert row["Reference"].value == "007"
    assert row["Value"].parent.freeze_panes == "B2"


def test_u_is_exported_only_where_the_certificate_prints_it(lab):
    gravity(lab, uncertainty=True)
    gravity(lab, uncertainty=False)
    assert [row["Uncertainty"] for row in csv_rows(lab)] == ["0.05", ""]  # twice 0.021, rounded up


def specify(lab, name, **limits):
    wanted = {"core-displacement": limits}
    return specifying.add(by=lab.supervisor, project=lab.project, name=name, limits=wanted)


def test_each_verdict_is_the_signed_one_even_on_a_result_that_the_test_did_not_give(lab):
    fill = specify(lab, "Fill", moisture_content=Limits("", "12"), compaction=Limits("95"))
    specify(lab, "Capping", moisture_content=Limits("", "11.5"), wet_density=Limits("2.00"))
    core(lab)
    specifying.retire(by=lab.supervisor, specification=fill, reason="Replaced")
    rows = {row["Result key"]: row for row in csv_rows(lab)}
    assert {key: (row["Value"], row["Verdict"]) for key, row in rows.items()} == {
        "moisture_content": ("11.9", "Fail"),
        "wet_density": ("2.01", "Pass"),
        "dry_density": ("1796.2", ""),
        "dry_density_pcf": ("112.1", ""),
        "compaction": ("", "No verdict"),
    }
    assert "Fill: at most 12 % (Pass)" in rows["moisture_content"]["Specification"]
    assert rows["wet_density"]["Specification"] == "Capping: at least 2.00 g/mL"
    assert rows["wet_density"]["Decision rule"] == "Simple acceptance"


def test_a_departure_goes_with_its_result(lab):
    gravity(lab, T100 | {"Wo": "50.1"})
    assert "too few decimals" in csv_rows(lab)[0]["Departures"]


def test_users_text_never_becomes_a_formula_in_a_workbook(lab):
    gravity(lab, reference="=1+1", location="#N/A", description="bell\x07 and\x1b\ufffe _x0041_")
    (row,) = xlsx_rows(lab)
    assert [(row[h].value, row[h].data_type) for h in ("Reference", "Location")] == [
        ("=1+1", "s"),
        ("#N/A", "s"),
    ]
    assert row["Description"].value == "bell  and  _x005F_x0041_"  # which Excel shows as _x0041_


@pytest.mark.parametrize("mark", ".,")
@pytest.mark.parametrize("delimiter", ",;")
def test_no_cell_of_a_csv_opens_a_formula_whichever_delimiter_it_is_opened_with(mark, delimiter):
    file = BytesIO()
    texts = [f"{start}{formula}" for start in ("", "a;", "a,", "a\n") for formula in FORMULAS]
    cells.write_csv(file, [["S-1", text] for text in texts], mark)
    rows = list(csv.reader(StringIO(file.getvalue().decode()), delimiter=delimiter))
    assert len(rows) == len(texts)
    assert not [cell for row in rows for cell in row if cell.strip().startswith(tuple("=+-@＝"))]


def test_a_negative_number_is_not_taken_for_a_formula():
    file = BytesIO()
    cells.write_csv(file, [[Decimal("-0.50"), "-0.50"]], ".")
    assert file.getvalue().decode("utf-8-sig") == "-0.50,'-0.50\r\n"


@pytest.mark.thorough
def test_only_this_projects_standing_results_go_out_as_they_were_signed(lab):
    amended, withdrawn, reopened = (gravity(lab, reference=name) for name in "ABC")
    lab.submitted()
    details = {"code": "J2", "name": "Other", "client": lab.client}
    gravity(lab, project=register.save(by=lab.manager, record=Project(), details=details))
    amending.withdraw(by=lab.supervisor, password=PASSWORD, certificate=withdrawn, reason="Mix-up")
    for each in (amended, reopened):
        amending.reopen(by=lab.supervisor, certificate=each, reason="A slip")
        lab.enter(each.run, {"Wb": "699.00"}, reason="A slip")  # 50.10 / 19.10 = 2.62
    issue(lab, amended.run)
    assert [(row["Reference"], row["Value"], row["Certificate"]) for row in csv_rows(lab)] == [
        ("A", "2.62", f"{amended}-A1"),
        ("C", "2.70", reopened.number),
    ]


def test_certificates_are_fetched_in_chunks_and_in_the_order_of_their_samples(
    lab, django_assert_num_queries
):
    samples = [lab.sample() for _ in range(3)]
    for sample in reversed(samples):
        issue(lab, lab.start("core-displacement", CORE, sample=sample))
    with django_assert_num_queries(1 + 2 * 5):  # a chunk, and four for its doubts
        found = [c.snapshot.sample.number for c in certificates.in_chunks(lab.project, 2)]
    assert found == [sample.number for sample in samples]


@needs_pango
def test_the_zip_holds_each_stored_certificate_byte_for_byte(lab):
    printed, not_yet = core(lab), gravity(lab)
    printing.stored_file(printed)
    with ZipFile(BytesIO(exported(lab, "zip"))) as archive:
        hashes = {
            name: hashlib.sha256(archive.read(name)).hexdigest() for name in archive.namelist()
        }
    stored = CertificateFile.objects.all()
    assert hashes == {f"{c}.pdf": stored.get(certificate=c).sha256 for c in (printed, not_yet)}


@needs_pango
def test_the_summary_keeps_a_results_zeros(lab):
    certificate = gravity(lab)
    (page,) = pages(exported(lab, "pdf"))
    assert f"2.70 {certificate}" in page


@needs_pango
@pytest.mark.thorough
def test_the_summary_says_what_it_is_and_repeats_its_head_on_each_page(lab):
    lab.set(decimal_mark=",")
    Lab.objects.update(is_demo=True)
    gravity(lab, uncertainty=True, reference="<b>TP1.2</b>")
    specify(lab, "Fill", wet_density=Limits("2.05"))
    for _ in range(8):
        core(lab, location="Far along the haul road, " * 8)
    found = pages(exported(lab, "pdf"))
    assert len(found) > 1
    for number, page in enumerate(found, 1):
        for words in (f"Page {number} of {len(found)}", "not a certificate", "DEMO", "Dry density"):
            assert words in page
    assert "<b>TP1.2</b>" in found[0]
    assert "2,70 ± 0,05" in found[0]
    assert " ".join(found).count("1796,2") == 8
    assert " ".join(found).count("2,01 Fail") == 8
    assert "Fill: at least 2,05 g/mL (Simple acceptance)" in found[-1]
    assert "End of summary" in found[-1]


def test_a_viewer_downloads_from_the_project_page_under_a_safe_name(lab):
    visitor = lab.visit(lab.viewer)
    assert "Export its results" not in visitor.open(lab.project).text
    core(lab)
    register.save(by=lab.manager, record=lab.project, details={"code": '../J"1/é'})
    response = visitor.open(lab.project).follow("The same rows").response
    assert response.headers["Content-Disposition"].endswith("''J-1-%C3%A9-results.csv")
    assert b",1796.2," in response.body
    visitor.open(f"/projects/{lab.project.pk}/export/doc/", status=404)


def test_what_ags4_cannot_hold_is_told_before_the_download_and_by_the_command(lab, tmp_path):
    gravity(lab)  # with no location, which AGS4 needs
    page = lab.bench.open(lab.project).follow("AGS4")
    assert "needs a location" in page.text
    assert b'"GROUP","LPDN"' in page.follow("Download the file").response.body
    status, _, said = command("export", "J1", "--format", "ags4", "--output", tmp_path / "j1.ags")
    assert (status, "needs a location" in said) == (0, True)


def test_a_page_says_why_there_is_no_export(lab, monkeypatch):
    core(lab)
    monkeypatch.setattr(pdf, "why_unavailable", lambda: "Install Pango.")
    page = lab.bench.open(lab.project)
    assert "Install Pango." in page.follow("A ZIP", status=503).text
    monkeypatch.setattr(summary, "MAX_CERTIFICATES", 0)
    assert "as XLSX or CSV" in page.follow("Summary", status=409).text


def test_the_command_writes_the_file_and_says_when_it_has_no_results(lab, tmp_path):
    output = tmp_path / "out.csv"
    arguments = ("export", "j1", "--format", "csv", "--output", output)
    assert command(*arguments) == (0, "", "Project J1 has no approved results yet.\n")
    core(lab)
    assert command(*arguments) == (0, "", "")
    assert b",1796.2," in output.read_bytes()
    assert set(export_command.FORMATS) == set(FORMATS)


def test_a_command_that_fails_leaves_the_old_file_and_no_other(lab, tmp_path, monkeypatch):
    core(lab)
    monkeypatch.setattr(pdf, "why_unavailable", lambda: "Install Pango.")
    (output := tmp_path / "out.zip").write_text("last month's")
    arguments = ("export", "J1", "--format", "zip", "--output")
    assert command(*arguments, output) == (2, "", "Install Pango.\n")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["last month's"]
    for unwritable in (tmp_path, tmp_path / "nowhere" / "out.zip"):
        status, _, said = command(*arguments, unwritable)
        assert (status, said.startswith(f"Cannot write {unwritable}: ")) == (2, True)
