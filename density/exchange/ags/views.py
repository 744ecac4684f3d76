"""The page of a project's density requests."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import pluralize
from django.urls import reverse

from density.bench.services import batches
from density.lab.access import LabRequest
from density.lab.models import Role
from density.methods.catalogue import methods
from density.methods.declaration import Method
from density.samples.models import Project
from density.ui.pages import is_valid_post, next_url, refusal_shown_on
from density.ui.unsaved_forms import form_data

from . import assigning, progress
from .forms import AssignForm, RequestSearch
from .progress import Progress

PER_PAGE = 50


def request_list(request: LabRequest, pk: int) -> HttpResponse:
    project = get_object_or_404(Project, pk=pk)
    if request.method == "POST":
        request.user.require(Role.TECHNICIAN)
    search = RequestSearch(request.GET, progress.project_requests(project))  # type: ignore[no-untyped-call]
    form = AssignForm(form_data(request), request.lab, search.qs)
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            messages.success(request, _answer(request, form))
            return redirect(next_url(request) or _list_url(request, search))
    pages = Paginator(search.qs.select_related("requested_test__sample"), PER_PAGE)
    page = pages.get_page(request.GET.get("page"))
    context = {
        "project": project,
        "search": search.form,
        "form": form,
        "ticked": form["requests"].value() or [],
        "page": page,
        "rows": [(each, each.requested_test) for each in page],
        "unassigned": search.qs.filter(stage=Progress.UNASSIGNED).count(),
        "batches": _batches(project, search.qs) if request.user.can_test else [],
    }
    return render(request, "exchange/ags/requests.html", context)


def _answer(request: LabRequest, form: AssignForm) -> str:
    method = methods().get(form.cleaned_data["method"])
    count = assigning.assign(by=request.user, requests=form.cleaned_data["requests"], method=method)
    answer = f"assigned to {method.name}" if method else "marked as not for this lab"
    return f"{count} request{pluralize(count)} {answer}." if count else "Nothing was changed."


def _list_url(request: LabRequest, search: RequestSearch) -> str:
    """The list's URL with its filters, or without them if they now match nothing."""
    return request.get_full_path() if search.qs.all().exists() else request.path


def _batches(project: Project, requests: QuerySet[Any]) -> list[tuple[Method, int, str]]:
    """For each method with several samples to start: how many fit in a batch, and its address."""
    waiting: dict[str, dict[int, None]] = {}
    ready = requests.filter(stage=Progress.READY)
    for method_id, sample in ready.values_list(
        "requested_test__method_id", "requested_test__sample"
    ):
        waiting.setdefault(method_id, {})[sample] = None
    offers = []
    for method in methods().values():
        samples = list(waiting.get(method.id, ()))[: batches.MAX_SAMPLES]
        if len(samples) > 1:
            query = {"project": project.code, "sample": samples}
            url = reverse("batch-start", args=[method.id], query=query)
            offers.append((method, len(samples), url))
    return offers
