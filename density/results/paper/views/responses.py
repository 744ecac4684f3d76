"""Answering with a PDF, or with the reason that there is none."""

from django.http import HttpResponse
from django.shortcuts import render

from density.lab.access import LabRequest


def pdf_response(content: bytes, disposition: str) -> HttpResponse:
    return HttpResponse(content, "application/pdf", headers={"Content-Disposition": disposition})


def no_pdf_page(request: LabRequest, problem: str, back: str, status: int) -> HttpResponse:
    return render(
        request, "results/paper/no_pdf.html", {"problem": problem, "back": back}, status=status
    )
