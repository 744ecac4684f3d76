"""Certificates: their pages and their PDFs."""

from dataclasses import replace

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from density.bench.models import Status
from density.bench.other_runs import related_runs
from density.bench.views.shortcuts import get_state_or_404
from density.lab import audit
from density.lab.access import LabRequest
from density.results.certificates import printing
from density.results.certificates.layout import printed_results
from density.results.certificates.snapshot import drafts
from density.results.certificates.snapshot.drafts import build_draft
from density.results.doubts.after_issue import about_certificate, is_open
from density.results.doubts.related_records import BEING_AMENDED
from density.results.links import queries as link_queries
from density.results.lots import listings as lot_listings
from density.results.models import Certificate, CertificateFile, Standing
from density.results.paper import pdf
from density.results.paper.views.responses import no_pdf_page, pdf_response
from density.results.reports import listings


def certificate_detail(request: LabRequest, number: str) -> HttpResponse:
    certificate = get_object_or_404(
        Certificate.objects.select_related("run__sample"), number=number
    )
    files = CertificateFile.objects.filter(certificate=certificate)
    sha256 = files.values_list("sha256", flat=True).first()
    current = certificate.standing == Standing.CURRENT
    doubts = [each for each in about_certificate(certificate) if current or each.event_id]
    doubts = [each for each in doubts if each.code != BEING_AMENDED]  # the page says that itself
    context = {
        "certificate": certificate,
        "run": certificate.run,
        "snapshot": certificate.signed,
        "summary": replace(certificate.signed.test, results=[*printed_results(certificate.signed)]),
        "sha256": sha256,
        "doubts": doubts,
        "in_doubt": current and any(map(is_open, doubts)),
        "other_runs": related_runs(certificate.run, request.lab),
        "no_pdf": "" if sha256 else pdf.why_unavailable(),
        "history": audit.history(certificate.run),
        **listings.of_certificate(certificate),
        **listings.with_earlier_version(certificate),
        **link_queries.of_certificate(certificate),
        **lot_listings.of_certificate(certificate),
    }
    return render(request, "results/certificates/certificate.html", context)


def certificate_of_run(request: LabRequest, number: str) -> HttpResponse:
    if certificate := Certificate.objects.filter(run__number=number).last():
        return redirect(certificate)
    raise Http404


def certificate_pdf(request: LabRequest, number: str) -> HttpResponse:
    certificate = get_object_or_404(Certificate, number=number)
    name = certificate.number
    if certificate.standing != Standing.CURRENT:
        name = f"{certificate}-{certificate.standing}"
    try:
        content = bytes(printing.stored_file(certificate).pdf)
        return pdf_response(content, f'attachment; filename="{name}.pdf"')
    except pdf.CannotPrint as problem:
        return no_pdf_page(request, str(problem), certificate.get_absolute_url(), 503)


def draft_pdf(request: LabRequest, number: str) -> HttpResponse:
    state = get_state_or_404(request, number)
    run = state.run
    if run.status == Status.APPROVED:
        return redirect("run-certificate", number)
    if run.status == Status.VOIDED or not state.outcome.reportable:
        return no_pdf_page(request, f"{run} has no result to print.", run.get_absolute_url(), 409)
    unsigned = build_draft(state)
    if "uncertainty" in request.GET:
        unsigned = drafts.with_uncertainty_choice(unsigned, state, True)
    try:
        return pdf_response(printing.draft_pdf(unsigned), f'inline; filename="draft-{run}.pdf"')
    except pdf.CannotPrint as problem:
        return no_pdf_page(request, str(problem), run.get_absolute_url(), 503)
