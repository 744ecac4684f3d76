"""Rendering a report as a PDF, and storing an issued report's PDF."""

import hashlib
import json

from django.template.loader import render_to_string

from density.core.tasks.models import Queue, Task
from density.core.tasks.queue import can_hand_over, enqueue, task
from density.core.transactions import write_transaction
from density.results.certificates import seal
from density.results.certificates.printing import letterhead
from density.results.models import Report, ReportFile
from density.results.paper import pdf

from .layout import build_layout
from .snapshot import ReportContent, SignedReport

STYLESHEETS = (pdf.DOCUMENT, "results/reports/report.css")
# A longer report would hold certificates up. It is drawn by a helper process, which then ends, and
# so gives its memory back.
MAX_QUICK_ROWS = 20


def as_html(content: ReportContent) -> str:
    check = content.check if isinstance(content, SignedReport) else None
    context = {**vars(content), **letterhead(content.lab, check), "layout": build_layout(content)}
    return render_to_string("results/reports/report_pdf.html", context)


def draft_pdf(content: ReportContent) -> bytes:
    return pdf.render(as_html(content), content.lab.paper, stylesheets=STYLESHEETS, compact=True)


def issued_pdf(report: Report) -> bytes:
    """The sealed PDF, with the snapshot attached just as it is stored."""
    stored = json.dumps(report.snapshot, ensure_ascii=False, indent=1, sort_keys=True)
    signed, attached = report.signed, (f"{report}.json", stored)
    content = pdf.render(
        as_html(signed), signed.lab.paper, attached, stylesheets=STYLESHEETS, compact=True
    )
    return seal.seal_pdf(content)


def stored_file(report: Report) -> ReportFile:
    """The report's stored PDF, made now if need be. In a race, the first stored wins."""
    stored = ReportFile.objects.filter(report=report)
    if existing := stored.first():
        return existing
    if can_hand_over() and not pdf.why_unavailable():
        pdf.wait_for_pdf(queue_pdf(report, pdf.AWAITED))
        return stored.get()
    content = issued_pdf(report)
    values = {"pdf": content, "sha256": hashlib.sha256(content).hexdigest()}
    with write_transaction():
        return ReportFile.objects.get_or_create(report=report, defaults=values)[0]


def queue_pdf(report: Report, priority: int = 0) -> Task:
    new = store_pdf.build(f"The PDF of {report}", report_id=report.pk)
    new.priority = priority
    if len(report.signed.tests) + len(report.signed.missing) <= MAX_QUICK_ROWS:
        new.queue = Queue.QUICK
    return enqueue(new)


@task(Queue.EXPORTS)
def store_pdf(*, report_id: int) -> None:
    stored_file(Report.objects.get(pk=report_id))
