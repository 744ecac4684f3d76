"""The check that anyone holding a certificate or a report can make. It never names the client."""

import hashlib
from contextlib import suppress

from django.contrib.auth.decorators import login_not_required
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.csrf import csrf_exempt

from density.core.base_models import AppendOnly
from density.lab.access import LabRequest
from density.lab.audit.verification import is_intact
from density.lab.models import Restore
from density.results.certificates import check_codes, seal
from density.results.certificates.layout import printed_results
from density.results.doubts.after_issue import about_certificate, is_open
from density.results.models import Certificate, Report
from density.results.paper.pdf import CannotPrint
from density.results.reports.public_facts import public_facts

MAX_PDF_BYTES = 10 * 2**20


@login_not_required
@csrf_exempt  # it changes nothing, and a client's browser may refuse cookies
def check(request: LabRequest, code: str = "") -> HttpResponse:
    if typed := check_codes.normalise(request.GET.get("code", "")[:60]):
        return redirect("check-code", typed)
    document = _find(code=check_codes.normalise(code)) if code else None
    context: dict[str, object] = {"unknown": code and not document}
    status = 404 if context["unknown"] else 200
    if request.method == "POST":
        sha256, context["problem"] = _hash_of_upload(request)
        issued = _find(file__sha256=sha256) if sha256 else None
        context |= {
            "tried": bool(sha256),
            "genuine": issued,
            "other": document and issued != document,
        }
        document = issued or document
    noun = "report" if isinstance(document, Report) else "certificate"
    if document and not all(map(is_intact, _records_of(document))):
        context = {"problem": f"The lab's record of this {noun} cannot be confirmed. Ask the lab."}
    elif isinstance(document, Report):
        context["shown"] = public_facts(document)
    elif document:
        context["shown"] = _public_facts(document)
    if code or document:
        context["restore"] = _restore_that_may_matter(document)
    with suppress(CannotPrint):
        context["seal"] = seal.identity()
    response = render(request, "results/certificates/public_check.html", context, status=status)
    response["X-Robots-Tag"] = "noindex"
    return response


def _find(**lookup: str) -> Certificate | Report | None:
    return Certificate.objects.filter(**lookup).first() or Report.objects.filter(**lookup).first()


def _restore_that_may_matter(document: Certificate | Report | None) -> Restore | None:
    """A restore that may have lost this document, or its withdrawal, and is still open."""
    restores = Restore.objects.filter(closed_at=None)
    return (restores.filter(at__gt=document.issued_at) if document else restores).first()


def _records_of(document: Certificate | Report) -> list[AppendOnly]:
    return [document, document.file] if hasattr(document, "file") else [document]


def _hash_of_upload(request: LabRequest) -> tuple[str, str]:
    """The file's hash, or why there is none. The file is never parsed or kept."""
    if int(request.headers.get("Content-Length") or 0) > MAX_PDF_BYTES:
        return "", "This file is over 10 MB, so it is not a certificate from this lab."
    if not (upload := request.FILES.get("pdf")):
        return "", "Choose the PDF first."
    return hashlib.sha256(upload.read()).hexdigest(), ""


def _public_facts(certificate: Certificate) -> dict[str, object]:
    """What the public may see. The template never gets the certificate, so it cannot show more."""
    snapshot = certificate.signed
    latest = certificate.run.certificates.last()
    withdrawal = getattr(latest, "withdrawal", None)
    return {
        "number": certificate.number,
        "standing": certificate.standing,
        "lab": snapshot.lab.name,
        "mark": snapshot.lab.decimal_mark,
        "method": snapshot.method,
        "issued_at": snapshot.issued_at,
        "results": [result for result in printed_results(snapshot) if result.headline],
        "verdict": snapshot.conformity.verdict,
        "pass_covers": snapshot.conformity.pass_covers,
        "limits": [
            {"label": limit.label, "verdict": limit.verdict}
            for _, limit in snapshot.conformity.limits
        ],
        "in_doubt": any(map(is_open, about_certificate(certificate))),
        "latest": str(latest),
        "withdrawn_at": withdrawal.at if withdrawal else None,
        "being_amended": certificate.run.amends == certificate.number,
    }
