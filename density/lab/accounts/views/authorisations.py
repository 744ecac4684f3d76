"""The pages that show and change who may test and sign by each method."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from density.lab import audit
from density.lab.access import LabRequest
from density.lab.accounts import authorisations
from density.lab.accounts.forms import AuthorisationForm
from density.lab.method_settings import methods_in_use
from density.lab.models import Act, Authorisation, Role, User
from density.ui.pages import is_valid_post
from density.ui.unsaved_forms import form_data


def authorisation_list(request: LabRequest) -> HttpResponse:
    last_days = {(a.person_id, a.method_id, a.act): a.until for a in Authorisation.objects.all()}
    people = User.objects.exclude(role=Role.VIEWER).order_by("-is_active", "name")
    held = {method_id for (_, method_id, _), until in last_days.items() if until}
    rows = []
    for person in people:
        cells = [
            (method, [last_days.get((person.pk, method.id, act)) for act in Act])
            for method in methods_in_use(request.lab, also=held)
        ]
        rows.append((person, cells))
    context = {"rows": rows, "today": request.lab.today()}
    return render(request, "lab/accounts/authorisations.html", context)


def authorisation_edit(request: LabRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    if request.method == "POST":
        request.user.require(Role.MANAGER)
    form = AuthorisationForm(form_data(request), person, request.lab)
    if is_valid_post(request, form):
        last_days, basis = form.last_days(), form.cleaned_data["basis"]
        authorisations.grant(by=request.user, person=person, last_days=last_days, basis=basis)
        messages.success(request, f"The authorisations of {person} are saved.")
        return redirect("authorisations")
    context = {"person": person, "form": form, "history": audit.history(person)}
    return render(request, "lab/accounts/authorisation.html", context)
