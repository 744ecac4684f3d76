"""The pages that start a run and change its set-up."""

from collections.abc import Collection, Sequence
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render

from density.bench import progress
from density.bench.forms.set_up import SEPARATE, ChangeSetUpForm, StartForm
from density.bench.models import OPEN, Run, Status
from density.bench.other_runs import is_reference_material, runs_it_could_repeat
from density.bench.queries.not_started import requests_for, tests_to_start
from density.bench.services import lifecycle, set_up
from density.bench.state.run_state import RunState
from density.bench.state.slots import equipment_field_name, equipment_slot
from density.bench.state.steps import equipment_kinds
from density.equipment.models import InstrumentKind
from density.equipment.queries import default_instrument_id
from density.lab.access import LabRequest, role_required
from density.lab.method_settings import methods_in_use
from density.lab.models import Lab, Role, User
from density.methods.catalogue import methods
from density.methods.declaration import Method
from density.samples.models import Sample
from density.ui.pages import is_valid_post, refusal_shown_on
from density.ui.unsaved_forms import form_data, keep_form_data

from .shortcuts import (
    equipment_just_added,
    get_state_or_404,
    redirect_to_add_equipment,
    redirect_to_step,
)


@role_required(Role.TECHNICIAN)
def choose_method(request: LabRequest, number: str) -> HttpResponse:
    sample = get_object_or_404(Sample, number=number)
    waiting = list(tests_to_start(pk=sample.pk).select_related("assignee"))
    choices = [
        (method, [test for test in waiting if test.method_id == method.id])
        for method in requested_first(request.lab, {test.method_id for test in waiting})
    ]
    context = {"sample": sample, "choices": choices, "today": request.lab.today()}
    return render(request, "bench/choose_method.html", context)


def requested_first(lab: Lab, method_ids: Collection[str]) -> list[Method]:
    """The methods on offer. One that has been requested is there even if it is hidden."""
    return sorted(
        methods_in_use(lab, also=method_ids), key=lambda method: method.id not in method_ids
    )


@role_required(Role.TECHNICIAN)
def start(request: LabRequest, number: str, method_id: str) -> HttpResponse:
    sample = get_object_or_404(Sample, number=number)
    if not (method := methods().get(method_id)):
        raise Http404
    if kind := request.POST.get("add"):
        keep_form_data(request)
        return redirect_to_add_equipment(request, kind)
    data, initial = set_up_data_and_initial(request, last_used(request.user, method))
    form = StartForm(data, method, request.lab.decimal_mark, initial)
    named = request.GET.get("repeats", "")
    earlier = runs_it_could_repeat(sample, method.id, named, request.lab)
    if earlier and (named or not is_reference_material(sample)):
        form.ask_what_it_repeats(earlier, named)
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            run = lifecycle.start(
                by=request.user,
                sample=sample,
                method=method,
                determinations=form.cleaned_data.get("determinations"),
                once=form.cleaned_data["once"],
                **form.chosen(),
                **form.retest(),
            )
            warn_of_runs_under_way(request, [run])
            return redirect_to_step(run, progress.next_step(RunState.load(run.pk, request.lab)))
    context = {
        "form": form,
        "sample": sample,
        "title": method.name,
        "button": "Start the test",
        "under_way": [each for each in earlier if each.is_under_way and each.run.sample == sample],
        "requests": requests_for([sample.pk], method.id),
        "today": request.lab.today(),
    }
    return render(request, "bench/set_up.html", context)


def warn_of_runs_under_way(request: LabRequest, started: Sequence[Run]) -> None:
    under_way = Run.objects.filter(
        sample__in=[run.sample_id for run in started],
        method_id=started[0].method_id,
        status__in=(*OPEN, Status.SUBMITTED),
    )
    for other in under_way.exclude(pk__in=[run.pk for run in started]).select_related("sample"):
        opening = f"{other} is also under way on {other.sample} by this method."
        messages.warning(request, f"{opening} If one was started by mistake, void it.")


def set_up_data_and_initial(
    request: LabRequest, initial: dict[str, Any]
) -> tuple[QueryDict | None, dict[str, Any]]:
    """The form's data and initial values. Back from adding equipment, it is as it was left."""
    data = form_data(request, announce=False)
    if request.method == "POST":
        return data, initial
    if data:
        initial |= {name: data[name] or None for name in data}
        initial["samples"] = data.getlist("samples")
    if added := equipment_just_added(request):
        initial[equipment_field_name(added.kind)] = added.pk
    return None, initial


def last_used(by: User, method: Method) -> dict[str, Any]:
    """Initial equipment: what this person last used for this method, or else what anyone did."""
    runs = Run.objects.filter(method_id=method.id).order_by("-pk")
    last = runs.filter(started_by=by).first() or runs.first()
    used = dict(last.readings.values_list("key", "instrument")) if last else {}
    return {
        equipment_field_name(kind): default_instrument_id(kind, used.get(equipment_slot(kind).key))
        for kind in equipment_kinds(method)
        # The wrong batch, or the wrong mould, would be a wrong result.
        if kind not in (InstrumentKind.LIQUID, InstrumentKind.MOULD)
    }


@role_required(Role.TECHNICIAN)
def change_set_up(request: LabRequest, number: str) -> HttpResponse:
    state = get_state_or_404(request, number)
    run = state.run
    if kind := request.POST.get("add"):
        keep_form_data(request)
        return redirect_to_add_equipment(request, kind)
    used = {equipment_field_name(kind): item and item.pk for kind, item in state.equipment.items()}
    data, initial = set_up_data_and_initial(request, {**state.options, **used})
    form = ChangeSetUpForm(data, state.method, request.lab.decimal_mark, initial)
    named = run.repeats.number if run.repeats else ""
    candidates = runs_it_could_repeat(run.sample, run.method_id, named, request.lab)
    if earlier := [each for each in candidates if each.run.pk < run.pk]:
        form.ask_what_it_repeats(earlier, SEPARATE if run.is_separate else named)
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            answers = {name: form.cleaned_data[name] for name in ("earlier_too", "reason")}
            set_up.change(by=request.user, run_id=run.pk, **form.chosen(), **answers)
            if earlier and "repeats" in request.POST:
                set_up.set_retest_of(
                    by=request.user, run_id=run.pk, reason=answers["reason"], **form.retest()
                )
            messages.success(request, "The set-up is changed. Check that each reading still fits.")
            return redirect(run)
    context = {"form": form, "sample": run.sample, "run": run, "button": "Save"}
    return render(request, "bench/set_up.html", {**context, "title": f"Set-up of {run}"})
