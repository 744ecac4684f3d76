"""Starting a run, and what else can be done to one besides entering readings."""

from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from density.equipment.inventory import likely
from density.equipment.models import InstrumentKind
from density.lab.models import Role, User
from density.lab.pages import Request, needs, posted, reason_page, refusal_shown_on
from density.lab.refusal import Refused
from density.lab.unsaved import keep, submitted
from density.methods.catalogue import methods
from density.methods.declaration import Method
from density.methods.rounding import with_decimal_mark
from density.samples.models import Sample

from . import concessions, doubts, lifecycle, other_runs, progress, repeats, set_up
from .entry_views import just_added, state_of, to_add, to_step
from .models import OPEN, Run, Status
from .set_up_forms import SEPARATE, ChangeSetUpForm, StartForm, field_name, kinds_of
from .state import RunState, equipment_slot


@needs(Role.TECHNICIAN)
def choose_method(request: Request, number: str) -> HttpResponse:
    sample = get_object_or_404(Sample, number=number)
    return render(request, "bench/methods.html", {"sample": sample, "methods": methods().values()})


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


@needs(Role.TECHNICIAN)
def set_aside(request: Request, number: str, determination: int) -> HttpResponse:
    state = state_of(request, number)
    try:
        going = [str(each.number) for each in repeats.going_with(state, determination)]
    except Refused as refusal:
        messages.info(request, str(refusal))
        return redirect(state.run)
    intro = "Its readings stay on the record, and are left out of the result."
    if len(going) > 1:
        intro = "They disagree, so neither can be trusted. Their readings stay on the record."
    return reason_page(
        request,
        lambda reason: repeats.set_aside(
            by=request.user, run_id=state.run.pk, number=determination, reason=reason
        ),
        f"Set aside determination{'s' * (len(going) > 1)} {' and '.join(going)}",
        intro=f"{intro} If the method then needs more, empty ones are added.",
        back=state.run.get_absolute_url(),
    )


@needs(Role.SUPERVISOR)
def concede(request: Request, number: str, token: str) -> HttpResponse:
    state = state_of(request, number)
    run = state.run
    if not (problem := next((d for d in doubts.about_run(state) if d.token == token), None)):
        return redirect(run)
    return reason_page(
        request,
        lambda why: concessions.grant(by=request.user, run_id=run.pk, token=token, reason=why),
        "Grant a concession",
        intro=f"{with_decimal_mark(problem.message, request.lab.decimal_mark)} Say why the result "
        "can be trusted all the same. Both print on the certificate, as a departure.",
        back=run.get_absolute_url() if run.is_open else reverse("review", args=[number]),
    )


@require_POST
def take_back(request: Request, number: str) -> HttpResponse:
    run = get_object_or_404(Run, number=number)
    lifecycle.take_back(by=request.user, run_id=run.pk)
    return redirect(run)


@needs(Role.TECHNICIAN)
def void(request: Request, number: str) -> HttpResponse:
    run = get_object_or_404(Run, number=number)
    return reason_page(
        request,
        lambda reason: lifecycle.void(by=request.user, run_id=run.pk, reason=reason),
        f"Void {run}",
        intro="The run stays on the record, and gives no result. This cannot be undone.",
        back=run.get_absolute_url(),
    )
