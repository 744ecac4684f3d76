"""The list of clients, and the pages that show and edit one."""

import django_tables2 as tables
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from density.lab import audit
from density.lab.access import Request, needs
from density.lab.models import Role
from density.samples import forms, register
from density.samples.models import Client
from density.ui.lists import Search, list_page
from density.ui.pages import form_page, posted, refusal_shown_on
from density.ui.unsaved_forms import submitted


class ClientTable(tables.Table):
    name = tables.Column(linkify=True)
    contact = tables.Column()


class ClientSearch(Search):
    searched = ("name", "contact")


def clients(request: Request) -> HttpResponse:
    rows, add = Client.objects.all(), ("Add a client", "client-add")
    empty = "A client can be added as you register their first sample."
    return list_page(request, "Clients", rows, ClientTable, ClientSearch, empty=empty, add=add)


def client(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(Client, pk=pk)
    context = {"client": found, "history": audit.history(found)}
    return render(request, "samples/client.html", context)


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
