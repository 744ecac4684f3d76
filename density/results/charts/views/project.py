"""The page of a project's charts."""

from typing import Any

from django.db.models import Count, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from density.core import folding
from density.lab.access import LabRequest
from density.results.certificates.queries import project_certificates
from density.results.charts import cores, points
from density.results.charts.bounds import build_bounds
from density.results.charts.cores import build_cores_chart
from density.results.charts.forms import ProjectChartsForm
from density.results.charts.measures import Measure, measures
from density.results.charts.profiles import build_profiles
from density.results.models import Certificate
from density.samples.models import Project

MAX_RUNS = 1000


def project_charts(request: LabRequest, pk: int) -> HttpResponse:
    project = get_object_or_404(Project, pk=pk)
    certificates = project_certificates(project)
    used = dict(certificates.order_by().values_list("run__method_id").annotate(Count("pk")))
    offered = {name: each for name, each in measures().items() if each.method.id in used}
    context: dict[str, Any] = {"project": project}
    if offered:
        commonest = max(offered.values(), key=lambda each: used[each.method.id])
        measure = offered.get(request.GET.get("result", ""), commonest)
        has_cores = cores.outputs(measure.method) is not None
        mark = request.lab.decimal_mark
        asked = {"result": measure.id} | request.GET.dict()
        form = ProjectChartsForm(asked, offered.values(), mark, cores=has_cores)
        context |= {"form": form, "measure": measure}
        if form.is_valid():
            context |= _charts_context(project, certificates, measure, form.cleaned_data)
    return render(request, "results/charts/project.html", context)


def _charts_context(
    project: Project, certificates: QuerySet[Certificate], measure: Measure, choices: dict[str, Any]
) -> dict[str, Any]:
    method, pair = measure.method, cores.outputs(measure.method)
    certificates = certificates.filter(run__method_id=method.id)
    if choices["location"]:
        there = folding.equal_to("run__sample__location", choices["location"])
        certificates = certificates.filter(there)
    if choices["until"]:
        certificates = certificates.filter(issued_at__date__lte=choices["until"])
    also = ["readings"] if pair or method.variant_keys else []
    runs = points.newest(certificates, MAX_RUNS, *also)
    limits = build_bounds(project, method)
    context = {
        "asked": choices,
        "bounds": limits[measure.output.key],
        "shown": len(runs),
        "total": certificates.count(),
        "profiles": build_profiles(runs, measure, limits[measure.output.key]),
    }
    if pair:
        solids = cores.choose_particle_density(project, method, runs, choices["particle_density"])
        moisture, dry_density = pair
        bounds = (limits[moisture.key], limits[dry_density.key])
        context["cores"] = build_cores_chart(runs, pair, solids, bounds)
    return context
