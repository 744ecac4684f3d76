"""The step pages and the worksheet."""

import re
from collections.abc import Callable
from contextlib import nullcontext

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from density.equipment.models import Instrument, InstrumentKind
from density.lab import audit
from density.lab.models import Role
from density.lab.pages import Request, needs, refusal_shown_on
from density.lab.refusal import Refused
from density.lab.transactions import writing
from density.lab.unsaved import submitted
from density.methods.declaration import Step
from density.methods.rounding import with_decimal_mark

from . import comments, doubts, lifecycle, progress, repeats, stored, timers
from .entry_form import EntryForm, WorksheetForm, homeless
from .models import Run, Status
from .outbox import acknowledging
from .state import NOTES_STEP, RunState, slot_named
from .summary import Data, so_far, summarise


def state_of(request: Request, number: str) -> RunState:
    if not (found := stored.by_number(number)):
        raise Http404
    return RunState(found, request.lab)


def to_add(request: Request, kind: str, **more: str) -> HttpResponse:
    """Off to add equipment, and back here with it chosen."""
    if kind not in InstrumentKind.values:
        raise Http404
    return redirect(reverse("instrument-add", args=[kind], query={"next": request.path, **more}))


def just_added(request: Request) -> Instrument | None:
    pk = request.GET.get("added", "")
    return Instrument.objects.filter(pk=pk).first() if pk.isdecimal() and len(pk) < 12 else None


def to_step(run: Run, step: Step | None) -> HttpResponse:
    return redirect("step", run.number, step.key) if step else redirect(run)


@acknowledging
def step(request: Request, number: str, key: str) -> HttpResponse:
    # Under the lock from the start, so that the run is read only once.
    with writing() if request.method == "POST" else nullcontext():
        state = state_of(request, number)
        this = next((each for each in state.steps if each.key == key), None)
        if not this or not _may_write(request, state):
            _turn_away(request, state)
            return redirect(state.run)
        form = EntryForm(submitted(request), state, [this])
        saved = form.save(request) if request.method == "POST" else None
    if saved:
        with refusal_shown_on(form):
            return _after_step(request, state, saved, this)
    if added := just_added(request):
        form.choose(added)
    return _show_step(request, form)


def _show_step(request: Request, form: EntryForm) -> HttpResponse:
    form.focus_first_gap()
    context = {"step": form.steps[0], "form": form, "shown": [f.message for f in form.faults]}
    return render(request, "bench/step.html", _context(form.state, so_far) | context)


def _after_step(request: Request, before: RunState, state: RunState, this: Step) -> HttpResponse:
    """Move on, unless there is something here to read or to finish."""
    if box := _work_timer(request, before.run):
        state = RunState.load(before.run.pk, request.lab)
    new = state.outcome
    for warning in progress.new_warnings(before, state):
        messages.warning(request, with_decimal_mark(warning.message, request.lab.decimal_mark))
    if box:
        return redirect(f"{request.path}#div_id_{box}")
    if request.POST.get("then") == "add-pycnometer":
        calibrate = {"calibrate": "yes"} if any(e.calibrated_as for e in this.entries) else {}
        return to_add(request, InstrumentKind.PYCNOMETER, **calibrate)
    if gaps := progress.left_half_done(state, this):
        names = with_decimal_mark("; ".join(map(state.name, gaps)), request.lab.decimal_mark)
        messages.info(request, f"Saved. Still to enter here: {names}.")
    if advice := next((each for each in new.advice if each not in before.outcome.advice), None):
        return redirect(f"{request.path}#div_id_d{advice.determination}-{advice.key}")
    if progress.needs_attention(before, state, this) or request.POST.get("then") == "stay":
        return to_step(state.run, this)
    onward = progress.next_step(state, after=this)
    # The page's script asks for this, and puts the address right: it saves a round trip.
    if onward and request.POST.get("onward") and not request.session.get("unsaved"):
        return _show_step(request, EntryForm(None, state, [onward]))
    return to_step(state.run, onward)


def _work_timer(request: Request, run: Run) -> str:
    """The name of the box whose timer was worked, if one was."""
    pressed = re.fullmatch(r"(\w+) (\S+) ([0-9]{1,2})", request.POST.get("timer", ""))
    if not pressed or not (slot := slot_named(pressed[2])):
        return ""
    timers.work(
        by=request.user, run_id=run.pk, action=pressed[1], slot=slot, beaker=int(pressed[3])
    )
    return pressed[2]


@needs(Role.TECHNICIAN)
def offline(request: Request, number: str) -> HttpResponse:
    """The copy of a run that a device keeps, to be written in when there is no signal."""
    state = state_of(request, number)
    if not state.run.is_open:
        return redirect(state.run)
    form = EntryForm(None, state, [*state.steps, NOTES_STEP])
    return render(request, "bench/offline.html", {"run": state.run, "state": state, "form": form})


@acknowledging
def worksheet(request: Request, number: str) -> HttpResponse:
    state = state_of(request, number)
    history = {"history": audit.history(state.run)}
    if not _may_write(request, state):
        _turn_away(request, state)
        if state.run.status == Status.APPROVED:
            return redirect("run-certificate", number)
        if request.method == "POST":
            return redirect(state.run)
        return render(request, "bench/record.html", _context(state) | history)
    form = WorksheetForm(submitted(request), state, [*state.steps, NOTES_STEP])
    if request.method == "POST" and form.save(request):
        with refusal_shown_on(form):
            return _after_worksheet(request, form)
    if form.again:
        form.focus_first_gap()
    context = {"form": form, "may_add": repeats.may_add(state)}
    return render(request, "bench/worksheet.html", _context(state) | history | context)


def _after_worksheet(request: Request, form: WorksheetForm) -> HttpResponse:
    by, run = request.user, form.state.run
    for text in comments.comment(by=by, run_id=run.pk, texts=form.comments()):
        messages.warning(request, f"A warning has changed or gone, so this was not kept: {text}")
    then, _, number = request.POST.get("then", "").partition(" ")
    if then == "set-aside" and number.isdecimal():
        return redirect("set-aside", run.number, int(number))
    try:
        if then == "submit":
            lifecycle.submit(by=by, run_id=run.pk)
            messages.success(request, f"{run} is submitted for review.")
            return redirect(run)
        if then == "add":
            repeats.add(by=by, run_id=run.pk)
    except Refused as refusal:
        said = with_decimal_mark(str(refusal), request.lab.decimal_mark)
        messages.error(
            request, f"Saved, but not {'added' if then == 'add' else 'submitted'}. {said}"
        )
    else:
        messages.success(request, "Saved.")
    return redirect(run)


def _may_write(request: Request, state: RunState) -> bool:
    return state.run.is_open and request.user.can_test


def _turn_away(request: Request, state: RunState) -> None:
    """Say why a stale page could not be saved, and what was on it."""
    if request.method == "POST":
        request.user.require(Role.TECHNICIAN)
    if (data := submitted(request, announce=False)) and (lost := homeless(data, state)):
        run = state.run
        why = "This step is no longer part of the run." if run.is_open else lifecycle.why_not(run)
        messages.error(request, f"{why} {lost}")


def _context(state: RunState, summary: Callable[[RunState], Data] = summarise) -> dict[str, object]:
    return {
        "run": state.run,
        "state": state,
        "summary": summary(state),
        "doubts": [] if state.run.status == Status.VOIDED else doubts.about_run(state),
        "steps": [(each, progress.is_done(state, each)) for each in state.steps],
    }
