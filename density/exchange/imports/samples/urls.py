"""The URLs that import a list of samples."""

from django.urls import path

from .views import pages

urlpatterns = [
    path("import-samples/", pages.choose, name="import-samples-anywhere"),
    path("projects/<int:pk>/import/", pages.choose, name="import-samples"),
    path(
        "projects/<int:pk>/import/<uuid:upload>/",
        pages.preview,
        name="import-samples-preview",
    ),
]
