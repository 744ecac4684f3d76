"""URLs for the audit trail and for verifying the records."""

from django.urls import path

from . import views

urlpatterns = [
    path("audit/", views.audit_trail, name="audit"),
    path("verify/", views.verify, name="verify"),
]
