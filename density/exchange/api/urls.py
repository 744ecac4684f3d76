"""The URLs of the API, and of the page of tokens."""

from django.urls import include, path, re_path

from .views import (
    calculate,
    certificate_events,
    certificates,
    endpoint,
    jobs,
    lookups,
    lots,
    readings,
    reference_densities,
    reports,
    runs,
    samples,
    schema,
    tokens,
)

version_1 = [
    path("", lookups.RootView.as_view(), name="root"),
    path("schema/", schema.SchemaView.as_view(), name="schema"),
    path("projects/", lookups.ProjectListView.as_view(), name="projects"),
    path(
        "reference-densities/",
        reference_densities.ReferenceDensityListView.as_view(),
        name="reference-densities",
    ),
    path("methods/", lookups.MethodListView.as_view(), name="methods"),
    path("equipment/", lookups.EquipmentListView.as_view(), name="equipment"),
    path("jobs/", jobs.JobListView.as_view(), name="jobs"),
    path("jobs/<slug:number>/", jobs.JobDetailView.as_view(), name="job"),
    path("samples/", samples.SampleListView.as_view(), name="samples"),
    path("samples/<slug:number>/", samples.SampleDetailView.as_view(), name="sample"),
    path("runs/", runs.RunListView.as_view(), name="runs"),
    path("runs/<slug:number>/", runs.RunDetailView.as_view(), name="run"),
    path("runs/<slug:number>/readings/", readings.ReadingListView.as_view(), name="readings"),
    path(
        "runs/<slug:number>/determinations/",
        runs.DeterminationListView.as_view(),
        name="determinations",
    ),
    path("runs/<slug:number>/set-aside/", runs.SetAsideView.as_view(), name="set-aside"),
    path("runs/<slug:number>/comments/", runs.CommentView.as_view(), name="comments"),
    path("runs/<slug:number>/submit/", runs.SubmitView.as_view(), name="submit"),
    path("results/", certificates.ResultListView.as_view(), name="results"),
    path("certificates/", certificates.CertificateListView.as_view(), name="certificates"),
    path(
        "certificates/<slug:number>/",
        certificates.CertificateDetailView.as_view(),
        name="certificate",
    ),
    path(
        "certificates/<slug:number>.pdf",
        certificates.CertificatePdfView.as_view(),
        name="certificate-pdf",
    ),
    path(
        "certificate-events/", certificate_events.CertificateEventListView.as_view(), name="events"
    ),
    path("reports/", reports.ReportListView.as_view(), name="reports"),
    path("reports/<slug:number>/", reports.ReportDetailView.as_view(), name="report"),
    path("reports/<slug:number>.pdf", reports.ReportPdfView.as_view(), name="report-pdf"),
    path("lots/", lots.LotListView.as_view(), name="lots"),
    path("lots/<int:id>/", lots.LotDetailView.as_view(), name="lot"),
    path("calculate/", calculate.CalculateView.as_view(), name="calculate"),
]

urlpatterns = [
    path("tokens/", tokens.token_list, name="tokens"),
    path("tokens/<int:pk>/revoke/", tokens.revoke, name="token-revoke"),
    path("api/v1/", include((version_1, "api"))),
    re_path(r"^api(?:/|\Z)", endpoint.not_found),
]
