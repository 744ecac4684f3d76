"""The pages that register, show, correct and void a sample."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from density.lab import audit, clock
from density.lab.access import LabRequest, role_required
from density.lab.models import Role
from density.methods.rounding import with_decimal_mark
from density.samples import register, requested_tests
from density.samples.forms.samples import CorrectSampleForm, NewSampleForm
from density.samples.models import Project, RequestedTest, Sample
from density.ui.pages import form_page, is_valid_post, reason_page, refusal_shown_on
from density.ui.unsaved_forms import form_data


@role_required(Role.TECHNICIAN)
def sample_add(request: LabRequest) -> HttpResponse:
    own_samples = Sample.objects.filter(registered_by=request.user).order_by("-pk")
    project = request.GET.get("project") or own_samples.values_list("project", flat=True).first()
    if not project and Project.objects.count() == 1:
        project = Project.objects.get().pk
    initial = {"project": project, "received_at": clock.now()}
    form = NewSampleForm(form_data(request), initial=initial)
    form.offer_tests(request.lab)
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            sample = form.register(request.user)
            messages.success(request, f"Registered as {sample}.")
            then = request.POST.get("then")
            if method_id := form.cleaned_data["test"]:
                if then == "test":
                    return redirect("start-method", sample.number, method_id)
                for_later = RequestedTest(sample=sample, method_id=method_id)
                requested_tests.request(by=request.user, tests=[for_later])
            if then == "another":
                return redirect("sample-add")
            return redirect("start" if then == "test" else "sample", sample.number)
    return render(request, "samples/register.html", {"form": form})


def sample_detail(request: LabRequest, number: str) -> HttpResponse:
    sample = get_object_or_404(
        Sample.objects.select_related("project__client", "job"), number=number
    )
    context = {"sample": sample, "history": audit.history(sample)}
    return render(request, "samples/sample.html", context)


@role_required(Role.TECHNICIAN)
def sample_edit(request: LabRequest, number: str) -> HttpResponse:
    sample = get_object_or_404(Sample, number=number)
    depth = "" if sample.depth is None else str(sample.depth)
    initial = {
        "depth": with_decimal_mark(depth, request.lab.decimal_mark),
        "received_at": sample.received_at.replace(second=0, microsecond=0),  # as its box shows it
    }
    form = CorrectSampleForm(form_data(request), instance=sample, initial=initial)
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            details, reason = form.changed_values(), form.cleaned_data["reason"]
            register.correct(by=request.user, sample=sample, details=details, reason=reason)
            return redirect(sample)
    intro = (
        "The old values stay on the record. A certificate that has been issued does not change, "
        "but a supervisor must then decide whether it stands."
    )
    return form_page(
        request, form, f"Correct {sample}", back=sample.get_absolute_url(), intro=intro
    )


@role_required(Role.TECHNICIAN)
def sample_void(request: LabRequest, number: str) -> HttpResponse:
    sample = get_object_or_404(Sample, number=number)
    return reason_page(
        request,
        lambda reason: register.void(by=request.user, sample=sample, reason=reason),
        f"Void {sample}",
        intro="For a sample registered by mistake. It stays on the record, and cannot be tested.",
        back=sample.get_absolute_url(),
    )
