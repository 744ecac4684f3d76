"""The page of a month's work, and downloading its spreadsheet."""

from contextlib import ExitStack
from tempfile import TemporaryFile
from typing import Any

from django.http import FileResponse, Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render

from density.core.tasks import files
from density.core.tasks.queue import can_hand_over
from density.exchange.exports.cells import file_name
from density.lab.access import LabRequest, role_required
from density.lab.models import Lab, Role
from density.ui import progress

from . import queries, spreadsheet, totals
from .forms import MonthForm
from .months import Month

FEW_TESTS = 300  # a month with more has its file made in the background
MAX_SUMMARISED = 3_000  # tests. A month with more has its summary only in the file
MAX_WITHDRAWALS = 100


@role_required(Role.SUPERVISOR)
def summary(request: LabRequest) -> HttpResponse:
    this_month = Month.containing(request.lab.today())
    form = MonthForm(request.GET.get("month", ""), this_month)
    context: dict[str, Any] = {"form": form, "this_month": this_month}
    if form.is_valid():
        context |= _work_of(form.cleaned_data["month"], request.lab)
    return render(request, "exchange/invoicing/summary.html", context)


def _work_of(month: Month, lab: Lab) -> dict[str, Any]:
    count = queries.first_certificates(month, lab).count()
    tests = list(queries.tests_done(month, lab)) if 0 < count <= MAX_SUMMARISED else []
    withdrawals = list(queries.withdrawn_from_earlier_months(month, lab)[: MAX_WITHDRAWALS + 1])
    return {
        "month": month,
        "before": month.plus(-1),
        "count": count,
        "total": totals.count(tests),
        "lines": [
            {**line._asdict(), "counts": totals.count(its_tests)}
            for line, its_tests in totals.by_line(tests).items()
        ],
        "withdrawals": withdrawals[:MAX_WITHDRAWALS],
        "more_withdrawals": len(withdrawals) > MAX_WITHDRAWALS,
    }


@role_required(Role.SUPERVISOR)
def download(request: LabRequest, month: str, format: str) -> HttpResponseBase:
    """Send a month's spreadsheet. It is finished before any of it is sent."""
    try:
        chosen, content_type = Month.parse(month), spreadsheet.CONTENT_TYPES[format]
    except (ValueError, KeyError):
        raise Http404 from None
    task = progress.asked_for(request, spreadsheet.export, month=month, format=format)
    certificates = queries.first_certificates(chosen, request.lab)
    if not task and can_hand_over() and certificates[FEW_TESTS:].exists():
        new = spreadsheet.export.build(f"The work of {chosen}", month=month, format=format)
        task = progress.start(request, new, request.path)
    if task and (elsewhere := progress.unless_finished(request, task)):
        return elsewhere
    if task and task.has_failed:
        context = {"month": chosen, "problem": task.error}
        return render(request, "exchange/invoicing/not_made.html", context, status=503)
    with ExitStack() as unless_sent:
        file = unless_sent.enter_context(TemporaryFile())
        if task:
            files.copy_to(task, file)
        else:
            spreadsheet.write(chosen, format, file)
        file.seek(0)
        unless_sent.pop_all()  # the response closes it
    name = file_name("invoicing", f"{month}.{format}")
    return FileResponse(file, as_attachment=True, filename=name, content_type=content_type)
