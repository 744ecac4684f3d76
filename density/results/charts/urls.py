"""The URLs of project charts and control charts."""

from django.urls import path

from .views import control, project

urlpatterns = [
    path("projects/<int:pk>/charts/", project.project_charts, name="project-charts"),
    path("control/", control.index, name="control-charts"),
    path("control/materials/new/", control.material_form, name="material-add"),
    path("control/materials/<int:pk>/", control.material_detail, name="material"),
    path("control/materials/<int:pk>/edit/", control.material_form, name="material-edit"),
    path(
        "control/duplicates/<slug:method_id>/<slug:key>/",
        control.duplicates_chart,
        name="duplicates",
    ),
]
