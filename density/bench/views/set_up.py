"""The pages that start a run and change its set-up."""

from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render

from density.bench import other_runs, progress
from density.bench.forms.set_up import SEPARATE, ChangeSetUpForm, StartForm
from density.bench.models import OPEN, Run, Status
from density.bench.services import lifecycle, set_up
from density.bench.state.run_state import RunState
from density.bench.state.slots import equipment_slot, field_name
from density.bench.state.steps import kinds_of
from density.equipment.models import InstrumentKind
from density.equipment.services.inventory import likely
from density.lab.access import Request, needs
from density.lab.models import Role, User
from density.methods.catalogue import methods
from density.methods.declaration import Method
from density.samples.models import Sample
from density.ui.pages import posted, refusal_shown_on
from density.ui.unsaved_forms import keep, submitted

from .shortcuts import just_added, state_of, to_add, to_step


@needs(Role.TECHNICIAN)
def choose_method(request: Request, number: str) -> HttpResponse:
    sample = get_object_or_404(Sample, number=number)
    return render(
        request, "bench/choose_method.html", {"sample": sample, "methods": methods().values()}
    )


@needs(Role.TECHNICIAN)
def start(request: Request, number: str, method_id: str) -> HttpResponse:
    sample = get_object_or_404(Sample, number=number)
    if not (method := methods().get(method_id)):
        raise Http404
    if kind := request.POST.get("add"):
        keep(request)
        return to_add(request, kind)
    data, initial = set_up_so_far(request, last_used(request.user, method))
    form = StartForm(data, method, request.lab.decimal_mark, initial)
    named = request.GET.get("repeats", "")
    earlier = other_runs.before_starting(sample, method.id, named, request.lab)
    if earlier and (named or not other_runs.is_tested_routinely(sample)):
        form.ask_what_it_repeats(earlier, named)
    if posted(request, form):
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
            return to_step(run, progress.next_step(RunState.load(run.pk, request.lab)))
    context = {"form": form, "sample": sample, "title": method.name, "button": "Start the test"}
    under_way = [each for each in earlier if each.is_under_way and each.run.sample == sample]
    return render(request, "bench/set_up.html", {**context, "under_way": under_way})


def warn_of_runs_under_way(request: Request, started: Sequence[Run]) -> None:
    same = Run.objects.filter(
        sample__in=[run.sample_id for run in started],
        method_id=started[0].method_id,
        status__in=(*OPEN, Status.SUBMITTED),
    )
    for other in same.exclude(pk__in=[run.pk for run in started]).select_related("sample"):
        said = f"{other} is also under way on {other.sample} by this method."
        messages.warning(request, f"{said} If one was started by mistake, void it.")


def set_up_so_far(
    request: Request, initial: dict[str, Any]
) -> tuple[QueryDict | None, dict[str, Any]]:
    """The form's data and initial values. Back from adding equipment, it is as it was left."""
    data = submitted(request, announce=False)
    if request.method == "POST":
        return data, initial
    if data:
        initial |= {name: data[name] or None for name in data}
        initial["samples"] = data.getlist("samples")
    if added := just_added(request):
        initial[field_name(added.kind)] = added.pk
    return None, initial


def last_used(by: User, method: Method) -> dict[str, Any]:
    """What this person last used for this method, or else what anyone did."""
    runs = Run.objects.filter(method_id=method.id).order_by("-pk")
    last = runs.filter(started_by=by).first() or runs.first()
    used = dict(last.readings.values_list("key", "instrument")) if last else {}
    return {
        field_name(kind): likely(kind, used.get(equipment_slot(kind).key))
        for kind in kinds_of(method)
        if kind != InstrumentKind.LIQUID  # the wrong batch would be a wrong result
    }


@needs(Role.TECHNICIAN)
def change_set_up(request: Request, number: str) -> HttpResponse:
    state = state_of(request, number)
    run = state.run
    if kind := request.POST.get("add"):
        keep(request)
        return to_add(request, kind)
    used = {field_name(kind): item and item.pk for kind, item in state.equipment.items()}
    data, initial = set_up_so_far(request, {**state.options, **used})
    form = ChangeSetUpForm(data, state.method, request.lab.decimal_mark, initial)
    named = run.repeats.number if run.repeats else ""
    alike = other_runs.before_starting(run.sample, run.method_id, named, request.lab)
    if earlier := [each for each in alike if each.run.pk < run.pk]:
        form.ask_what_it_repeats(earlier, SEPARATE if run.is_separate else named)
    if posted(request, form):
        with refusal_shown_on(form):
            given = {name: form.cleaned_data[name] for name in ("earlier_too", "reason")}
            set_up.change(by=request.user, run_id=run.pk, **form.chosen(), **given)
            if earlier and "repeats" in request.POST:
                set_up.name_what_it_repeats(
                    by=request.user, run_id=run.pk, reason=given["reason"], **form.retest()
                )
            messages.success(request, "The set-up is changed. Check that each reading still fits.")
            return redirect(run)
    context = {"form": form, "sample": run.sample, "run": run, "button": "Save"}
    return render(request, "bench/set_up.html", {**context, "title": f"Set-up of {run}"})
