"""The URL that downloads a project's export."""

from django.urls import path

from . import views

urlpatterns = [
    path("projects/<int:pk>/export/<slug:format>/", views.download, name="project-export"),
]
