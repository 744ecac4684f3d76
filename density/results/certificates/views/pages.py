"""Certificates: their list, their pages and their PDFs."""

from dataclasses import replace

import django_filters
import django_tables2 as tables
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from density.bench.models import Status
from density.bench.other_runs import related_runs
from density.bench.views.run_list import method_choices
from density.bench.views.shortcuts import get_state_or_404
from density.lab import audit
from density.lab.access import LabRequest
from density.lab.clock import DAY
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
from density.samples.views.filters import ProjectFilter
from density.ui.lists import WIDE_SCREEN_ONLY, SearchFilterSet, list_page


class CertificateTable(tables.Table):
    number = tables.Column(
        "Certificate", linkify=True, order_by="pk", attrs={"td": {"class": "id"}}
    )
    sample = tables.Column("Sample", "known_as", order_by="run__sample_id")
    method = tables.Column(
        "Method", "run__method__name", order_by="run__method_id", attrs=WIDE_SCREEN_ONLY
    )
    standing = tables.TemplateColumn(
        '{% include "results/certificates/_standing.html" with standing=record.standing %}',
        orderable=False,
    )
    result = tables.TemplateColumn(
        '{% include "bench/_headline_results.html" with results=record.signed.test.results %}',
        orderable=False,
        attrs=WIDE_SCREEN_ONLY,
    )
    issued_at = tables.DateTimeColumn(DAY, verbose_name="Issued", attrs=WIDE_SCREEN_ONLY)


class CertificateSearch(SearchFilterSet):
    searched = (
        "number",
        "run__number",
        *(f"run__sample__{field}" for field in ("number", "reference", "location")),
    )
    method = django_filters.ChoiceFilter(
        "run__method_id", label="Method", choices=method_choices, empty_label="All"
    )
    project = ProjectFilter("index__project")


def certificate_list(request: LabRequest) -> HttpResponse:
    certificates = Certificate.objects.select_related("run__sample", "successor", "withdrawal")
    rows = certificates.order_by("-pk")
    empty = "A certificate is issued when a supervisor approves a run."
    return list_page(
        request, "Certificates", rows, CertificateTable, CertificateSearch, empty=empty
    )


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
