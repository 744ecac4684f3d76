"""The pages that list requested tests, assign or cancel them, and add some."""

from typing import Any

import django_filters
from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import F, QuerySet
from django.db.models.functions import Coalesce
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import pluralize

from density.lab.access import LabRequest, role_required
from density.lab.models import Role, User
from density.samples import requested_tests
from density.samples.forms.requested_tests import (
    RequestForm,
    TickedTestsForm,
    method_choices,
    people_who_test,
)
from density.samples.models import OUTSTANDING, Job, RequestedTest, Sample, Stage
from density.ui.lists import SearchFilterSet
from density.ui.pages import form_page, is_valid_post, refusal_shown_on
from density.ui.unsaved_forms import form_data

from .filters import ProjectFilter

PER_PAGE = 100


class RequestedTestSearch(SearchFilterSet):
    searched = ("sample__number", "sample__reference", "sample__location", "sample__job__number")
    stage = django_filters.ChoiceFilter(
        label="Show", choices=Stage.choices, empty_label="All to do"
    )
    method = django_filters.ChoiceFilter(
        "method_id", label="Method", choices=method_choices, empty_label="All"
    )
    assignee = django_filters.ModelChoiceFilter(
        label="Assigned to", queryset=people_who_test(), empty_label="Anyone", null_label="Nobody"
    )
    project = ProjectFilter("sample__project")
    job = django_filters.CharFilter("sample__job__number", widget=forms.HiddenInput)
    sample = django_filters.CharFilter("sample__number", widget=forms.HiddenInput)


def requested_test_list(request: LabRequest) -> HttpResponse:
    if request.method == "POST":
        request.user.require(Role.TECHNICIAN)
    form = TickedTestsForm(form_data(request), request.lab)
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            messages.success(request, _act(request.user, form))
            _warn_of_runs_left(request, form)
            return redirect(request.get_full_path())
    job = Job.objects.filter(number=request.GET.get("job", "")).first()
    subject = job or Sample.objects.filter(number=request.GET.get("sample", "")).first()
    search = _search(request, shows_all=subject is not None)
    page = Paginator(search.qs, PER_PAGE).get_page(request.GET.get("page"))
    context = {
        "subject": subject,
        "search": search.form,
        "form": form,
        "page": page,
        "ticked": form["tests"].value() or [],
        "has_cancelled": any(test.cancel_reason for test in page),
        "late": {test.pk for test in page if test.is_late(request.lab.today())},
    }
    return render(request, "samples/jobs/requested_tests.html", context)


def _search(request: LabRequest, *, shows_all: bool) -> Any:
    """One job's or sample's tests are all shown. Otherwise it is those still to do."""
    tests: QuerySet[Any] = RequestedTest.objects.select_related(
        "sample__job", "sample__project", "assignee"
    )
    if not shows_all and request.GET.get("stage") in (Stage.DONE, Stage.CANCELLED):
        tests = tests.order_by("-pk")
    elif not shows_all:
        by_date = tests.alias(due=Coalesce("due_on", "sample__job__due_on"))
        tests = by_date.filter(stage__in=OUTSTANDING).order_by(F("due").asc(nulls_last=True), "pk")
    search = RequestedTestSearch(request.GET, tests)  # type: ignore[no-untyped-call]
    if shows_all:
        search.filters["stage"].extra["empty_label"] = "All"
        del search.filters["project"]
    return search


def _act(by: User, form: TickedTestsForm) -> str:
    action, ids = form.cleaned_data["action"], [test.pk for test in form.cleaned_data["tests"]]
    if action == "cancel":
        count = requested_tests.cancel(by=by, test_ids=ids, reason=form.cleaned_data["reason"])
    elif action == "reinstate":
        count = requested_tests.reinstate(by=by, test_ids=ids)
    else:
        count = requested_tests.change(by=by, test_ids=ids, details=form.details())
    done = {"cancel": "cancelled", "reinstate": "reinstated", "change": "changed"}[action]
    return f"{count} test{pluralize(count)} {done}." if count else "Nothing was changed."


def _warn_of_runs_left(request: LabRequest, form: TickedTestsForm) -> None:
    begun = (Stage.UNDER_WAY, Stage.TO_SIGN)
    samples = sorted(
        {str(test.sample) for test in form.cleaned_data["tests"] if test.stage in begun}
    )
    if samples and form.cleaned_data["action"] == "cancel":
        messages.warning(
            request, f"Work has begun on {', '.join(samples)}. Void any run that is not wanted."
        )


@role_required(Role.TECHNICIAN)
def request_for_job(request: LabRequest, number: str) -> HttpResponse:
    job = get_object_or_404(Job, number=number)
    samples = job.samples.filter(void_reason="").order_by("pk")
    form = RequestForm(form_data(request), request.lab, samples, in_a_job=True)
    return _request_page(request, form, job)


@role_required(Role.TECHNICIAN)
def request_for_sample(request: LabRequest, number: str) -> HttpResponse:
    sample = get_object_or_404(Sample, number=number)
    only = Sample.objects.filter(pk=sample.pk)
    form = RequestForm(form_data(request), request.lab, only, in_a_job=bool(sample.job_id))
    return _request_page(request, form, sample)


def _request_page(request: LabRequest, form: RequestForm, subject: Job | Sample) -> HttpResponse:
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            wanted = form.new_tests()
            count = len(requested_tests.request(by=request.user, tests=wanted))
            said = f"{count} test{pluralize(count)} requested."
            if already := len(wanted) - count:
                said += f" {already} had been requested already."
            messages.success(request, said)
            return redirect(subject)
    title = f"Request tests for {subject}"
    return form_page(request, form, title, back=subject.get_absolute_url(), button="Request")
