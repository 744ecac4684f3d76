"""The validation report's page, and its download."""

from django.http import HttpResponse
from django.shortcuts import render

from density.lab.access import LabRequest
from density.results.paper import pdf
from density.results.paper.validation_report import as_pdf, build_report

from .responses import no_pdf_page, pdf_response


def page(request: LabRequest) -> HttpResponse:
    return render(request, "results/paper/validation.html", build_report(request.lab))


def download(request: LabRequest) -> HttpResponse:
    try:
        content = as_pdf(build_report(request.lab))
    except pdf.CannotPrint as problem:
        return no_pdf_page(request, str(problem), "/", 503)
    return pdf_response(content, f'attachment; filename="validation-{request.lab.today()}.pdf"')
