"""The validation report, as a page and as a PDF to sign and file."""

import platform
from typing import Any

from django.template.loader import render_to_string

from density import __version__
from density.lab import clock
from density.lab.models import Lab
from density.methods import validation
from density.methods.outcome import CALCULATION_VERSION

from . import pdf

STYLESHEETS = (pdf.DOCUMENT, "results/paper/validation.css")


def build_report(lab: Lab | None) -> dict[str, Any]:
    cases, now = validation.run_all(), clock.now()
    return {
        "lab": lab,
        "cases": cases,
        "failed": [case for case in cases if not case.passed],
        "version": __version__,
        "calculation_version": CALCULATION_VERSION,
        "system": f"Python {platform.python_version()} on {platform.system()} {platform.machine()}",
        "when": (lab.local(now) if lab else now).isoformat(),
        "zone": lab.time_zone if lab else "UTC",
    }


def as_pdf(report: dict[str, Any]) -> bytes:
    html = render_to_string("results/paper/validation_pdf.html", report)
    return pdf.render(html, report["lab"].paper if report["lab"] else "A4", stylesheets=STYLESHEETS)
