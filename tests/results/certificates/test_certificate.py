"""What the real PDF says."""

import hashlib
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from io import BytesIO

import pytest
from PIL import Image
from pypdf import PdfReader
from webtest import Upload

from density.bench.services import determinations
from density.core.refusals import Refused
from density.equipment.services import logbook
from density.lab import clock
from density.lab.method_settings import change_method_settings
from density.lab.models import Lab
from density.results.certificates import printing
from density.results.models import Certificate, CertificateFile
from density.results.paper import pango
from density.samples import register
from tests.support.example_lab import CORE, T100, WEIGHED
from tests.support.pdf_text import needs_pango, pages, pdf_of, text_of

pytestmark = needs_pango
CALIBRATED = {"pycnometer": "P7", **{key: T100[key] for key in ("Wo", "Wb", "Tx")}}


def t100(lab, **readings):
    return lab.approve(lab.submit(lab.start("aashto-t100", T100 | readings, options=WEIGHED)))


def test_it_carries_what_iso_17025_asks_for_on_one_page(lab):
    lab.set(accreditation="Accredited, number 0000")
    register.save(by=lab.manager, record=lab.client, details={"contact": "site@example.org"})
    with clock.frozen_at(datetime(2026, 3, 4, 9, tzinfo=UTC)):
        sample = lab.sample(
            location="Pit 4",
            depth=Decimal("1.50"),
            description="Grey clay",
            condition="Sealed tube",
            sampled_on=date(2026, 3, 2),
            sampled_by="the contractor",
            sampling_method="Driven",
        )
    with clock.frozen_at(datetime(2026, 3, 5, 9, tzinfo=UTC)):
        run = lab.submitted(sample=sample)
    with clock.frozen_at(datetime(2026, 3, 6, 16, 45, tzinfo=UTC)):
        (text,) = pages(pdf_of(lab.approve(run)))
    for words in (
        "Test certificate", "Test Lab 1 Test Road", "Accredited, number 0000",
        "Certificate C-2026-0001", "Page 1 of 1", "End of certificate", "Roads site@example.org",
        "J1: Bypass", "S-2026-0001", "reference* TP1", "Location* Pit 4", "1.50 m", "Grey clay",
        "Sealed tube", "2 Mar 2026, by the contractor", "Driven", "Received 4 Mar 2026",
        "Tested 5 Mar 2026", "Issued 6 Mar 2026",
        "Field version of Test Method 102", "Moisture content 11.9 %", "Wet density 2.01 g/mL",
        "Dry density 1796.2 kg/m³", "Core (A) 1400 g", "Balance B1",
        "Departures from the method None", "* Supplied by the client",
        "only to the items tested, as received", "reproduced only in full",
        "The Technician, technician", "The Supervisor, supervisor", "6 Mar 2026, 16:45 UTC time",
    ):  # fmt: skip
        assert words.replace(" ", "") in text.replace(" ", "")
    assert "DRAFT" not in text
    assert "one-person" not in text


def test_a_blank_detail_has_a_row_only_if_the_standard_asks_for_it(lab):
    text = text_of(lab.certificate())
    for words in ("Description Not given", "Sampled* Date not given", "Place of test Not recorded"):
        assert words in text
    for label in ("Location", "Depth", "Condition", "How sampled"):
        assert label not in text


def test_trailing_zeros_survive_on_every_page_and_in_the_pdf(lab):
    run = lab.start("aashto-t100", T100, options=WEIGHED)
    texts = [lab.bench.open(f"/runs/{run}/steps/dry/").text, lab.bench.open(run).text]
    texts.append(lab.office.open(f"/runs/{lab.submit(run)}/review/").text)
    certificate = lab.approve(run)
    for text in (*texts, lab.bench.open(certificate).text, text_of(certificate)):
        assert "50.10" in text
        assert "gravity 2.70" in text
    for address in ("/runs/", "/certificates/", run.sample):
        assert "gravity 2.70" in lab.bench.open(address).text


def test_a_decimal_comma_changes_figures_but_not_clauses_or_users_words(lab):
    lab.set(decimal_mark=",", paper="Letter")
    certificate = t100(lab, soak_h="10.5", left_out="Bag 1.2")
    text = text_of(certificate)
    for words in ("2,70", "50,10", "4,75 mm", "10,5 h", "§9.3", "Bag 1.2"):
        assert words in text
    box = PdfReader(BytesIO(pdf_of(certificate))).pages[0].mediabox
    assert (round(box.width), round(box.height)) == (612, 792)


def test_only_the_methods_own_limits_print_as_departures(lab):
    text = text_of(t100(lab, soak_h="10", Tx="17"))
    assert "Soaking time was 10 h; the method asks for at least 12 h" in text
    assert "this lab expects" not in text


def test_a_calibrated_flask_is_named_with_the_wa_that_it_gave(lab):
    day = Lab.current().today() - timedelta(days=30)
    lab.calibrate(lab.instrument("pycnometer", "P7"), on=day)
    text = text_of(lab.approve(lab.submit(lab.start("aashto-t100", CALIBRATED))))
    assert f"Pycnometer P7 (calibrated {day.day} {day:%b %Y})" in text
    assert "(Wa), calculated 668.00 g" in text


def test_a_determination_set_aside_is_mentioned_but_its_readings_are_not(lab):
    run = lab.start("aashto-t100", {**T100, "Wb": "698.11"}, T100, options=WEIGHED)
    determinations.set_aside(by=lab.technician, run_id=run.pk, number=1, reason="Air was left in")
    text = text_of(lab.approve(lab.submit(run)))
    assert "Determination 1: Air was left in" in text
    assert "699.54" in text
    assert "698.11" not in text


def test_a_one_person_lab_says_so(lab):
    lab.set(self_approval=True)
    run = lab.start()
    lab.enter(run, CORE, by=lab.supervisor)
    assert "The approver also took part in the test" in text_of(lab.approve(lab.submit(run)))


def test_a_draft_has_a_watermark_and_no_number(lab):
    run = lab.start("core-displacement", CORE)
    (text,) = pages(lab.bench.open(run).follow("Draft certificate").response.body)
    assert "DRAFT" in text.replace(" ", "")
    assert "1796.2" in text
    assert "C-20" not in text
    assert not Certificate.objects.exists()


def test_later_edits_change_neither_the_pdf_nor_the_page(lab):
    calibration = lab.calibrate(lab.instrument("pycnometer", "P7"))
    certificate = lab.approve(lab.submit(lab.start("aashto-t100", CALIBRATED)))
    before, html = pdf_of(certificate), printing.as_html(certificate.signed)

    register.save(by=lab.manager, record=lab.client, details={"name": "Renamed"})
    logbook.void(by=lab.manager, event=calibration.event, reason="Wet flask")
    lab.set(name="Another Lab", decimal_mark=",", time_zone="Pacific/Auckland")
    change_method_settings(by=lab.manager, limits={"usual_apparent_high": "2.5"}, settings={})

    page = lab.bench.open(certificate)
    assert page.follow("Download the PDF").response.body == before
    assert hashlib.sha256(before).hexdigest() in page.text
    assert "Specific gravity 2,70" in page.text
    assert "unusual" not in page.text
    assert printing.as_html(Certificate.objects.get().signed) == html


def test_a_pdf_that_was_not_made_at_approval_is_made_by_the_next_request(shared_lab, monkeypatch):
    lab = shared_lab
    run = lab.submitted()
    with monkeypatch.context() as patch:
        patch.setattr(printing, "issued_pdf", lambda certificate: 1 / 0)
        certificate = lab.approve(run)
    assert f"Failed tasks The PDF of {certificate}" in lab.visit(lab.manager).open("/health/").text
    assert not CertificateFile.objects.exists()
    response = lab.bench.open(run).follow("Download the PDF").response
    assert "1796.2" in pages(response.body)[0]
    assert bytes(CertificateFile.objects.get().pdf) == response.body


def test_without_pango_a_run_is_approved_and_the_pages_say_what_to_install(lab, monkeypatch):
    monkeypatch.setattr(pango, "weasyprint", lambda: None)
    monkeypatch.setattr(pango.sys, "platform", "darwin")
    certificate = lab.certificate()
    assert "brew install pango" in lab.bench.open(certificate).text
    assert "brew install pango" in lab.bench.open(f"/certificates/{certificate}.pdf", 503).text
    monkeypatch.undo()
    assert "1796.2" in text_of(certificate)


@pytest.mark.parametrize("name", ["Nguyễn", "Иванов", "王伟"])
@pytest.mark.parametrize("whose", ["client", "signatory"])
@pytest.mark.thorough
def test_a_name_is_printed_right_or_refused_before_a_number_is_used(lab, caplog, name, whose):
    signatory = lab.person("signer", "supervisor", name if whose == "signatory" else "Plain")
    if whose == "client":
        register.save(by=lab.manager, record=lab.client, details={"name": name})
    try:
        outcome = text_of(lab.approve(lab.submitted(), by=signatory))
    except Refused as refusal:
        outcome = str(refusal)
    if Certificate.objects.exists():
        assert name in outcome
        assert ".notdef" not in caplog.text
    else:
        assert "Install Noto Sans" in outcome


def test_a_character_that_no_font_has_is_refused_and_leaves_no_gap_in_the_numbers(lab):
    with pytest.raises(Refused, match=r"U\+10FF00.*Install Noto Sans"):
        lab.certificate(sample=lab.sample(description="\U0010ff00"))
    assert lab.certificate().number.endswith("-0001")


def test_long_text_runs_on_to_numbered_pages_and_nothing_is_clipped(lab):
    register.save(by=lab.manager, record=lab.client, details={"name": "W" * 199 + "Z"})
    run = lab.start("core-displacement", CORE)
    words = [f"word{n:04d}" for n in range(334)]
    lab.enter(run, {"remarks": " ".join(words)}, number=0)
    certificate = lab.approve(lab.submit(run))
    printed = pages(pdf_of(certificate))
    assert len(printed) == 2
    for number, text in enumerate(printed, 1):
        assert f"Page {number} of 2" in text
        assert certificate.number in text
        assert ("End of certificate" in text) == (number == 2)
    assert all(word in " ".join(printed) for word in words)
    assert "W" * 199 + "Z" in printed[0].replace(" ", "")


def test_the_longest_description_prints_whole(lab):
    words = " ".join(f"clay{n:03d}" for n in range(250))
    certificate = lab.certificate(sample=lab.sample(description=words))
    assert words in text_of(certificate)


def test_markup_stays_text(lab):
    markup = '<img src="missing.png"><b>3" & co'
    certificate = lab.certificate(sample=lab.sample(reference=markup))
    assert markup.replace(" ", "") in text_of(certificate).replace(" ", "")
    for address in (certificate, certificate.run.sample, "/samples/", "/runs/", "/audit/"):
        page = lab.bench.open(address)
        assert markup in page.text
        assert not page.html.select("main img, main b")


@pytest.mark.thorough
def test_the_logo_prints(lab):
    Image.new("RGB", (1200, 400), "teal").save(picture := BytesIO(), "JPEG")
    settings = lab.visit(lab.manager).open("/settings/")
    settings.press("Save", new_logo=Upload("logo.jpg", picture.getvalue()))
    (image,) = PdfReader(BytesIO(pdf_of(lab.certificate()))).pages[0].images
    assert image.image.size == (900, 300)


def test_a_sydney_morning_is_never_shown_as_the_day_before(lab):
    lab.set(time_zone="Australia/Sydney")
    with clock.frozen_at(datetime(2026, 1, 14, 22, tzinfo=UTC)):
        page = lab.bench.open("/samples/new/")
        page = page.press(
            "Save", project=lab.project.pk, reference="A", received_at="2026-01-15T08:30"
        )
        certificate = lab.certificate(sample=lab.project.samples.get())
    assert "15 Jan 2026, 08:30" in page.text
    listed = [
        lab.bench.open(a).text for a in ("/samples/", "/runs/", "/certificates/", certificate)
    ]
    for text in (page.text, *listed, text_of(certificate)):
        assert "15 Jan 2026" in text
        assert "14 Jan" not in text
        assert "01-14" not in text
