"""Issued reports: their list, their pages, their PDFs and their withdrawal."""

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from density.lab import audit
from density.lab.access import LabRequest, role_required
from density.lab.clock import DAY
from density.lab.models import Role
from density.results.certificates.forms import WithdrawForm
from density.results.models import Report, ReportFile, Standing
from density.results.paper import pdf
from density.results.paper.views.responses import no_pdf_page, pdf_response
from density.results.reports import issuing, lots, printing, queries
from density.results.reports.layout import group_missing, summarise
from density.samples.views.filters import ProjectFilter
from density.ui.lists import WIDE_SCREEN_ONLY, DateColumn, ListTable, SearchFilterSet, list_page
from density.ui.pages import form_page, is_valid_post, refusal_shown_on
from density.ui.unsaved_forms import form_data


class ReportTable(ListTable):
    number = tables.Column("Report", linkify=True, order_by="pk", attrs={"td": {"class": "id"}})
    project = tables.Column(order_by="project__code")
    job = tables.Column(linkify=True, order_by="job_id", attrs=WIDE_SCREEN_ONLY)
    standing = tables.TemplateColumn(
        '{% include "results/reports/_standing.html" with report=record %}', orderable=False
    )
    issued_at = DateColumn(DAY, verbose_name="Issued", attrs=WIDE_SCREEN_ONLY)


class ReportSearch(SearchFilterSet):
    searched = ("number", "job__number", "job__order_number", "project__code", "project__name")
    project = ProjectFilter()
    state = django_filters.ChoiceFilter(
        label="Standing",
        choices=[("current", "Current"), ("out-of-date", "Out of date"), ("in-doubt", "In doubt")],
        method="with_state",
        empty_label="All",
    )

    def with_state(self, rows: QuerySet[Report], name: str, state: str) -> QuerySet[Report]:
        wanted = {
            "current": queries.current_reports,
            "out-of-date": queries.out_of_date_reports,
            "in-doubt": queries.reports_in_doubt,
        }
        return rows.filter(pk__in=wanted[state]().values("pk"))


def report_list(request: LabRequest) -> HttpResponse:
    rows = queries.for_listing(Report.objects.all())
    empty = (
        "A report puts several certificates’ results in one signed document. A supervisor makes "
        "one from the page of a job, a project or a sample."
    )
    return list_page(request, "Reports", rows, ReportTable, ReportSearch, empty=empty)


def jobs_awaiting(request: LabRequest) -> HttpResponse:
    jobs = queries.jobs_to_report().select_related("project__client").order_by("due_on", "pk")
    context = {"jobs": jobs, "days": queries.AWAITED_FOR.days}
    return render(request, "results/reports/jobs_awaiting.html", context)


def report_detail(request: LabRequest, number: str) -> HttpResponse:
    report = get_object_or_404(Report.objects.select_related("project", "job"), number=number)
    sha256 = ReportFile.objects.filter(report=report).values_list("sha256", flat=True).first()
    lapses = {each.certificate: each for each in queries.lapses(report)}
    reviewed, signed = queries.under_review(report), report.signed
    why_out_of_date, changed = queries.why_out_of_date(report), queries.changed_lots(report)
    is_current = report.standing == Standing.CURRENT
    corrections = queries.corrections_since(report)
    awaits_amendment = is_current and bool(why_out_of_date or corrections)
    context = {
        "report": report,
        "snapshot": signed,
        "summary": summarise(signed),
        "rows": [(t, lapses.get(t.certificate), t.certificate in reviewed) for t in signed.tests],
        "missing": group_missing(signed.missing),
        "why_out_of_date": why_out_of_date,
        "is_out_of_date": is_current and bool(why_out_of_date),
        "is_in_doubt": is_current and bool(reviewed),
        "changed_lots": changed,
        "doubted_lots": [
            lot.id
            for lot in signed.lots
            if not lot.why_withheld
            and any(e.counts and e.certificate in reviewed for e in lot.entries)
        ],
        "under_review": reviewed,
        "corrections": corrections,
        "to_settle": queries.to_settle_first(report) if awaits_amendment else [],
        "lot_changes": [
            (lot.id, changed[lot.id], lots.changes_since(lot))
            for lot in signed.lots
            if is_current and lot.id in changed
        ],
        "sha256": sha256,
        "no_pdf": "" if sha256 else pdf.why_unavailable(),
        "history": audit.history(report),
    }
    return render(request, "results/reports/report.html", context)


def report_pdf(request: LabRequest, number: str) -> HttpResponse:
    report = get_object_or_404(Report.objects.defer("snapshot"), number=number)
    name = report.number
    if report.standing != Standing.CURRENT:
        name = f"{report}-{report.standing}"
    elif queries.why_out_of_date(report):
        name = f"{report}-out-of-date"
    try:
        content = bytes(printing.stored_file(report).pdf)
        return pdf_response(content, f'attachment; filename="{name}.pdf"')
    except pdf.CannotPrint as problem:
        return no_pdf_page(request, str(problem), report.get_absolute_url(), 503)


@role_required(Role.SUPERVISOR)
def withdraw(request: LabRequest, number: str) -> HttpResponse:
    report = get_object_or_404(Report.objects.defer("snapshot"), number=number)
    form = WithdrawForm(form_data(request))
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            issuing.withdraw(by=request.user, report=report, **form.cleaned_data)
            return redirect(report)
    title, back = f"Withdraw {report}", report.get_absolute_url()
    intro = (
        "Nothing replaces it, and its public check says not to rely on it. The certificates in it "
        "stay as they are. This cannot be undone."
    )
    return form_page(request, form, title, back=back, button=title, intro=intro)
