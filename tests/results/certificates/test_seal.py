"""The seal, the QR code and the public check, judged by other programs."""

import json
import os
import shutil
import subprocess
from datetime import UTC, datetime, timedelta
from io import BytesIO

import pytest
import zxingcpp
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from cryptography.x509.oid import ExtendedKeyUsageOID as Purpose
from PIL import Image
from pypdf import PdfReader, PdfWriter
from webtest import Upload

from density.core.refusals import Refused
from density.lab.models import Lab
from density.results.certificates import seal
from density.results.models import Certificate, SealKey
from tests.results.reports.helpers import check, reopen, withdraw
from tests.support.pdf_text import needs_pango, pdf_of, text_of
from tests.support.reports import report_of, signed_core
from tests.support.visitor import Visitor

pytestmark = needs_pango
needs_poppler = pytest.mark.skipif(
    not shutil.which("pdfsig") and not os.environ.get("CI"), reason="poppler-utils is not installed"
)


@pytest.fixture
def poppler(tmp_path):
    def run(tool, content, *options):
        (tmp_path / "it.pdf").write_bytes(content)
        return subprocess.run([tool, *options, tmp_path / "it.pdf"], capture_output=True).stdout

    return run


def one_byte_changed(content):
    middle = len(content) // 3
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


def with_an_appended_edit(content):
    writer = PdfWriter(BytesIO(content), incremental=True)
    writer.pages[0].rotate(90)
    writer.write(edited := BytesIO())
    assert edited.getvalue().startswith(content)
    return edited.getvalue()


def own_key(days_left, name="CN=Our Own Key", chain=None, usage=None):
    key, now = rsa.generate_private_key(65537, 2048), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string(name)
    dates = (now - timedelta(days=9), now + timedelta(days=days_left))
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, *dates)
    if usage:
        builder = builder.add_extension(usage, critical=False)
    made = builder.sign(key, hashes.SHA256())
    locked = serialization.BestAvailableEncryption(b"open sesame")
    return pkcs12.serialize_key_and_certificates(b"lab", key, made, chain, locked)


@needs_poppler
def test_pdfsig_finds_a_valid_signature_over_the_whole_document(lab, poppler):
    content = pdf_of(lab.certificate())
    said = poppler("pdfsig", content).decode()
    for words in ("Signature is Valid", "Total document signed", "ETSI.CAdES", "Name: Test Lab"):
        assert words in said
    assert b"Not total document signed" in poppler("pdfsig", with_an_appended_edit(content))


def test_it_is_pdf_a_3b_with_the_snapshot_attached(lab, settings):
    settings.PUBLIC_URL = "https://lab.example.org"
    certificate = lab.certificate()
    reader = PdfReader(BytesIO(pdf_of(certificate)))
    assert (reader.xmp_metadata.pdfaid_part, reader.xmp_metadata.pdfaid_conformance) == ("3", "B")
    (qr_code,) = reader.pages[0].images
    assert not qr_code.indirect_reference.get_object()["/Interpolate"].value  # ISO 19005 §6.2.8
    (attached,) = reader.attachments[f"{certificate}.json"]
    assert json.loads(attached) == Certificate.objects.get().snapshot


@pytest.mark.parametrize("change", [bytes, one_byte_changed, with_an_appended_edit])
@pytest.mark.thorough
def test_the_public_check_knows_the_issued_file_from_any_other(lab, change):
    certificate = lab.certificate()
    dropped = Upload("it.pdf", change(pdf_of(certificate)))
    for address in ("/check/", f"/check/{certificate.code}/"):
        text = Visitor().open(address).press("Check the file", pdf=dropped).text
        assert ("This is the issued file" in text) == (change is bytes)
        assert ("not a file that the lab issued" in text) == (change is not bytes)


@pytest.mark.thorough
def test_another_certificates_file_is_not_passed_off_under_this_code(lab):
    this, other = lab.certificate(), lab.certificate()
    page = Visitor().open(f"/check/{this.code}/")
    text = page.press("Check the file", pdf=Upload("it.pdf", pdf_of(other))).text
    assert f"issued file of {other}" in text
    assert "not the certificate whose code you entered" in text


def test_the_public_page_has_the_results_and_nothing_of_the_client(lab):
    certificate = lab.certificate(sample=lab.sample(location="Secret quarry"))
    page = Visitor().open("/check/").press("Check", code=certificate.code.lower().replace("-", " "))
    assert "Dry density 1796.2 kg/m³" in page.text
    for private in ("Roads", "Bypass", "J1", "TP1", "Secret", "The Technician", "S-20"):
        assert private not in page.response.text
    for guess in (certificate.number, certificate.pk, certificate.code[:-1], "-"):
        assert "1796.2" not in Visitor().open(f"/check/{guess}/", status=404).text


def test_no_file_and_a_huge_file_get_a_plain_answer(lab):
    page = Visitor().open("/check/")
    assert "Choose the PDF" in page.press("Check the file").errors
    assert "over 10 MB" in page.press("Check the file", pdf=Upload("x", bytes(11 * 2**20))).errors


@needs_poppler
@pytest.mark.parametrize(
    ("public", "demo", "leads_to"),
    [
        ("https://lab.example.org", False, "https://lab.example.org"),
        ("", False, None),
        ("http://localhost:8000", False, None),
        ("http://127.0.0.2", False, None),
        ("http://[::1]:8000", False, None),
        ("", True, "http://127.0.0.1:8000"),
    ],
)
@pytest.mark.thorough
def test_the_qr_code_on_the_rendered_page(lab, settings, poppler, public, demo, leads_to):
    settings.PUBLIC_URL = public
    Lab.objects.update(is_demo=demo)
    certificate = lab.certificate()
    picture = Image.open(BytesIO(poppler("pdftoppm", pdf_of(certificate), "-r", "120", "-png")))
    decoded = [each.text for each in zxingcpp.read_barcodes(picture, zxingcpp.QRCode)]
    assert decoded == ([f"{leads_to}/check/{certificate.code}/"] if leads_to else [])
    assert certificate.code in text_of(certificate)


@needs_poppler
@pytest.mark.thorough
def test_the_labs_own_key_seals_later_certificates_only(lab, poppler):
    earlier, page = lab.certificate(), lab.visit(lab.manager).open("/settings/seal/")
    pdf_of(earlier)  # as the background process would have
    assert "It does not show who sealed it" in page.text
    key = Upload("lab.p12", own_key(30))
    assert "password is wrong" in page.press("Use this key", file=key, password="x").errors
    assert "Our Own Key" in page.press("Use this key", file=key, password="open sesame").text
    said = poppler("pdfsig", pdf_of(lab.certificate()))
    assert b"Our Own Key" in said
    assert b"Signature is Valid" in said
    assert b"Test Lab" in poppler("pdfsig", pdf_of(earlier))


@needs_poppler
@pytest.mark.thorough
def test_there_is_room_in_the_pdf_for_a_long_name_and_a_long_chain(lab, poppler):
    others = (own_key(30, f"CN=Authority {n}") for n in range(6))
    chain = [pkcs12.load_key_and_certificates(each, b"open sesame")[1] for each in others]
    name = "CN=Our Own Key," + ",".join(f"OU={n:x>60}" for n in range(30))
    seal.replace(by=lab.manager, own=own_key(30, name, chain), password="open sesame")
    assert b"Signature is Valid" in poppler("pdfsig", pdf_of(lab.certificate()))


def test_an_expired_or_damaged_key_is_refused_before_a_number_is_used(lab):
    with pytest.raises(Refused, match="valid only from"):
        seal.replace(by=lab.manager, own=own_key(-1), password="open sesame")
    SealKey.objects.update_or_create(pk=1, defaults={"locked": "damaged"})
    run = lab.submitted()
    with pytest.raises(Refused, match="is damaged"):
        lab.approve(run)
    lab.visit(lab.manager).open("/settings/seal/").press("Make a new key")
    assert lab.approve(run).number.endswith("-0001")


def key_usage(*allowed):
    names = "digital_signature content_commitment key_encipherment data_encipherment key_agreement"
    names += " key_cert_sign crl_sign encipher_only decipher_only"
    return x509.KeyUsage(**{name: name in allowed for name in names.split()})


def use_key(lab, days_left=900, **more):
    seal.replace(by=lab.manager, own=own_key(days_left, **more), password="open sesame")


@pytest.mark.parametrize(
    ("usage", "cause"),
    [
        (key_usage("key_encipherment"), "encryption only"),
        (x509.ExtendedKeyUsage([Purpose.SERVER_AUTH, Purpose.CLIENT_AUTH]), "web server"),
    ],
)
def test_a_key_that_is_not_for_documents_is_refused_and_so_is_one_already_stored(
    lab, monkeypatch, usage, cause
):
    with pytest.raises(Refused, match=cause):
        use_key(lab, usage=usage)
    with monkeypatch.context() as as_in_release_0_1_0:
        as_in_release_0_1_0.setattr(seal, "_why_unfit", lambda certificate: "")
        use_key(lab, usage=usage)
    with pytest.raises(Refused, match=cause):
        lab.certificate()
    assert cause in lab.visit(lab.manager).open("/").errors


@pytest.mark.parametrize(
    "usage",
    [
        key_usage("digital_signature", "key_encipherment"),
        key_usage("content_commitment"),
        x509.ExtendedKeyUsage([Purpose.CLIENT_AUTH, Purpose.EMAIL_PROTECTION]),
    ],
)
def test_a_key_that_may_sign_documents_is_taken(lab, usage):
    use_key(lab, usage=usage)
    assert seal.identity().subject == "Our Own Key"


@pytest.mark.parametrize(("days_left", "warned"), [(62, False), (58, True)])
def test_today_warns_two_months_before_the_seal_expires(lab, days_left, warned):
    use_key(lab, days_left)
    assert ("The seal expires on" in lab.visit(lab.manager).open("/").text) is warned


@pytest.mark.parametrize("issue", [signed_core, report_of])
def test_the_check_says_that_a_document_stands_only_while_it_does(lab, issue):
    document = issue(lab)
    assert "still stands" in check(document).text
    other_file = check(document).press("Check the file", pdf=Upload("copy.pdf", b"%PDF-1.7"))
    assert "still stands" not in other_file.text
    certificate = Certificate.objects.get()
    reopen(lab, certificate)
    assert "still stands" not in check(document).text
    withdraw(lab, certificate)
    assert "still stands" not in check(document).text
