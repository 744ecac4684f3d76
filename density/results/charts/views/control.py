"""The pages of the lab's control charts and reference materials."""

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from density.lab import audit
from density.lab.access import LabRequest, role_required
from density.lab.models import Role
from density.results.charts import duplicates, materials, rules
from density.results.charts.duplicates import build_duplicates_charts
from density.results.charts.forms import MaterialForm
from density.results.charts.materials import build_material_chart
from density.results.models import ReferenceMaterial
from density.ui.pages import form_page, is_valid_post, refusal_shown_on
from density.ui.unsaved_forms import form_data


def index(request: LabRequest) -> HttpResponse:
    context = {
        "materials": ReferenceMaterial.objects.order_by("-in_use", "name", "result"),
        "measures": duplicates.averaged_measures().values(),
    }
    return render(request, "results/charts/index.html", context)


def duplicates_chart(request: LabRequest, method_id: str, key: str) -> HttpResponse:
    if not (measure := duplicates.averaged_measures().get(f"{method_id}.{key}")):
        raise Http404
    context = {
        "measure": measure,
        "groups": build_duplicates_charts(measure, request.lab),
        "fewest": rules.FEWEST_FOR_LIMITS,
    }
    return render(request, "results/charts/duplicates.html", context)


def material_detail(request: LabRequest, pk: int) -> HttpResponse:
    material = get_object_or_404(ReferenceMaterial, pk=pk)
    context = {
        "material": material,
        "measure": material.measure,
        "samples": material.samples.order_by("pk"),
        "record": build_material_chart(material),
        "history": audit.history(material),
    }
    return render(request, "results/charts/material.html", context)


@role_required(Role.SUPERVISOR)
def material_form(request: LabRequest, pk: int | None = None) -> HttpResponse:
    material = ReferenceMaterial() if pk is None else get_object_or_404(ReferenceMaterial, pk=pk)
    title = f"Edit {material}" if pk else "Add a reference material"
    back = material.get_absolute_url() if pk else reverse("control-charts")
    form = MaterialForm(form_data(request), material, request.lab.decimal_mark)
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            saved = materials.save(
                by=request.user,
                material=material,
                details=form.details(),
                samples=form.cleaned_data["samples"],
                baseline=form.cleaned_data["baseline"],
                reason=form.cleaned_data.get("reason", ""),
            )
            messages.success(request, f"{saved} is saved.")
            return redirect(saved)
    intro = "Every approved run on its samples goes on its control chart."
    return form_page(request, form, title, back=back, intro=intro)
