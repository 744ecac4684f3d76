"""The lab's control charts."""

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from density.lab import audit
from density.lab.access import Request, needs
from density.lab.models import Role
from density.results.charts import duplicates, materials, rules
from density.results.charts.forms import MaterialForm
from density.results.models import ReferenceMaterial
from density.ui.pages import form_page, posted, refusal_shown_on
from density.ui.unsaved_forms import submitted


def index(request: Request) -> HttpResponse:
    context = {
        "materials": ReferenceMaterial.objects.order_by("-in_use", "name", "result"),
        "measures": duplicates.averaged().values(),
    }
    return render(request, "results/charts/index.html", context)


def of_duplicates(request: Request, method_id: str, key: str) -> HttpResponse:
    if not (measure := duplicates.averaged().get(f"{method_id}.{key}")):
        raise Http404
    context = {
        "measure": measure,
        "groups": duplicates.of(measure, request.lab),
        "fewest": rules.FEWEST_FOR_LIMITS,
    }
    return render(request, "results/charts/duplicates.html", context)


def material(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(ReferenceMaterial, pk=pk)
    context = {
        "material": found,
        "measure": found.measure,
        "samples": found.samples.order_by("pk"),
        "record": materials.record(found),
        "history": audit.history(found),
    }
    return render(request, "results/charts/material.html", context)


@needs(Role.SUPERVISOR)
def material_form(request: Request, pk: int | None = None) -> HttpResponse:
    found = ReferenceMaterial() if pk is None else get_object_or_404(ReferenceMaterial, pk=pk)
    title = f"Edit {found}" if pk else "Add a reference material"
    back = found.get_absolute_url() if pk else reverse("control-charts")
    form = MaterialForm(submitted(request), found, request.lab.decimal_mark)
    if posted(request, form):
        with refusal_shown_on(form):
            saved = materials.save(
                by=request.user,
                material=found,
                details=form.details(),
                samples=form.cleaned_data["samples"],
                baseline=form.cleaned_data["baseline"],
                reason=form.cleaned_data.get("reason", ""),
            )
            messages.success(request, f"{saved} is saved.")
            return redirect(saved)
    intro = "Every approved run on its samples goes on its control chart."
    return form_page(request, form, title, back=back, intro=intro)
