"""URLs for the first run, the lab's settings, accounts and the audit trail."""

from django.urls import include, path

from . import views

urlpatterns = [
    path("first-run/<slug:token>/", views.first_run, name="first-run"),
    path("settings/", views.lab_settings, name="settings"),
    path("settings/methods/", views.edit_method_settings, name="method-settings"),
    path("", include("density.lab.accounts.urls")),
    path("", include("density.lab.audit.urls")),
]
