"""URLs for jobs, requested tests, samples, projects and clients."""

from django.urls import path

from .views import booking_in, clients, jobs, projects, requested_tests, samples

urlpatterns = [
    path("jobs/", jobs.job_list, name="jobs"),
    path("jobs/new/", booking_in.job_add, name="job-add"),
    path("jobs/<slug:number>/", jobs.job_detail, name="job"),
    path("jobs/<slug:number>/edit/", jobs.job_edit, name="job-edit"),
    path("jobs/<slug:number>/samples/new/", booking_in.job_add_samples, name="job-add-samples"),
    path("jobs/<slug:number>/request/", requested_tests.request_for_job, name="job-request"),
    path("tests/", requested_tests.requested_test_list, name="requested-tests"),
    path("samples/new/", samples.sample_add, name="sample-add"),
    path("samples/<slug:number>/", samples.sample_detail, name="sample"),
    path("samples/<slug:number>/edit/", samples.sample_edit, name="sample-edit"),
    path("samples/<slug:number>/void/", samples.sample_void, name="sample-void"),
    path(
        "samples/<slug:number>/request/", requested_tests.request_for_sample, name="sample-request"
    ),
    path("projects/", projects.project_list, name="projects"),
    path("projects/new/", projects.project_add, name="project-add"),
    path("projects/<int:pk>/", projects.project_detail, name="project"),
    path("projects/<int:pk>/edit/", projects.project_edit, name="project-edit"),
    path("clients/", clients.client_list, name="clients"),
    path("clients/new/", clients.client_edit, name="client-add"),
    path("clients/<int:pk>/", clients.client_detail, name="client"),
    path("clients/<int:pk>/edit/", clients.client_edit, name="client-edit"),
]
