"""A run's review page."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.html import format_html

from density.bench import doubts
from density.bench.models import Status
from density.bench.other_runs import related_to
from density.bench.services.lifecycle import explain_status, require_complete, require_second_person
from density.bench.state.run_state import RunState
from density.bench.views.shortcuts import get_state_or_404
from density.core.refusals import Refused
from density.lab import audit
from density.lab.access import LabRequest, role_required
from density.lab.accounts import authorisations
from density.lab.accounts.passwords import WrongPassword
from density.lab.models import Act, AuditEntry, Role
from density.results.certificates.snapshot.drafts import build_draft
from density.results.certificates.snapshot.reader import Draft
from density.results.charts.among_others import compare_with_others
from density.results.lots.queries import lots_of_certificate
from density.results.paper import pdf
from density.results.reports.queries import current_reports
from density.results.review import sign_off
from density.results.review.forms import ApproveForm, ReturnForm
from density.ui.pages import is_valid_post
from density.ui.unsaved_forms import form_data

from .selection import Selection


@role_required(Role.SUPERVISOR)
def review(request: LabRequest, number: str) -> HttpResponse:
    state = get_state_or_404(request, number)
    run = state.run
    if run.status != Status.SUBMITTED:
        messages.info(request, explain_status(run))
        return redirect(run)
    draft, data = build_draft(state), form_data(request)
    selection = Selection(request)
    following = selection.review_after(run)  # now, while this run still has its place
    onward = following or (selection.queue_url if selection.is_filtered else "")
    returning = data is not None and "comment" in data
    approval = ApproveForm(None if returning else data, draft)
    sending_back = ReturnForm(data if returning else None)
    if returning and is_valid_post(request, sending_back):
        comment = sending_back.cleaned_data["comment"]
        sign_off.return_to_bench(by=request.user, run_id=run.pk, comment=comment)
        messages.success(request, f"{run} is returned to the bench.")
        return redirect(onward or "today")
    if request.POST.get("seen", "") not in ("", approval.initial["seen"]):
        messages.error(request, sign_off.changed_since_opened(run))
        return redirect(request.get_full_path())
    approving = not returning and is_valid_post(request, approval)
    if approving and (response := _approve(request, state, draft, approval, onward)):
        return response
    context = {
        "run": run,
        "summary": draft.test,
        "snapshot": draft,
        "doubts": doubts.about_run(state),
        "other_runs": related_to(state),
        "among": compare_with_others(run, draft),
        "warnings": list(zip(sign_off.warnings_to_accept(draft), approval.boxes(), strict=True)),
        "approval": approval,
        "sending_back": sending_back,
        "has_uncertainty": bool(draft.uncertainty.printable),
        "own_work": request.user in state.contributors,
        "last_return": _last_return(state),
        **_touched_by_amendment(state),
        "barred": _why_cannot_approve(request, state),
        "no_pdf": pdf.why_unavailable(),
        "waiting": selection.runs.count(),
        "queue_url": selection.queue_url,
        "following": following,
        "history": audit.history(run),
    }
    return render(request, "results/review/review.html", context)


def _approve(
    request: LabRequest, state: RunState, draft: Draft, form: ApproveForm, onward: str
) -> HttpResponse | None:
    try:
        certificate = sign_off.approve(
            by=request.user,
            password=form.cleaned_data["password"],
            run_id=state.run.pk,
            draft_digest=form.cleaned_data["seen"],
            accepted=form.tokens,
            uncertainty=form.cleaned_data["uncertainty"],
            draft=draft,
        )
    except WrongPassword as refusal:
        form.add_error("password", str(refusal))
        return None
    except Refused as refusal:  # a fresh page, so that nothing stays accepted unseen
        messages.error(request, str(refusal))
        return redirect(request.get_full_path())
    link = format_html('<a href="{}">{}</a>', certificate.get_absolute_url(), certificate)
    messages.success(request, format_html("{} is approved. Certificate {}.", state.run, link))
    return redirect(onward or certificate)


def _touched_by_amendment(state: RunState) -> dict[str, object]:
    """The lots and the current reports that hold the certificate which this would replace."""
    if not state.run.amends:
        return {}
    certificate = state.run.certificates.get(number=state.run.amends)
    reports = current_reports().filter(items__certificate=certificate).defer("snapshot")
    return {"its_lots": lots_of_certificate(certificate), "its_reports": reports}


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
