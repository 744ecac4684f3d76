"""The URLs that import readings, and give their templates."""

from django.urls import path

from . import views

urlpatterns = [
    path("readings/import/", views.choose, name="import-readings"),
    path("readings/import/<uuid:upload>/", views.preview, name="import-readings-preview"),
    path("readings/templates/<slug:method_id>/", views.template, name="readings-template"),
]
