"""What a report prints, and its PDF."""

import json
from io import BytesIO

import pytest
from pypdf import PdfReader
from webtest import Upload

from density.core.tasks.models import Queue
from density.lab.method_settings import change_method_settings
from density.lab.models import Lab
from density.methods.conformity import Limits
from density.results.paper import pdf
from density.results.reports import printing
from density.results.reports.snapshot import read_report
from density.results.specifications import specifying
from tests.results.charts.helpers import copies, issue
from tests.support.example_lab import ALL_PASSING, CORE, T100, T127, WEIGHED
from tests.support.pdf_text import needs_pango, pages
from tests.support.reports import METHOD, job_of_cores, report_of, signed_core
from tests.support.visitor import Visitor

from .helpers import compacted, printed, row_of, specify, words


def many(lab, count):
    first = signed_core(lab)

    def renumber(snapshot, n):
        snapshot["number"] = snapshot["run"] = f"R-X-{n + 1}"
        snapshot["sample"]["number"] = f"S-X-{n + 1}"

    return [first, *(run.certificates.get() for run in copies(first, count - 1, renumber))]


def test_a_row_has_its_certificates_figures_in_the_labs_decimal_mark(lab):
    sample = lab.sample(reference="TP1.5", location="Ch 1.20", depth="0.5")
    certificate = signed_core(lab, sample)
    lab.set(decimal_mark=",")
    report = report_of(lab, certificate)
    row = row_of(report, certificate)
    assert row.startswith(f"{sample} TP1.5* Ch 1.20* 0,50 m*")
    assert "11,9 2,01 1796,2 (112,1)" in row
    text = words(printed(report))
    assert "Moisture content % Wet density g/mL Dry density kg/m³ (lb/ft³)" in text
    assert "Field version of Test Method 102" in text
    assert "Departures from the method: none" in text
    assert "Verdict" not in text
    assert "±" not in text


def test_a_second_unit_shares_its_column_unless_it_is_judged(lab):
    plain = compacted(lab, "1800", optimum_moisture="12.5")
    assert "US units" not in words(printed(report_of(lab, plain)))
    limits = {METHOD: {"dry_density_pcf": Limits("115")}}
    specifying.add(by=lab.supervisor, project=lab.project, name="In pounds", limits=limits)
    judged = signed_core(lab)
    row = row_of(report_of(lab, judged), judged)
    assert "1796.2 112.1 Fail" in row


def test_what_the_lab_sampled_is_not_marked_as_the_clients(lab):
    certificate = signed_core(lab, lab.sample(location="Pit 4", sampled_by_lab=True))
    report = report_of(lab, certificate)
    assert "TP1* Pit 4 " in row_of(report, certificate)
    assert "as received" not in words(printed(report))


def test_verdicts_lead_to_their_rule_and_typed_figures_are_listed_once(lab):
    specify(lab)
    source = {"reference_source": "Proctor 114"}
    rounded_up, twin = (compacted(lab, "1900", **source) for _ in range(2))
    plain, failed = compacted(lab, "1800"), compacted(lab, "2000", particle_density="2.70")
    report = report_of(lab, rounded_up, twin, plain, failed)
    text = words(printed(report))
    assert "4 tests on 4 samples. Pass: 3. Fail: 1." in text
    assert text.count("Proctor 114") == 1 == text.count("Decision rule: Simple acceptance")
    assert "Source 1 Maximum dry density: 1900 kg/m³" in text
    assert "Spec. 1 “Clause 3.2”. Compaction: at least 95 %." in text
    assert f"94.5 Pass Spec. 1 {twin} Source 1" in row_of(report, twin)
    assert "Pass, compared as 95 %" in row_of(report, twin)
    assert "compared as" not in row_of(report, plain)
    assert f"89.8 Fail Spec. 1 {failed} Source 3" in row_of(report, failed)
    assert "Void ratio†: 0.503" in row_of(report, failed)  # 2700 / 1796.25 − 1


def test_samples_that_are_described_alike_are_described_once(lab):
    clay = {"description": "Clay", "sampling_method": "Auger"}
    first, second, other = lab.sample(**clay), lab.sample(**clay), lab.sample(condition="Dry")
    text = words(printed(report_of(lab, *(signed_core(lab, s) for s in (first, second, other)))))
    assert f"{first}, {second} Clay · How sampled*: Auger" in text
    assert f"{other} No description · Condition: Dry" in text


def test_gravities_on_different_bases_never_share_a_column(lab):
    at_20, at_4 = (
        issue(lab, lab.start("aashto-t100", T100, options=WEIGHED | {"basis": basis}))
        for basis in ("20", "4")
    )
    first, second = map(words, printed(report_of(lab, at_20, at_4)).select("p.method"))
    assert "Relative to water at 20 °C" in first
    assert "Relative to water at 4 °C" in second


def test_a_departure_and_a_remark_are_marked_in_their_own_row(lab):
    run = lab.start(METHOD, CORE | {"length": "50"})  # 500 g is too much for so short a core
    lab.enter(run, {"remarks": "<b>Stony</b>"}, 0)
    departed, clean = issue(lab, run), signed_core(lab)
    report = report_of(lab, departed, clean)
    assert "Departure 1, Note 1" in row_of(report, departed)
    assert "Departure" not in row_of(report, clean)
    text = words(printed(report))
    assert "from a core of 50 mm" in text
    assert "Note 1 <b>Stony</b>" in text
    assert "Departures from the method: none" not in text


def test_uncertainty_is_given_only_where_the_certificate_prints_it(lab):
    settings = {"rms-t127": {"repeatability.apparent_density": "0.01"}}
    change_method_settings(by=lab.manager, limits={}, settings=settings)

    def density():
        return issue(lab, lab.start("rms-t127", *T127, options=ALL_PASSING))

    without = density()
    lab.set(print_uncertainty=True)
    with_it = density()
    report = report_of(lab, without, with_it)
    expanded = with_it.signed.uncertainty.printable["apparent_density"]
    assert f"2.67 ± {expanded}" in row_of(report, with_it)
    assert "±" not in row_of(report, without)
    assert "expanded uncertainty (k = 2" in words(printed(report))


def test_a_long_report_is_not_drawn_in_the_certificates_queue(lab):
    certificates = many(lab, 21)
    assert printing.queue_pdf(report_of(lab, *certificates[:2])).queue == Queue.QUICK
    assert printing.queue_pdf(report_of(lab, *certificates)).queue == Queue.EXPORTS


@needs_pango
@pytest.mark.thorough
def test_the_pdf_repeats_its_heads_is_sealed_and_is_known_to_the_public_check(lab):
    lab.set(paper="Letter")
    report = report_of(lab, *many(lab, 40))
    content = lab.office.app.get(f"/reports/{report}.pdf").body
    texts, reader = pages(content), PdfReader(BytesIO(content))
    for number, text in enumerate(texts, 1):
        assert f"Page {number} of {len(texts)}" in text
        assert f"Report {report}" in text
        assert "1796.2" not in text or "kg/m³" in text
    assert "1796.2" in texts[1]
    assert " ".join(texts).count("1796.2") == 40
    assert "End of report" in texts[-1]
    assert report.code in texts[-1]
    assert reader.pages[0].mediabox.width == 612
    assert "Seal" in reader.get_fields()
    assert read_report(json.loads(reader.attachments[f"{report}.json"][0])) == report.signed
    for file, answer in ((content, f"issued file of {report}"), (content + b" ", "not a file")):
        page = Visitor().open("/check/").press("Check the file", pdf=Upload("r.pdf", file))
        assert answer in page.text


@needs_pango
@pytest.mark.thorough
def test_a_page_that_begins_a_section_is_not_headed_by_the_one_before(lab):
    Lab.objects.update(is_demo=True)  # for its watermark
    html = printing.as_html(report_of(lab).signed)
    html = html.replace("<h2>The samples", '<h2 style="break-before: page">The samples')
    first, second = pages(pdf.render(html, "A4", stylesheets=printing.STYLESHEETS))
    assert "soil cores" in first
    assert "soil cores" not in second
    assert "DEMO" in first
    assert "DEMO" in second


@needs_pango
@pytest.mark.thorough
def test_the_draft_has_what_is_ticked_and_no_number(lab):
    job, (first, _) = job_of_cores(lab)
    page = lab.office.open(f"/jobs/{job}/report/")
    (text,) = pages(page.press("Draft PDF", test=[first.number]).response.body)
    assert "Draft: not approved (partial)" in text
    assert "TR-" not in text
    assert text.count("1796.2") == 1
