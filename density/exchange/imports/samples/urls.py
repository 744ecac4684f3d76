"""The URLs that import a list of samples."""

from django.urls import path

from . import views

urlpatterns = [
    path("projects/<int:pk>/import/", views.choose, name="import-samples"),
    path(
        "projects/<int:pk>/import/<uuid:upload>/",
        views.preview,
        name="import-samples-preview",
    ),
]
