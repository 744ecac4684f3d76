"""Rendering a snapshot as a PDF, and storing an issued certificate's PDF."""

import hashlib
import json

import segno
from django.template.loader import render_to_string

from density.core.transactions import write_transaction
from density.lab.models import Logo
from density.results.models import Certificate, CertificateFile
from density.results.paper import pdf

from . import seal
from .layout import build_layout
from .snapshot.reader import Draft, SignedSnapshot, Snapshot


def as_html(snapshot: Snapshot) -> str:
    logo = qr = ""
    if snapshot.lab.logo:
        logo = Logo.objects.get(pk=snapshot.lab.logo).data_url
    if isinstance(snapshot, SignedSnapshot) and snapshot.check.address:
        link = f"{snapshot.check.address}{snapshot.check.code}/"
        qr = segno.make_qr(link, error="m").png_data_uri(scale=8)
    context = {
        **vars(snapshot),
        "layout": build_layout(snapshot),
        "mark": snapshot.lab.decimal_mark,
        "logo": logo,
        "qr": qr,
    }
    return render_to_string("results/certificates/certificate_pdf.html", context)


def draft_pdf(draft: Draft) -> bytes:
    return pdf.render(as_html(draft), draft.lab.paper)


def issued_pdf(certificate: Certificate) -> bytes:
    """The sealed PDF, with the snapshot attached just as it is stored."""
    signed = certificate.signed
    stored = json.dumps(certificate.snapshot, ensure_ascii=False, indent=1, sort_keys=True)
    content = pdf.render(as_html(signed), signed.lab.paper, (f"{signed.number}.json", stored))
    return seal.seal_pdf(content)


def stored_file(certificate: Certificate) -> CertificateFile:
    """The certificate's stored PDF, rendered now if need be. In a race, the first stored wins."""
    if existing := CertificateFile.objects.filter(certificate=certificate).first():
        return existing
    content = issued_pdf(certificate)
    values = {"pdf": content, "sha256": hashlib.sha256(content).hexdigest()}
    with write_transaction():
        return CertificateFile.objects.get_or_create(certificate=certificate, defaults=values)[0]
