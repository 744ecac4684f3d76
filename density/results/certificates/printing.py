"""Rendering a snapshot as a PDF, and storing an issued certificate's PDF."""

import hashlib
import json

import segno
from django.template.loader import render_to_string

from density.bench.summary.curve_chart import build_curve_chart
from density.core.tasks.models import Queue, Task
from density.core.tasks.queue import can_hand_over, enqueue, task
from density.core.transactions import write_transaction
from density.lab.models import Logo
from density.results.models import Certificate, CertificateFile
from density.results.paper import pdf
from density.ui.printed_charts import PrintedChart

from . import facts, seal
from .layout import build_layout
from .snapshot.reader import Draft, LabDetails, PublicCheck, SignedSnapshot, Snapshot
from .type_size import choose_type

CATCH_UP = 50  # certificates. An older one's PDF is made when it is asked for
CURVE_SIZE = (380, 189)
STYLESHEETS = (pdf.DOCUMENT, "results/certificates/certificate.css")


def letterhead(lab: LabDetails, check: PublicCheck | None) -> dict[str, str]:
    """The logo, the QR code and the decimal mark, for the template of any signed document."""
    logo = qr = ""
    if lab.logo:
        logo = Logo.objects.get(pk=lab.logo).data_url
    if check and check.address:
        qr = segno.make_qr(f"{check.address}{check.code}/", error="m").png_data_uri(scale=8)
    return {"mark": lab.decimal_mark, "logo": logo, "qr": qr}


def as_html(snapshot: Snapshot) -> str:
    check = snapshot.check if isinstance(snapshot, SignedSnapshot) else None
    layout = build_layout(snapshot)
    particulars, statements = facts.particulars(snapshot), list(facts.statements(snapshot, layout))
    context = {
        **vars(snapshot),
        **letterhead(snapshot.lab, check),
        "layout": layout,
        "particulars": particulars,
        "statements": statements,
        "type": choose_type(snapshot, layout, particulars, statements),
    }
    if snapshot.test.curve and (chart := build_curve_chart(snapshot.test.curve)):
        context["printed"] = PrintedChart(chart, *CURVE_SIZE)
    return render_to_string("results/certificates/certificate_pdf.html", context)


def draft_pdf(draft: Draft) -> bytes:
    return pdf.render(as_html(draft), draft.lab.paper, stylesheets=STYLESHEETS, compact=True)


def issued_pdf(certificate: Certificate) -> bytes:
    """The sealed PDF, with the snapshot attached just as it is stored."""
    signed = certificate.signed
    stored = json.dumps(certificate.snapshot, ensure_ascii=False, indent=1, sort_keys=True)
    attached = (f"{signed.number}.json", stored)
    return seal.seal_pdf(
        pdf.render(
            as_html(signed), signed.lab.paper, attached, stylesheets=STYLESHEETS, compact=True
        )
    )


def stored_file(certificate: Certificate) -> CertificateFile:
    """The certificate's stored PDF, made now if need be. In a race, the first stored wins."""
    stored = CertificateFile.objects.filter(certificate=certificate)
    if existing := stored.first():
        return existing
    if can_hand_over() and not pdf.why_unavailable():
        pdf.wait_for_pdf(queue_pdf(certificate, pdf.AWAITED))
        return stored.get()
    content = issued_pdf(certificate)
    values = {"pdf": content, "sha256": hashlib.sha256(content).hexdigest()}
    with write_transaction():
        return CertificateFile.objects.get_or_create(certificate=certificate, defaults=values)[0]


def queue_pdf(certificate: Certificate, priority: int = 0) -> Task:
    new = store_pdf.build(f"The PDF of {certificate}", certificate_id=certificate.pk)
    new.priority = priority
    return enqueue(new)


@task(Queue.QUICK)
def store_pdf(*, certificate_id: int) -> None:
    stored_file(Certificate.objects.get(pk=certificate_id))


def queue_missing_pdfs() -> None:
    """Catch up on the newest certificates, as after Pango is installed or a backup is restored."""
    if not pdf.why_unavailable():
        newest = Certificate.objects.order_by("-pk").values("pk")[:CATCH_UP]
        for certificate in Certificate.objects.filter(pk__in=newest, file=None):
            queue_pdf(certificate, priority=-1)
