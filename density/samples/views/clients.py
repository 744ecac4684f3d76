"""The list of clients, and the pages that show and edit one."""

import django_tables2 as tables
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from density.lab import audit
from density.lab.access import LabRequest, role_required
from density.lab.models import Role
from density.samples import register
from density.samples.forms.clients import ClientForm
from density.samples.models import Client
from density.ui.lists import ListTable, SearchFilterSet, list_page
from density.ui.pages import form_page, is_valid_post, refusal_shown_on
from density.ui.unsaved_forms import form_data


class ClientTable(ListTable):
    name = tables.Column(linkify=True)
    contact = tables.Column()


class ClientSearch(SearchFilterSet):
    searched = ("name", "contact")


def client_list(request: LabRequest) -> HttpResponse:
    rows, add = Client.objects.all(), ("Add a client", "client-add")
    empty = "A client can be added as you register their first sample."
    return list_page(request, "Clients", rows, ClientTable, ClientSearch, empty=empty, add=add)


def client_detail(request: LabRequest, pk: int) -> HttpResponse:
    client = get_object_or_404(Client, pk=pk)
    context = {"client": client, "history": audit.history(client)}
    return render(request, "samples/client.html", context)


@role_required(Role.TECHNICIAN)
def client_edit(request: LabRequest, pk: int | None = None) -> HttpResponse:
    client = Client() if pk is None else get_object_or_404(Client, pk=pk)
    title = f"Edit {client}" if pk else "Add a client"
    form = ClientForm(form_data(request), instance=client)
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            details = form.changed_values()
            return redirect(register.save(by=request.user, record=client, details=details))
    return form_page(request, form, title, back=reverse("clients"))
