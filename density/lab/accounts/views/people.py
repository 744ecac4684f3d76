"""The pages that add and edit people, and set passwords."""

import django_tables2 as tables
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from density.lab.access import LabRequest, role_required
from density.lab.accounts import passwords, people
from density.lab.accounts.forms import NewPersonForm, OwnPasswordForm, PasswordForm, PersonForm
from density.lab.models import Role, User
from density.ui.forms import model_values
from density.ui.lists import WIDE_SCREEN_ONLY, ListTable, SearchFilterSet, list_page
from density.ui.pages import form_page, is_valid_post, next_url, refusal_shown_on
from density.ui.unsaved_forms import form_data


class PeopleTable(ListTable):
    name = tables.Column(linkify=("person", [tables.A("pk")]))
    username = tables.Column(attrs=WIDE_SCREEN_ONLY)
    role = tables.Column()
    is_active = tables.Column()

    def render_is_active(self, record: User) -> str:
        if not record.is_active:
            return "No"
        return "Locked out for now" if passwords.is_locked(record) else "Yes"


class PeopleSearch(SearchFilterSet):
    searched = ("name", "username")


@role_required(Role.MANAGER)
def person_list(request: LabRequest) -> HttpResponse:
    rows = User.objects.order_by("-is_active", "name")
    add = ("Add a person", "person-add")
    return list_page(request, "People", rows, PeopleTable, PeopleSearch, empty="", add=add)


@role_required(Role.MANAGER)
def person_add(request: LabRequest) -> HttpResponse:
    form = NewPersonForm(
        form_data(request), initial={"role": request.GET.get("role", Role.TECHNICIAN)}
    )
    back = next_url(request) or reverse("people")
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            password = form.cleaned_data["password"]
            person = people.add(by=request.user, details=model_values(form), password=password)
            messages.success(request, f"{person} can now sign in as {person.username}.")
            return redirect(back)
    return form_page(request, form, "Add a person", back=back)


@role_required(Role.MANAGER)
def person_edit(request: LabRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    title = person.name
    form = PersonForm(form_data(request), instance=person)
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            people.change(by=request.user, person=person, details=model_values(form))
            return redirect("today" if person == request.user else "people")
    other = ("Set a new password", reverse("person-password", args=[pk]))
    locked = "Locked out for now, after too many wrong passwords. A new password lifts that."
    intro = locked if passwords.is_locked(person) else ""
    return form_page(request, form, title, back=reverse("people"), intro=intro, other=other)


@role_required(Role.MANAGER)
def person_password(request: LabRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    if person == request.user:
        return redirect("password")
    form = PasswordForm(request.POST or None)
    if is_valid_post(request, form):
        people.set_password(by=request.user, person=person, password=form.cleaned_data["password"])
        messages.success(request, f"{person} has a new password. Ask them to change it.")
        return redirect("people")
    return form_page(request, form, f"New password for {person}", back=reverse("people"))


def own_password(request: LabRequest) -> HttpResponse:
    me = request.user
    form = OwnPasswordForm(request.POST or None, me)
    if is_valid_post(request, form):
        people.set_password(by=me, person=me, password=form.cleaned_data["password"])
        update_session_auth_hash(request, me)
        messages.success(request, "Your password is changed.")
        return redirect("today")
    return form_page(request, form, "Change your password", back=reverse("today"))
