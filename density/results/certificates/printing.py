"""A snapshot as a PDF, and keeping an issued one."""

import hashlib
import json

import segno
from django.template.loader import render_to_string

from density.bench.summary import Data
from density.core.transactions import write_transaction
from density.lab.models import Logo
from density.results.models import Certificate, CertificateFile
from density.results.paper import pdf

from . import seal
from .layout import build_layout


def as_html(snapshot: Data) -> str:
    logo, check = snapshot["lab"]["logo"], snapshot.get("check", {})
    link = check.get("address") and f"{check['address']}{check['code']}/"
    context = {
        **snapshot,
        **build_layout(snapshot),
        "mark": snapshot["lab"]["decimal_mark"],
        "logo": logo and Logo.objects.get(pk=logo).data_url,
        "qr": link and segno.make_qr(link, error="m").png_data_uri(scale=8),
    }
    return render_to_string("results/certificates/certificate_pdf.html", context)


def as_pdf(snapshot: Data) -> bytes:
    """An issued one carries its snapshot, and is sealed. A draft has neither."""
    html, paper = as_html(snapshot), snapshot["lab"]["paper"]
    if "number" not in snapshot:
        return pdf.render(html, paper)
    attached = json.dumps(snapshot, ensure_ascii=False, indent=1, sort_keys=True)
    return seal.seal_pdf(pdf.render(html, paper, (f"{snapshot['number']}.json", attached)))


def stored_file(certificate: Certificate) -> CertificateFile:
    """Render it if that has not been done. Of two that race, the first to be stored stands."""
    if found := CertificateFile.objects.filter(certificate=certificate).first():
        return found
    content = as_pdf(certificate.snapshot)
    values = {"pdf": content, "sha256": hashlib.sha256(content).hexdigest()}
    with write_transaction():
        return CertificateFile.objects.get_or_create(certificate=certificate, defaults=values)[0]
