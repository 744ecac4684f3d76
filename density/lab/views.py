"""The pages for the first run and the lab's settings."""

from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.crypto import constant_time_compare

from density.ui.forms import ReasonForm
from density.ui.pages import form_page, is_valid_post, refusal_shown_on
from density.ui.unsaved_forms import form_data

from . import clock_check, forms, numbering, profile
from .access import LabRequest, role_required
from .method_settings import change_method_settings
from .models import Lab, Role


@login_not_required
def first_run(request: HttpRequest, token: str) -> HttpResponse:
    if Lab.objects.exists():
        return redirect("today")
    if not constant_time_compare(token, profile.first_run_token()):
        raise Http404
    form = forms.NewLabForms(form_data(request))
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            login(request, form.set_up(), "django.contrib.auth.backends.ModelBackend")
            if method_id := form.lab.cleaned_data["first_test"]:
                return redirect("first-test", method_id)
            return redirect("today")
    return render(request, "lab/first_run.html", {"form": form})


@role_required(Role.MANAGER)
def lab_settings(request: LabRequest) -> HttpResponse:
    form = forms.SettingsForm(form_data(request), request.FILES or None, instance=Lab.current())
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            profile.change(by=request.user, details=form.details())
            messages.success(request, "The settings are saved.")
            return redirect("settings")
    intro = "Certificates that have been issued do not change."
    context = {"form": form, "title": "Lab settings", "intro": intro, "button": "Save"}
    return render(request, "lab/settings.html", context)


def edit_method_settings(request: LabRequest) -> HttpResponse:
    if request.method == "POST":
        request.user.require(Role.MANAGER)
    form = forms.MethodSettingsForm(form_data(request), request.lab)
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            change_method_settings(
                by=request.user,
                limits=form.limits(),
                settings=form.settings(),
                hidden=form.cleaned_data["hidden"],
            )
            messages.success(request, "The method settings are saved.")
            return redirect("method-settings")
    return render(request, "lab/method_settings.html", {"form": form})


@role_required(Role.MANAGER)
def next_numbers(request: LabRequest) -> HttpResponse:
    form = forms.NextNumbersForm(form_data(request), request.lab)
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            reason = form.cleaned_data["reason"]
            numbering.raise_next(by=request.user, wanted=form.changed_serials(), reason=reason)
            messages.success(request, "The next numbers are raised.")
            return redirect("next-numbers")
    intro = (
        "Raise a number if it has already been used, as on paper or before a restore. It can never "
        "be lowered again."
    )
    return form_page(request, form, "Next numbers", button="Raise the numbers", intro=intro)


@role_required(Role.MANAGER)
def confirm_clock(request: LabRequest) -> HttpResponse:
    form = ReasonForm(form_data(request))
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            clock_check.confirm(by=request.user, reason=form.cleaned_data["reason"])
            messages.success(request, "It is recorded that the clock is right.")
            return redirect("today")
    context = {"form": form, "newest": clock_check.record_ahead(request.lab)}
    return render(request, "lab/clock.html", context)
