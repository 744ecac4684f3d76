"""The pages that make a lot, change its samples or details, and decide on its results."""

from collections.abc import Iterable

from django.contrib import messages
from django.db.models import Q, QuerySet
from django.http import HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render

from density.core.refusals import Refused
from density.lab.access import LabRequest, role_required
from density.lab.models import Role
from density.methods.catalogue import methods
from density.methods.rounding import with_decimal_mark
from density.results.lots import grouping
from density.results.lots.forms import DETAILS, DecisionForm, GroupForm, LotForm, TakeOutForm
from density.results.lots.queries import present_members
from density.results.lots.state import LotState
from density.results.lots.summary import LotEntry
from density.results.models import Lot
from density.samples.models import Project, Sample
from density.ui.lists import SearchFilterSet
from density.ui.pages import form_page, is_valid_post, reason_page, refusal_shown_on
from density.ui.unsaved_forms import form_data

MAX_OFFERED = 200
# By the name of a parameter, how it narrows the samples on offer. Those start out ticked.
_SOURCES = {"job": "job__number", "batch": "runs__batch__number", "sample": "number"}


class SampleSearch(SearchFilterSet):
    searched = ("number", "reference", "location", "description", "job__number")


@role_required(Role.TECHNICIAN)
def add(request: LabRequest, pk: int) -> HttpResponse:
    return _group(request, get_object_or_404(Project, pk=pk), None)


@role_required(Role.TECHNICIAN)
def add_samples(request: LabRequest, pk: int) -> HttpResponse:
    lot = get_object_or_404(Lot, pk=pk)
    return _group(request, lot.project, lot)


def _group(request: LabRequest, project: Project, lot: Lot | None) -> HttpResponse:
    """Tick samples, and put them in this lot, or else in one that is chosen or made here."""
    data = form_data(request)
    source = {
        lookup: number
        for name, lookup in _SOURCES.items()
        if (number := request.GET.get(name, "")) and number.isprintable()
    }
    others = project.lots.filter(void_reason="").order_by("-pk")[:MAX_OFFERED]
    form = GroupForm(data, list(others) if source and not lot else [])
    numbers = [each for each in (data or QueryDict()).getlist("sample") if each.isprintable()]
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            return redirect(_put_in(request, project, lot, form, numbers))
    samples = project.samples.filter(Q(**source), void_reason="").distinct()
    search = SampleSearch(request.GET, _in_no_lot(samples))  # type: ignore[no-untyped-call]
    newest = list(search.qs.select_related("job").order_by("-pk")[: MAX_OFFERED + 1])
    offered = newest[:MAX_OFFERED][::-1] if source else newest[:MAX_OFFERED]
    all_ticked = request.GET.get("all", "1" if source else "") == "1"
    context = {
        "project": project,
        "lot": lot,
        "form": form,
        "search": search.form,
        "source": {name: request.GET[name] for name in _SOURCES if name in request.GET},
        "samples": offered,
        "has_more": len(newest) > MAX_OFFERED,
        "all_ticked": all_ticked,
        "ticked": numbers if data else [each.number for each in offered if all_ticked],
    }
    return render(request, "results/lots/group.html", context)


def _in_no_lot(samples: QuerySet[Sample]) -> QuerySet[Sample]:
    return samples.exclude(pk__in=present_members().values("sample"))


def _put_in(
    request: LabRequest, project: Project, lot: Lot | None, form: GroupForm, numbers: list[str]
) -> Lot:
    samples, typed = list(Sample.objects.filter(number__in=numbers)), form.cleaned_data
    if not (lot := lot or typed["lot"]):
        details = {name: typed[name] for name in DETAILS}
        return grouping.create(
            by=request.user, project=project, details=details, samples=samples, once=typed["once"]
        )
    if not samples:
        raise Refused("Tick at least one sample.")
    grouping.add_samples(by=request.user, lot=lot, samples=samples)
    return lot


@role_required(Role.TECHNICIAN)
def edit(request: LabRequest, pk: int) -> HttpResponse:
    lot = get_object_or_404(Lot, pk=pk)
    title, form = f"Correct {lot}", LotForm(form_data(request), instance=lot)
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            reason = form.cleaned_data["reason"]
            grouping.correct(by=request.user, lot=lot, details=form.changed_values(), reason=reason)
            return redirect(lot)
    return form_page(request, form, title, back=lot.get_absolute_url())


@role_required(Role.TECHNICIAN)
def take_out(request: LabRequest, pk: int, sample: str) -> HttpResponse:
    lot, taken = get_object_or_404(Lot, pk=pk), get_object_or_404(Sample, number=sample)
    state = LotState(lot, request.lab)
    if taken not in state.samples:
        messages.info(request, f"{taken} is not in this lot.")
        return redirect(lot)
    results = grouping.results_at_stake(state, taken)
    if results and not request.user.can_approve:
        messages.warning(request, f"{taken} has a result, so only a supervisor can take it out.")
        return redirect(lot)
    form = TakeOutForm(form_data(request), has_result=bool(results))
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            grouping.take_out(by=request.user, lot=lot, sample=taken, **form.cleaned_data)
            return redirect(lot)
    known_as = state.known_as(taken) or taken.number
    intro = f"{known_as} has no result of its own in this lot, so nothing will print."
    if results:
        fate = "stays on the lot’s page and prints on its reports, with your name and your reason"
        if not any(each.method in state.method_ids for each in results):
            fate = "is by a method that does not judge the lot, so it does not print"
        intro = f"{known_as}. {_figures(state, results)} The result {fate}."
    title, back = f"Take {taken} out of {lot}", lot.get_absolute_url()
    return form_page(request, form, title, back=back, button="Take it out", intro=intro)


@role_required(Role.SUPERVISOR)
def decide(request: LabRequest, pk: int, retest: str) -> HttpResponse:
    lot = get_object_or_404(Lot, pk=pk)
    state = LotState(lot, request.lab)
    try:
        test = grouping.retest_to_decide(state, retest)
    except Refused as refusal:
        messages.warning(request, str(refusal))
        return redirect(lot)
    form = DecisionForm(form_data(request), initial={"decisions_seen": lot.decisions.count()})
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            grouping.decide(by=request.user, lot=lot, run_number=retest, **form.cleaned_data)
            return redirect(lot)
    line = map(state.entry_of, state.lines[test.original])
    intro = f"{_figures(state, line)} All of them print, with your name and your reason."
    title, back = f"The retest {test.certificate} in {lot}", lot.get_absolute_url()
    return form_page(request, form, title, back=back, button="Record the decision", intro=intro)


@role_required(Role.SUPERVISOR)
def do_without(request: LabRequest, pk: int, loss: str) -> HttpResponse:
    lot = get_object_or_404(Lot, pk=pk)
    state = LotState(lot, request.lab)
    try:
        entry = state.entry_of(grouping.loss_to_decide(state, loss))
    except Refused as refusal:
        messages.info(request, str(refusal))
        return redirect(lot)
    intro = (
        f"{_figures(state, [entry])} {entry.part_in_words} ({entry.by}): “{entry.reason}”. The "
        "result stays on the lot’s page and prints on its reports, with your name and your reason."
    )
    return reason_page(
        request,
        lambda reason: grouping.do_without(by=request.user, lot=lot, key=loss, reason=reason),
        "Judge the lot without it",
        intro=intro,
        back=lot.get_absolute_url(),
    )


def _figures(state: LotState, entries: Iterable[LotEntry]) -> str:
    """What each test gave of the results that the lot shows, or of any if it shows none."""
    shown = {(measure.method, measure.key) for measure in state.summary.measures}
    sentences = []
    for entry in (each for each in entries if each.values):
        given = [each for each in methods()[entry.method].outputs if each.key in entry.values]
        outputs = [each for each in given if (entry.method, each.key) in shown] or given
        figures = "; ".join(f"{o.label} {entry.values[o.key]} {o.unit}".strip() for o in outputs)
        if entry.reference and state.summary.has_mixed_references:
            figures += f", against {entry.reference}"
        sentences.append(f"{entry.certificate or entry.run}: {figures}.")
    return with_decimal_mark(" ".join(sentences), state.lab.decimal_mark)


@role_required(Role.TECHNICIAN)
def void(request: LabRequest, pk: int) -> HttpResponse:
    lot = get_object_or_404(Lot, pk=pk)
    return reason_page(
        request,
        lambda reason: grouping.void(by=request.user, lot=lot, reason=reason),
        "Void the lot",
        intro=f"{lot} leaves the lists, and its name can be used again.",
        back=lot.get_absolute_url(),
    )
