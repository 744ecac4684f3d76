"""The worksheet: a whole run on one page."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from density.bench.forms.worksheet import WorksheetForm
from density.bench.models import Status
from density.bench.services import lifecycle
from density.bench.services.comments import save_comments
from density.core.refusals import Refused
from density.lab import audit
from density.lab.access import LabRequest
from density.methods.rounding import with_decimal_mark
from density.ui.pages import refusal_shown_on
from density.ui.unsaved_forms import form_data

from .offline import acknowledge_delivery
from .shortcuts import (
    after_determination_button,
    get_state_or_404,
    may_write,
    operate_timer,
    report_stale_page,
    run_context,
    save_form,
)


@acknowledge_delivery
def worksheet(request: LabRequest, number: str) -> HttpResponse:
    state = get_state_or_404(request, number)
    if not may_write(request, state):
        report_stale_page(request, state)
        if state.run.status == Status.APPROVED:
            return redirect("run-certificate", number)
        if request.method == "POST":
            return redirect(state.run)
        context = {**run_context(state), "history": audit.history(state.run)}
        return render(request, "bench/closed_run.html", context)
    form = WorksheetForm(form_data(request), state)
    if request.method == "POST" and save_form(request, form):
        with refusal_shown_on(form):
            return _after_worksheet(request, form)
    return show_worksheet(request, form)


def show_worksheet(request: LabRequest, form: WorksheetForm) -> HttpResponse:
    state = form.state
    if form.to_retype:
        form.focus_first_gap()
    context = {
        **run_context(state),
        "form": form,
        "history": audit.history(state.run),
    }
    return render(request, "bench/worksheet.html", context)


def _after_worksheet(request: LabRequest, form: WorksheetForm) -> HttpResponse:
    by, run = request.user, form.state.run
    for text in save_comments(by=by, run_id=run.pk, texts=form.comments()):
        messages.warning(request, f"A warning has changed or gone, so this was not kept: {text}")
    if box := operate_timer(request, run):
        return redirect(f"{request.path}#div_id_{box}")
    if response := after_determination_button(request, form.state):
        return response
    then = request.POST.get("then")
    if then == "attach":
        return redirect("attachment-add", "run", run.pk)
    try:
        if then == "submit":
            lifecycle.submit(by=by, run_id=run.pk, reply=form.cleaned_data.get("reply", ""))
            messages.success(request, f"{run} is submitted for review.")
            return redirect(run)
    except Refused as refusal:
        why = with_decimal_mark(str(refusal), request.lab.decimal_mark)
        messages.error(request, f"Saved, but not submitted. {why}")
    else:
        messages.success(request, "Saved.")
    return redirect(run)
