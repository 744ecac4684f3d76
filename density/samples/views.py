"""The pages of a sample, a project and a client."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from density.lab import audit, clock
from density.lab.models import Role
from density.lab.pages import Request, form_page, needs, posted, reason_page, refusal_shown_on
from density.lab.unsaved import submitted
from density.methods.rounding import with_decimal_mark

from . import forms, register
from .models import Client, Project, Sample


@needs(Role.TECHNICIAN)
def sample_add(request: Request) -> HttpResponse:
    mine = Sample.objects.filter(registered_by=request.user).order_by("-pk")
    project = request.GET.get("project") or mine.values_list("project", flat=True).first()
    if not project and Project.objects.count() == 1:
        project = Project.objects.get().pk
    initial = {"project": project, "received_at": clock.now()}
    form = forms.NewSampleForm(submitted(request), initial=initial)
    if posted(request, form):
        with refusal_shown_on(form):
            sample = form.register(request.user)
            messages.success(request, f"Registered as {sample}.")
            then = request.POST.get("then")
            if then == "another":
                return redirect("sample-add")
            return redirect("start" if then == "test" else "sample", sample.number)
    return render(request, "samples/register.html", {"form": form})


def sample(request: Request, number: str) -> HttpResponse:
    found = get_object_or_404(Sample.objects.select_related("project__client"), number=number)
    runs = found.runs.prefetch_related("certificates").order_by("-pk")
    context = {"sample": found, "runs": runs, "history": audit.history(found)}
    return render(request, "samples/sample.html", context)


@needs(Role.TECHNICIAN)
def sample_edit(request: Request, number: str) -> HttpResponse:
    found = get_object_or_404(Sample, number=number)
    depth = "" if found.depth is None else str(found.depth)
    initial = {
        "depth": with_decimal_mark(depth, request.lab.decimal_mark),
        "received_at": found.received_at.replace(second=0, microsecond=0),  # as its box shows it
    }
    form = forms.CorrectSampleForm(submitted(request), instance=found, initial=initial)
    if posted(request, form):
        with refusal_shown_on(form):
            details, reason = form.changed_values(), form.cleaned_data["reason"]
            register.correct(by=request.user, sample=found, details=details, reason=reason)
            return redirect(found)
    intro = (
        "The old values stay on the record. A certificate that has been issued does not change, "
        "but a supervisor must then decide whether it stands."
    )
    return form_page(request, form, f"Correct {found}", back=found.get_absolute_url(), intro=intro)


@needs(Role.TECHNICIAN)
def sample_void(request: Request, number: str) -> HttpResponse:
    found = get_object_or_404(Sample, number=number)
    return reason_page(
        request,
        lambda reason: register.void(by=request.user, sample=found, reason=reason),
        f"Void {found}",
        intro="For a sample registered by mistake. It stays on the record, and cannot be tested.",
        back=found.get_absolute_url(),
    )


def project(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(Project, pk=pk)
    context = {"project": found, "history": audit.history(found)}
    return render(request, "samples/project.html", context)


def client(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(Client, pk=pk)
    context = {"client": found, "history": audit.history(found)}
    return render(request, "samples/client.html", context)


@needs(Role.TECHNICIAN)
def project_edit(request: Request, pk: int | None = None) -> HttpResponse:
    found = Project() if pk is None else get_object_or_404(Project, pk=pk)
    title = f"Edit {found.code}" if pk else "Add a project"
    form = forms.ProjectForm(submitted(request), instance=found)
    if posted(request, form):
        with refusal_shown_on(form):
            details = form.changed_values()
            return redirect(register.save(by=request.user, record=found, details=details))
    other = ("Add a client", reverse("client-add"))
    return form_page(request, form, title, back=reverse("projects"), other=other)


@needs(Role.TECHNICIAN)
def client_edit(request: Request, pk: int | None = None) -> HttpResponse:
    found = Client() if pk is None else get_object_or_404(Client, pk=pk)
    title = f"Edit {found}" if pk else "Add a client"
    form = forms.ClientForm(submitted(request), instance=found)
    if posted(request, form):
        with refusal_shown_on(form):
            details = form.changed_values()
            return redirect(register.save(by=request.user, record=found, details=details))
    return form_page(request, form, title, back=reverse("clients"))
