"""The URLs of the lists that show results."""

from django.urls import path

from . import views

urlpatterns = [
    path("samples/", views.sample_list, name="samples"),
    path("runs/", views.run_list, name="runs"),
    path("certificates/", views.certificate_list, name="certificates"),
]
