"""Saving one box for a page's script, which keeps it on the device until it has the answer.

Sending it twice is harmless, since `save_readings` knows an entry that it already has.
"""

from typing import Any, NamedTuple

from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse, JsonResponse
from django.template.loader import render_to_string

from density.bench.forms.box_updates import box_updates
from density.bench.forms.boxes import BoxForm
from density.bench.services.readings import NotRecorded, save_readings
from density.bench.state.records import load_records_for_box
from density.bench.state.run_state import RunState
from density.bench.summary.curves import summarise_curve
from density.core.refusals import Refused
from density.core.transactions import write_transaction
from density.lab.access import LabRequest
from density.lab.accounts.sign_in import polled_by_script

RUN_IS_LOST = (
    "It does not fit any run here: its own may have been lost when a backup was restored. Write "
    "it down, start the run again, and type it in."
)


class Receipt(NamedTuple):
    answer: dict[str, Any]  # has "saved", or "problem", or the "user" who is signed in instead
    before: RunState | None = None  # these two are given if the box can be shown as it now is
    after: RunState | None = None


@login_not_required  # so that it can say "sign in" where a page would redirect
def save_box(request: LabRequest) -> HttpResponse:
    """Save a box, and answer with what its page must now show."""
    form = BoxForm(request.POST)
    answer, before, after = _receive(request, form)
    if before and after:
        cleaned = form.cleaned_data
        answer |= box_updates(before, after, cleaned["box"], since=cleaned["seen"])
        if (curve := summarise_curve(after)) != summarise_curve(before):
            context = {"curve": curve, "state": after, "mark": request.lab.decimal_mark}
            answer["curve"] = render_to_string("bench/_curve.html", context)
    return JsonResponse(answer)


@polled_by_script
@login_not_required
def outbox(request: LabRequest) -> HttpResponse:
    """Say who is signed in; or save a box that had to wait, and answer only whether it is saved."""
    return JsonResponse(_receive(request, BoxForm(request.POST), waited=True).answer)


def _receive(request: LabRequest, form: BoxForm, *, waited: bool = False) -> Receipt:
    signed_in = Receipt({"user": request.user.pk})
    if request.method != "POST" or not request.user.is_authenticated:
        return signed_in
    if not form.is_valid():
        return Receipt({"problem": "It does not fit any run here."})
    if form.cleaned_data["user"] != request.user.pk:  # it waits for its own author
        return signed_in
    with write_transaction():  # from the start, so that the run is read only once
        records = load_records_for_box(form.cleaned_data["run"])
        if not records or not form.was_typed_for(records.run):
            return Receipt({"problem": RUN_IS_LOST})
        return _save(request, form, RunState(records, request.lab), waited or form.has_waited)


def _save(request: LabRequest, form: BoxForm, state: RunState, waited: bool) -> Receipt:
    new = form.new_readings(state.run, waited=waited)
    try:
        saved = save_readings(by=request.user, run_id=state.run.pk, new=new, loaded=state)
    except NotRecorded as refusal:
        return Receipt({"problem": str(refusal)}, state, state)
    except (Refused, PermissionDenied) as refusal:
        return Receipt({"problem": str(refusal)})
    if saved.is_new and waited and not form.cleaned_data["on_show"]:
        name = state.box_label(form.cleaned_data["box"])
        messages.success(request, f"Saved from this device: {state.run}, {name}.")
    return Receipt({"saved": True}, state, saved.state)
