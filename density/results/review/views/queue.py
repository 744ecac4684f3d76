"""The review queue, from which runs with nothing to accept are signed together."""

from collections.abc import Mapping
from itertools import islice

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.template.loader import render_to_string

from density.bench.models import Run, Status
from density.bench.services.lifecycle import explain_status
from density.lab.access import LabRequest, role_required
from density.lab.models import Role
from density.results.review import sign_many
from density.results.review.forms import ApproveManyForm, digests_in
from density.results.review.queries import WaitingRun, load_waiting
from density.ui.lists import PER_PAGE
from density.ui.pages import is_valid_post, refusal_shown_on
from density.ui.unsaved_forms import form_data

from .selection import Selection


@role_required(Role.SUPERVISOR)
def queue(request: LabRequest) -> HttpResponse:
    data = form_data(request) or QueryDict()
    ticked = digests_in(data)
    if "tick-all" in data:  # with scripts off. It ticks the runs as that page showed them
        ticked |= digests_in(data, "all")
    signing = request.method == "POST" and "tick-all" not in data
    form = ApproveManyForm(data if signing else None)
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            password = form.cleaned_data["password"]
            outcome = sign_many.approve_many(by=request.user, password=password, digests=ticked)
            _announce(request, outcome)
            return redirect(request.get_full_path())
    return _page(request, form, dict(islice(ticked.items(), 2 * sign_many.MAX_RUNS)))


def _announce(request: LabRequest, signing: sign_many.Signing) -> None:
    if signing.certificates:
        context = {"certificates": signing.certificates}
        messages.success(request, render_to_string("results/review/_approved.html", context))
    if signing.left_out:
        context_of_rest = {"left_out": signing.left_out, "mark": request.lab.decimal_mark}
        messages.error(request, render_to_string("results/review/_left_out.html", context_of_rest))


def _page(request: LabRequest, form: ApproveManyForm, ticked: Mapping[str, str]) -> HttpResponse:
    """The queue, with the ticks that were sent. A tick holds only for the draft that it was on."""
    selection = Selection(request)
    selection.search.offer_jobs()
    listed = selection.runs.only("number", "method_id")
    page = Paginator(listed, PER_PAGE).get_page(request.GET.get("page"))
    ticked_runs = Run.objects.in_bulk(list(ticked), field_name="number")
    # A ticked run stays in sight, even if newer ones have pushed it on to another page.
    runs = dict.fromkeys(
        [*page, *(r for r in ticked_runs.values() if r.status == Status.SUBMITTED)]
    )
    rows = load_waiting([run.pk for run in runs], request.user, request.lab)
    kept = {r.run.number for r in rows if r.can_be_ticked and ticked.get(r.run.number) == r.digest}
    shown = {row.run for row in rows}
    context = {
        "title": "Review",
        "selection": selection,
        "page": page,
        "rows": rows,
        "without_method": [run for run in runs if run not in shown],
        "ticked": kept,
        "unticked": [_why_unticked(run) for n, run in ticked_runs.items() if n not in kept],
        "can_tick": any(row.can_be_ticked for row in rows),
        "for_tick_all": [row for row in rows if _is_for_tick_all(row)],
        "can_tick_a_fail": any(row.can_be_ticked and row.failed for row in rows),
        "can_tick_an_outlier": any(row.can_be_ticked and row.is_outside_lot_limit for row in rows),
        "form": form,
    }
    return render(request, "results/review/queue.html", context)


def _is_for_tick_all(row: WaitingRun) -> bool:
    return row.can_be_ticked and not (row.failed or row.is_outside_lot_limit)


def _why_unticked(run: Run) -> str:
    if run.status != Status.SUBMITTED:
        return explain_status(run)
    return f"{run} is not as it was when you ticked it. Look it over again."
