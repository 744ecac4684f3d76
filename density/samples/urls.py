from django.urls import path

from .views import clients, projects, samples

urlpatterns = [
    path("samples/", samples.samples, name="samples"),
    path("samples/new/", samples.sample_add, name="sample-add"),
    path("samples/<slug:number>/", samples.sample, name="sample"),
    path("samples/<slug:number>/edit/", samples.sample_edit, name="sample-edit"),
    path("samples/<slug:number>/void/", samples.sample_void, name="sample-void"),
    path("projects/", projects.projects, name="projects"),
    path("projects/new/", projects.project_edit, name="project-add"),
    path("projects/<int:pk>/", projects.project, name="project"),
    path("projects/<int:pk>/edit/", projects.project_edit, name="project-edit"),
    path("clients/", clients.clients, name="clients"),
    path("clients/new/", clients.client_edit, name="client-add"),
    path("clients/<int:pk>/", clients.client, name="client"),
    path("clients/<int:pk>/edit/", clients.client_edit, name="client-edit"),
]
