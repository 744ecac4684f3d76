"""The review queue and the review page."""

import django_tables2 as tables
from django.contrib import messages
from django.db.models import Exists, OuterRef
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.html import format_html

from density.bench import doubts
from density.bench.models import FindingComment, Reading, Source, Status
from density.bench.other_runs import related_runs
from density.bench.services.lifecycle import (
    explain_status,
    require_complete,
    require_second_person,
    review_queue,
)
from density.bench.state.run_state import RunState
from density.bench.views.run_list import RunSearch
from density.bench.views.shortcuts import get_state_or_404
from density.core.refusals import Refused
from density.lab import audit
from density.lab.access import LabRequest, role_required
from density.lab.accounts import authorisations
from density.lab.accounts.passwords import WrongPassword
from density.lab.clock import MOMENT
from density.lab.models import Act, AuditEntry, Role
from density.results.certificates.snapshot.drafts import build_draft
from density.results.charts.among_others import compare_with_others
from density.results.paper import pdf
from density.ui.lists import WIDE_SCREEN_ONLY, list_page
from density.ui.pages import is_valid_post
from density.ui.unsaved_forms import form_data

from . import sign_off
from .forms import ApproveForm, ReturnForm


class QueueTable(tables.Table):
    number = tables.Column(
        "Run", linkify=("review", [tables.A("number")]), attrs={"td": {"class": "id"}}
    )
    sample = tables.Column("Sample", "sample__known_as", order_by="sample_id")
    method = tables.Column("Method", "method__name", order_by="method_id")
    status_by = tables.Column("Submitted by", order_by="status_by__name", attrs=WIDE_SCREEN_ONLY)
    status_at = tables.DateTimeColumn(MOMENT, verbose_name="Submitted", attrs=WIDE_SCREEN_ONLY)


class QueueSearch(RunSearch):
    status = None  # type: ignore[assignment]


@role_required(Role.SUPERVISOR)
def queue(request: LabRequest) -> HttpResponse:
    rows = review_queue().select_related("sample", "status_by")
    empty = "Nothing is waiting. Runs come here when a technician submits them."
    return list_page(request, "Review", rows, QueueTable, QueueSearch, empty=empty)


@role_required(Role.SUPERVISOR)
def review(request: LabRequest, number: str) -> HttpResponse:
    state = get_state_or_404(request, number)
    run = state.run
    if run.status != Status.SUBMITTED:
        messages.info(request, explain_status(run))
        return redirect(run)
    draft, data = build_draft(state), form_data(request)
    returning = data is not None and "comment" in data
    approval = ApproveForm(None if returning else data, draft)
    sending_back = ReturnForm(data if returning else None)
    if returning and is_valid_post(request, sending_back):
        comment = sending_back.cleaned_data["comment"]
        sign_off.return_to_bench(by=request.user, run_id=run.pk, comment=comment)
        messages.success(request, f"{run} is returned to the bench.")
        return redirect(_next_to_review(request) or "today")
    if request.POST.get("seen", "") not in ("", approval.initial["seen"]):
        messages.error(request, sign_off.changed_since_opened(run))
        return redirect("review", number)
    approving = not returning and is_valid_post(request, approval)
    if approving and (response := _approve(request, state, approval)):
        return response
    context = {
        "run": run,
        "summary": draft.test,
        "snapshot": draft,
        "doubts": doubts.about_run(state),
        "other_runs": related_runs(run, request.lab),
        "among": compare_with_others(run, draft),
        "warnings": list(zip(sign_off.warnings_to_accept(draft), approval.boxes(), strict=True)),
        "approval": approval,
        "sending_back": sending_back,
        "has_uncertainty": bool(draft.uncertainty.printable),
        "own_work": request.user in state.contributors,
        "last_return": _last_return(state),
        "barred": _why_cannot_approve(request, state),
        "no_pdf": pdf.why_unavailable(),
        "waiting": review_queue().count(),
        "history": audit.history(run),
    }
    return render(request, "results/review/review.html", context)


def _approve(request: LabRequest, state: RunState, form: ApproveForm) -> HttpResponse | None:
    try:
        certificate = sign_off.approve(
            by=request.user,
            password=form.cleaned_data["password"],
            run_id=state.run.pk,
            draft_digest=form.cleaned_data["seen"],
            accepted=form.tokens,
            uncertainty=form.cleaned_data["uncertainty"],
        )
    except WrongPassword as refusal:
        form.add_error("password", str(refusal))
        return None
    except Refused as refusal:  # a fresh page, so that nothing stays accepted unseen
        messages.error(request, str(refusal))
        return redirect("review", state.run.number)
    link = format_html('<a href="{}">{}</a>', certificate.get_absolute_url(), certificate)
    messages.success(request, format_html("{} is approved. Certificate {}.", state.run, link))
    return redirect(_next_to_review(request) or certificate)


def _last_return(state: RunState) -> dict[str, object] | None:
    """What the last return asked for, and the audit entries since."""
    since: list[AuditEntry] = []
    for entry in audit.history(state.run):
        if entry.action_code == "returned":
            return {"asked": entry, "since": since}
        if entry.action_code == "approved":
            break
        if entry.action_code != "submitted":
            since.append(entry)
    return None


def _why_cannot_approve(request: LabRequest, state: RunState) -> str:
    try:
        authorisations.require(request.user, Act.SIGN, state.method, state.lab)
        require_second_person(state, request.user)
        if doubts.blocking(state):
            return "It cannot be approved until what is marked above is put right or conceded."
        require_complete(state)
    except Refused as refusal:
        return str(refusal)
    return ""


def _next_to_review(request: LabRequest) -> str:
    runs = review_queue()
    if not request.lab.self_approval:
        my_readings = Reading.objects.filter(run=OuterRef("pk"), by=request.user)
        my_comments = FindingComment.objects.filter(run=OuterRef("pk"), by=request.user)
        runs = runs.filter(~Exists(my_readings.exclude(source=Source.SET_UP)), ~Exists(my_comments))
    run = runs.first()
    return reverse("review", args=[run.number]) if run else ""
