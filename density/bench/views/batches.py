"""A batch's pages: starting it, one step for all its runs, and its overview."""

from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.db.models import Count
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from density.bench import progress
from density.bench.doubts.flasks import load_runs_sharing_flasks
from density.bench.forms.batches import ChecklistForm, StartBatchForm
from density.bench.forms.entry import EntryForm, orphaned_inputs, set_focus
from density.bench.forms.sample_picker import SampleFilterForm
from density.bench.forms.shared_values import SharedValuesForm
from density.bench.models import Batch, Run, Status
from density.bench.queries.not_started import by_sample, requests_for, tests_to_start
from density.bench.queries.samples_on_offer import next_to_start, samples_on_offer
from density.bench.services import batches, lifecycle
from density.bench.state import pours
from density.bench.state.run_state import RunState
from density.core.refusals import Refused
from density.lab.access import LabRequest, role_required
from density.lab.models import Role
from density.methods.catalogue import methods
from density.methods.declaration import Step
from density.methods.entries import Kind
from density.methods.rounding import with_decimal_mark
from density.samples.models import Job
from density.ui.pages import is_valid_post, refusal_shown_on
from density.ui.unsaved_forms import form_data, keep_form_data

from .offline import acknowledge_delivery
from .set_up import last_used, requested_first, set_up_data_and_initial, warn_of_runs_under_way
from .shortcuts import redirect_to_add_equipment, save_form


@role_required(Role.TECHNICIAN)
def choose_method(request: LabRequest) -> HttpResponse:
    narrowed = SampleFilterForm(request.GET)
    tests = tests_to_start(**narrowed.lookups()).order_by().values_list("method_id")
    waiting = dict(tests.annotate(samples=Count("sample", distinct=True)))
    choices = [
        (
            method,
            waiting.get(method.id, 0),
            reverse("batch-start", args=[method.id], query=narrowed.query()),
        )
        for method in requested_first(request.lab, waiting)
    ]
    context = {"choices": choices, "job": narrowed.chosen_job}
    return render(request, "bench/batch_choose_method.html", context)


@role_required(Role.TECHNICIAN)
def start(request: LabRequest, method_id: str) -> HttpResponse:
    if not (method := methods().get(method_id)):
        raise Http404
    if kind := request.POST.get("add"):
        keep_form_data(request)
        return redirect_to_add_equipment(request, kind)
    data, initial = set_up_data_and_initial(request, last_used(request.user, method))
    narrowed = _sample_filter(request, initial)
    ticked = (
        data.getlist("samples") if data else initial.get("samples", request.GET.getlist("sample"))
    )
    ids = [int(pk) for pk in ticked if pk.isdecimal() and len(pk) < 12]
    lookups = narrowed.lookups()
    offers = samples_on_offer(request.user, method.id, lookups, ids)
    to_start = next_to_start(offers) if "job" in lookups else []
    is_ticked_for_them = data is None and not ticked
    if is_ticked_for_them:
        ticked = [offer.sample.pk for offer in to_start[: batches.MAX_SAMPLES]]
    initial["samples"] = ticked
    form = StartBatchForm(data, method, request.lab.decimal_mark, initial, offers)
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            cleaned = form.cleaned_data
            batch = batches.start(
                by=request.user,
                samples=list(cleaned["samples"].order_by("pk")),
                method=method,
                determinations=cleaned.get("determinations"),
                once=cleaned["once"],
                **form.chosen(),
            )
            warn_of_runs_under_way(request, list(batch.runs.all()))
            states = batches.open_states(batch, request.lab)
            return _redirect_to_step(batch, batches.next_step(states))
    context = {
        "form": form,
        "title": f"{method.name}: a batch",
        "button": "Start the batch",
        "narrowed": narrowed,
        "job": narrowed.chosen_job,
        "to_start": to_start,
        "is_ticked_for_them": is_ticked_for_them,
        "batch_size": batches.MAX_SAMPLES,
        "today": request.lab.today(),
    }
    return render(request, "bench/set_up.html", context)


def _sample_filter(request: LabRequest, initial: dict[str, Any]) -> SampleFilterForm:
    """The filter in the address or, back from adding equipment, the one that the form kept.

    Ticks that were kept for one job are dropped from `initial` if another job is now asked for.
    """
    if not any(name in request.GET for name in SampleFilterForm.base_fields):
        return SampleFilterForm(request.POST or initial)
    if request.GET.get("job", "") != (initial.get("job") or ""):
        initial.pop("samples", None)
    return SampleFilterForm(request.GET)


def _redirect_to_step(batch: Batch, step: Step | None) -> HttpResponse:
    return redirect("batch-step", batch.number, step.key) if step else redirect(batch)


def overview(request: LabRequest, number: str) -> HttpResponse:
    batch = get_object_or_404(Batch, number=number)
    states = RunState.load_all(batch.runs.order_by("pk"), request.lab)
    load_runs_sharing_flasks(states)
    rows = [(state, _why_not_ready(state)) for state in states]
    ready = [state.run for state, why in rows if state.run.is_open and not why]
    if request.method == "POST":
        request.user.require(Role.TECHNICIAN)
        # Only those whose result was on the page, as it was.
        shown = request.POST.getlist("ready")
        sent = [s.run for s in states if s.run in ready and f"{s.run} {s.last_reading_id}" in shown]
        for run in sent:
            lifecycle.submit(by=request.user, run_id=run.pk)
        messages.success(request, f"Submitted for review: {', '.join(map(str, sent)) or 'none'}.")
        return redirect(batch)
    steps = progress.step_marks([state for state in states if state.run.is_open])
    samples = [state.run.sample for state in states]
    requests = by_sample(requests_for([sample.pk for sample in samples], batch.method_id))
    context = {
        "batch": batch,
        "rows": [(state, why, requests.get(state.run.sample_id)) for state, why in rows],
        "ready": ready,
        "is_to_sign": any(state.run.status == Status.SUBMITTED for state in states),
        "steps": steps,
        "jobs": Job.objects.filter(pk__in={sample.job_id for sample in samples}).order_by("pk"),
        "today": request.lab.today(),
    }
    return render(request, "bench/batch.html", context)


def _why_not_ready(state: RunState) -> str:
    if all(stop.to_do for stop in state.outcome.stops) and state.outcome.stops:
        return state.outcome.stops[0].message
    if not state.outcome.faults and (step := progress.next_step(state)) and state.outcome.stops:
        return f"Next: {step.title}"
    try:
        lifecycle.require_ready(state)
    except Refused as refusal:
        return str(refusal)
    return ""


@role_required(Role.TECHNICIAN)
@acknowledge_delivery
def step(request: LabRequest, number: str, key: str) -> HttpResponse:
    batch = get_object_or_404(Batch, number=number)
    open_states = batches.open_states(batch, request.lab)
    at_step = _runs_at_step(open_states, key)
    data = form_data(request)
    _report_left_behind(request, batch, data, [state.run for state, _ in at_step])
    if not at_step:
        return redirect(batch)
    current_step = at_step[0][1]
    context: dict[str, Any] = {
        "batch": batch,
        "step": current_step,
        "steps": progress.step_marks(open_states),
    }
    context["states"] = states = [state for state, _ in at_step]
    if current_step.tasks:
        form = context["checklist"] = ChecklistForm(data, states, current_step)
        if is_valid_post(request, form):
            with refusal_shown_on(form):
                return _after_checklist(request, batch, form)
        return render(request, "bench/batch_step.html", context)

    shared = context["shared"] = SharedValuesForm(data, at_step)
    if request.method == "POST":
        data = shared.copy_into_runs()
    forms = [
        _form_for_run(data, state, run_step, rank) for rank, (state, run_step) in enumerate(at_step)
    ]
    if request.method == "POST":
        failed = {
            form.prefix: form for form in forms if form.is_bound and not save_form(request, form)
        }
        is_saved = not failed and not shared.errors
        if is_saved:
            _report_passed_over(request, shared)
            _link_all(request, batch, current_step)
        after = batches.open_states(batch, request.lab)
        before = [(form.state_when_opened, form.steps[0]) for form in forms]
        stays = _report_warnings(request, before, after) or _awaits_pour(states, after)
        if is_saved:
            return _redirect_to_step(
                batch, current_step if stays else batches.next_step(after, key)
            )
        fresh = _runs_at_step(after, key)
        forms = [
            failed.get(state.run.number) or _form_for_run(None, state, run_step, rank)
            for rank, (state, run_step) in enumerate(fresh)
        ]
    if not shared.errors:
        set_focus(forms)
    return render(request, "bench/batch_step.html", {**context, "forms": forms})


def _report_passed_over(request: LabRequest, shared: SharedValuesForm) -> None:
    for label, samples in shared.passed_over.items():
        name = with_decimal_mark(label, request.lab.decimal_mark)
        whose = "; ".join(dict.fromkeys(samples))
        messages.info(request, f"{name} was not filled in for: {whose}. Each has its own.")


def _awaits_pour(before: Sequence[RunState], after: Sequence[RunState]) -> bool:
    earlier = {state.run: state for state in before}
    return any(pours.newly_awaited(earlier[s.run], s) for s in after if s.run in earlier)


def _link_all(request: LabRequest, batch: Batch, step: Step) -> None:
    for entry in (each for each in step.entries if each.kind is Kind.LINK):
        name = request.POST.get(f"all-{entry.key}", "")
        if name and (
            left := batches.link_all(by=request.user, batch=batch, key=entry.key, name=name)
        ):
            samples = "; ".join(run.sample.known_as for run in left)
            why = "Each has figures of its own, or is not offered that one."
            messages.warning(request, f"{name[:60]} was not chosen for: {samples}. {why}")


def _runs_at_step(states: Sequence[RunState], key: str) -> list[tuple[RunState, Step]]:
    """Each run that has this step, with its own version of it."""
    return [(state, step) for state in states for step in state.steps if step.key == key]


def _form_for_run(data: Any, state: RunState, step: Step, rank: int) -> EntryForm:
    prefix = state.run.number
    run_data = data if data and f"{prefix}-seen" in data else None
    return EntryForm(run_data, state, [step], prefix=prefix, rank=1000 * rank)


def _after_checklist(request: LabRequest, batch: Batch, form: ChecklistForm) -> HttpResponse:
    batches.fill_in_all(by=request.user, states=form.states, texts=form.texts())
    states = batches.open_states(batch, request.lab)
    _report_warnings(request, [(state, form.step) for state in form.states], states)
    action, _, key = request.POST.get("timer", "").partition(" ")
    if action:
        batches.operate_all_timers(by=request.user, states=states, action=action, key=key)
        return redirect(f"{request.path}#div_id_{key}")
    return _redirect_to_step(batch, batches.next_step(states, form.step.key))


def _report_warnings(
    request: LabRequest, before: Sequence[tuple[RunState, Step]], after: Sequence[RunState]
) -> bool:
    """Say what is new in each run. True if there is something to put right on this step."""
    needs_attention = False
    state_by_run = {state.run: state for state in after}
    for old, run_step in before:
        if old.run not in state_by_run:
            continue
        new = state_by_run[old.run]
        for warning in progress.new_warnings(old, new):
            message = with_decimal_mark(warning.message, request.lab.decimal_mark)
            messages.warning(request, f"{new.run.sample.known_as}: {message}")
        needs_attention |= progress.needs_attention(old, new, run_step)
    return needs_attention


def _report_left_behind(
    request: LabRequest, batch: Batch, data: Any, at_step: Sequence[Run]
) -> None:
    """Report what was typed for runs that left this step while the page was open.

    A run may have been submitted or voided meanwhile.
    """
    gone = batch.runs.exclude(pk__in=[run.pk for run in at_step]) if data else []
    for run in gone:
        if lost := orphaned_inputs(data, RunState.load(run.pk, request.lab), prefix=run.number):
            messages.error(request, f"{run} is no longer at this step. {lost}")
