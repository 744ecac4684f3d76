"""The validation report's page, and its download."""

from django.http import HttpResponse
from django.shortcuts import render

from density.lab.access import Request
from density.results.paper import pdf
from density.results.paper.validation_report import as_pdf, findings

from .responses import no_pdf, pdf_response


def page(request: Request) -> HttpResponse:
    return render(request, "results/paper/validation.html", findings(request.lab))


def download(request: Request) -> HttpResponse:
    try:
        content = as_pdf(findings(request.lab))
    except pdf.CannotPrint as problem:
        return no_pdf(request, str(problem), "/", 503)
    return pdf_response(content, f'attachment; filename="validation-{request.lab.today()}.pdf"')
