from django.urls import path

from .views import control, project

urlpatterns = [
    path("projects/<int:pk>/charts/", project.charts, name="project-charts"),
    path("control/", control.index, name="control-charts"),
    path("control/materials/new/", control.material_form, name="material-add"),
    path("control/materials/<int:pk>/", control.material, name="material"),
    path("control/materials/<int:pk>/edit/", control.material_form, name="material-edit"),
    path(
        "control/duplicates/<slug:method_id>/<slug:key>/",
        control.of_duplicates,
        name="duplicates",
    ),
]
