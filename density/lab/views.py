"""First run, settings, people and the audit trail."""

from datetime import date, datetime, time

import django_filters
import django_tables2 as tables
from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.crypto import constant_time_compare
from django.utils.timezone import get_current_timezone

from . import forms, passwords, people, profile
from .clock import MOMENT
from .formkit import DateInput, model_values
from .lists import WIDE, Search, list_page
from .models import AuditEntry, Lab, Role, User
from .pages import Request, form_page, needs, posted, refusal_shown_on
from .unsaved import submitted


@login_not_required
def first_run(request: HttpRequest, token: str) -> HttpResponse:
    if Lab.objects.exists():
        return redirect("today")
    if not constant_time_compare(token, profile.first_run_token()):
        raise Http404
    form = forms.FirstRunForm(submitted(request))
    if posted(request, form):
        with refusal_shown_on(form):
            given = form.cleaned_data
            manager = profile.set_up(
                details=model_values(form),
                username=given["username"],
                name=given["full_name"],
                password=given["password"],
            )
            login(request, manager, "django.contrib.auth.backends.ModelBackend")
            return redirect("today")
    intro = "The name and address head every certificate. All of this can be changed later."
    return form_page(request, form, "Set up your lab", button="Set up the lab", intro=intro)


@needs(Role.MANAGER)
def settings(request: Request) -> HttpResponse:
    form = forms.SettingsForm(submitted(request), request.FILES or None, instance=Lab.current())
    if posted(request, form):
        with refusal_shown_on(form):
            profile.change(by=request.user, details=form.details())
            messages.success(request, "The settings are saved.")
            return redirect("settings")
    intro = "Certificates that have been issued do not change."
    return form_page(request, form, "Lab settings", intro=intro)


def method_settings(request: Request) -> HttpResponse:
    if request.method == "POST":
        request.user.require(Role.MANAGER)
    form = forms.MethodSettingsForm(submitted(request), request.lab)
    if posted(request, form):
        limits, chosen = form.limits(), form.settings()
        profile.change_method_settings(by=request.user, limits=limits, settings=chosen)
        messages.success(request, "The method settings are saved.")
        return redirect("method-settings")
    return render(request, "lab/method_settings.html", {"form": form})


class PeopleTable(tables.Table):
    name = tables.Column(linkify=("person", [tables.A("pk")]))
    username = tables.Column(attrs=WIDE)
    role = tables.Column()
    is_active = tables.Column()

    def render_is_active(self, record: User) -> str:
        if not record.is_active:
            return "No"
        return "Locked out for now" if passwords.is_locked(record) else "Yes"


class PeopleSearch(Search):
    searched = ("name", "username")


@needs(Role.MANAGER)
def person_list(request: Request) -> HttpResponse:
    rows, add = User.objects.order_by("-is_active", "name"), ("Add a person", "person-add")
    return list_page(request, "People", rows, PeopleTable, PeopleSearch, empty="", add=add)


@needs(Role.MANAGER)
def person_add(request: Request) -> HttpResponse:
    form = forms.NewPersonForm(submitted(request))
    if posted(request, form):
        with refusal_shown_on(form):
            password = form.cleaned_data["password"]
            person = people.add(by=request.user, details=model_values(form), password=password)
            messages.success(request, f"{person} can now sign in as {person.username}.")
            return redirect("people")
    return form_page(request, form, "Add a person", back=reverse("people"))


@needs(Role.MANAGER)
def person_edit(request: Request, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    title, form = person.name, forms.PersonForm(submitted(request), instance=person)
    if posted(request, form):
        with refusal_shown_on(form):
            people.change(by=request.user, person=person, details=model_values(form))
            return redirect("today" if person == request.user else "people")
    other = ("Set a new password", reverse("person-password", args=[pk]))
    locked = "Locked out for now, after too many wrong passwords. A new password lifts that."
    intro = locked if passwords.is_locked(person) else ""
    return form_page(request, form, title, back=reverse("people"), intro=intro, other=other)


@needs(Role.MANAGER)
def person_password(request: Request, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    if person == request.user:
        return redirect("password")
    form = forms.PasswordForm(request.POST or None)
    if posted(request, form):
        people.set_password(by=request.user, person=person, password=form.cleaned_data["password"])
        messages.success(request, f"{person} has a new password. Ask them to change it.")
        return redirect("people")
    return form_page(request, form, f"New password for {person}", back=reverse("people"))


def own_password(request: Request) -> HttpResponse:
    me = request.user
    form = forms.OwnPasswordForm(request.POST or None, me)
    if posted(request, form):
        people.set_password(by=me, person=me, password=form.cleaned_data["password"])
        update_session_auth_hash(request, me)
        messages.success(request, "Your password is changed.")
        return redirect("today")
    return form_page(request, form, "Change your password", back=reverse("today"))


class AuditTable(tables.Table):
    at = tables.DateTimeColumn(MOMENT, verbose_name="When")
    who = tables.Column("Who", order_by="by__name", attrs=WIDE)
    record = tables.Column(attrs={"td": {"class": "record"}})
    action = tables.TemplateColumn(template_name="lab/_audit_cell.html", verbose_name="What")


class AuditSearch(Search):
    searched = ("record", "action", "reason", "changes", "by__name", "by__former_names")
    since = django_filters.DateFilter(label="From", method="by_day", widget=DateInput)
    until = django_filters.DateFilter(label="To", method="by_day", widget=DateInput)

    def by_day(self, rows: QuerySet[AuditEntry], name: str, day: date) -> QuerySet[AuditEntry]:
        """As a range of times, which the index can serve."""
        day, zone = min(max(day, date(1900, 1, 1)), date(9000, 1, 1)), get_current_timezone()
        if name == "since":
            return rows.filter(at__gte=datetime.combine(day, time.min, zone))
        return rows.filter(at__lte=datetime.combine(day, time.max, zone))


def audit_trail(request: Request) -> HttpResponse:
    rows = AuditEntry.objects.select_related("by").order_by("-at", "-pk")
    return list_page(request, "Audit trail", rows, AuditTable, AuditSearch, empty="")
