"""The URL of a project's density requests."""

from django.urls import path

from . import views

urlpatterns = [
    path("projects/<int:pk>/requests/", views.request_list, name="project-requests"),
]
