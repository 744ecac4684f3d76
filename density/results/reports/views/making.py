"""The page that makes a report or amends one: its ticks, its draft and its signature."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from django.contrib import messages
from django.db.models import Exists, OuterRef
from django.http import HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render

from density.core.refusals import Refused
from density.lab.access import LabRequest, role_required
from density.lab.models import Role
from density.results.certificates.queries import current_certificates
from density.results.models import Certificate, Report, ReportItem
from density.results.paper import pdf
from density.results.paper.views.responses import no_pdf_page, pdf_response
from density.results.reports import issuing, printing
from density.results.reports.drafts import ReportDraft, build_draft
from density.results.reports.forms import SignReportForm
from density.results.reports.layout import group_missing, summarise
from density.results.reports.queries import current_reports, out_of_date_reports, to_settle_first
from density.results.reports.scope import MAX_TESTS, Candidate, Scope, find_candidates
from density.results.reports.snapshot import Absence
from density.samples.models import Job, Project, Sample
from density.ui.lists import SearchFilterSet
from density.ui.pages import refusal_shown_on
from density.ui.unsaved_forms import form_data


@role_required(Role.SUPERVISOR)
def for_job(request: LabRequest, number: str) -> HttpResponse:
    job = get_object_or_404(Job, number=number)
    return _make(request, Scope.of_job(job), form_data(request), job)


@role_required(Role.SUPERVISOR)
def for_sample(request: LabRequest, number: str) -> HttpResponse:
    sample = get_object_or_404(Sample, number=number)
    return _make(request, Scope(sample.project, None, [number]), form_data(request), sample)


@role_required(Role.SUPERVISOR)
def amend(request: LabRequest, number: str) -> HttpResponse:
    report = get_object_or_404(Report, number=number)
    try:
        issuing.require_amendable(report)
    except Refused as refusal:
        messages.warning(request, str(refusal))
        return redirect(report.latest)
    return _make(request, Scope.to_amend(report), form_data(request), report)


class SampleSearch(SearchFilterSet):
    searched = ("number", "reference", "location", "description")


@role_required(Role.SUPERVISOR)
def for_project(request: LabRequest, pk: int) -> HttpResponse:
    """Choose the samples, and then make their report."""
    project = get_object_or_404(Project, pk=pk)
    data = form_data(request)
    numbers = _numbers(data, "sample") if data else []
    if data and 0 < len(numbers) <= MAX_TESTS:
        return _make(request, Scope(project, None, numbers), data, project)
    tested = current_certificates().filter(index__sample=OuterRef("pk"))
    samples = project.samples.filter(Exists(tested))
    search = SampleSearch(request.GET, samples)  # type: ignore[no-untyped-call]
    newest = list(search.qs.select_related("job").order_by("-pk")[: MAX_TESTS + 1])
    context = {
        "project": project,
        "search": search.form,
        "samples": newest[:MAX_TESTS],
        "has_more": len(newest) > MAX_TESTS,
        "ticked": "all" in request.GET,
        "problem": f"Tick from 1 to {MAX_TESTS} samples." if data is not None else "",
    }
    return render(request, "results/reports/choose_samples.html", context)


def _numbers(data: QueryDict, name: str) -> list[str]:
    return [number for number in data.getlist(name) if number.isprintable()]


def _make(
    request: LabRequest,
    scope: Scope,
    data: QueryDict | None,
    subject: Job | Project | Report | Sample,
) -> HttpResponse:
    data, back = data or QueryDict(), subject.get_absolute_url()
    candidates = find_candidates(scope)
    reports_of = _reports_by_certificate(scope, candidates)
    was_shown = "seen" in data
    chosen = _numbers(data, "test") if was_shown else _usual_ticks(scope, candidates, reports_of)
    draft, reason = build_draft(scope, chosen, candidates), data.get("reason", "")
    action = data.get("do", "sign") if was_shown and request.method == "POST" else ""
    if action == "draft":
        return _draft_pdf(request, draft, reason, back)
    problem = draft.why_unfit if was_shown else ""
    if action == "sign" and not problem and data["seen"] != draft.digest:
        problem = issuing.CHANGED
    form = SignReportForm(data if action == "sign" and not problem else None, draft, reason)
    if form.is_valid():
        with refusal_shown_on(form):
            typed = dict(form.cleaned_data)
            seen = typed.pop("seen")
            return redirect(issuing.sign(by=request.user, draft=draft, draft_digest=seen, **typed))
    context = {
        "subject": subject,
        "scope": scope,
        "draft": draft,
        "snapshot": draft.content,
        "form": form,
        "problem": problem,
        "summary": summarise(draft.content),
        "rows": [(each, reports_of.get(each.number, [])) for each in candidates],
        "usable": sum(not each.why_barred for each in candidates),
        "out_of_date": [] if scope.replaces else _out_of_date(scope),
        "to_settle": to_settle_first(scope.replaces) if scope.replaces else [],
        "most": MAX_TESTS,
        "missing": group_missing(draft.content.missing),
    }
    return render(request, "results/reports/make.html", context)


def _draft_pdf(request: LabRequest, draft: ReportDraft, reason: str, back: str) -> HttpResponse:
    if draft.why_unfit:
        return no_pdf_page(request, draft.why_unfit, back, 409)
    try:
        content = printing.draft_pdf(draft.with_reason(reason[:500].replace("\0", "")))
    except pdf.CannotPrint as problem:
        return no_pdf_page(request, str(problem), back, 503)
    return pdf_response(content, 'inline; filename="draft-report.pdf"')


def _reports_by_certificate(scope: Scope, candidates: Sequence[Candidate]) -> dict[str, list[str]]:
    """The other current reports that already hold these certificates."""
    others = current_reports().filter(project=scope.project)
    if scope.replaces:
        others = others.exclude(pk=scope.replaces.pk)
    items = ReportItem.objects.filter(
        report__in=others, certificate__in=[each.certificate_id for each in candidates]
    )
    found = defaultdict(list)
    for certificate, report in items.values_list("certificate__number", "report__number"):
        found[certificate].append(report)
    return dict(found)


def _out_of_date(scope: Scope) -> list[str]:
    """The numbers of the reports on these samples that await an amendment."""
    reports = out_of_date_reports().filter(items__certificate__index__sample__in=scope.samples)
    return list(reports.distinct().values_list("number", flat=True))


def _usual_ticks(
    scope: Scope, candidates: Sequence[Candidate], reported: Collection[str]
) -> list[str]:
    """All that can go in. If that is too many, then those that no other report has yet.

    An amendment keeps out what its report chose to leave out.
    """
    usable = [each for each in candidates if not each.why_barred]
    if scope.replaces:
        runs, held = _unticked_runs(scope.replaces), {t.run for t in scope.replaces.signed.tests}
        usable = [each for each in usable if each.test.run not in runs]
        usable.sort(key=lambda each: each.test.run not in held)
    elif len(usable) > MAX_TESTS:
        usable = [each for each in usable if each.number not in reported] or usable
    return [each.number for each in usable[:MAX_TESTS]]


def _unticked_runs(report: Report) -> set[str]:
    """The numbers of the runs that were unticked when a version of it last gave the choice."""
    earlier = _unticked_runs(report.replaces) if report.replaces else set()
    signed = report.signed
    numbers = [
        each.certificate
        for each in signed.missing
        if each.absence == Absence.LEFT_OUT and (each.was_offered or each.sample in signed.samples)
    ]
    left_out = Certificate.objects.filter(number__in=numbers).values_list("run__number", flat=True)
    return earlier.union(left_out) - {test.run for test in signed.tests}
