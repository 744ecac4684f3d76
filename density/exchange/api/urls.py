from django.urls import include, path, re_path

from .views import (
    calculate,
    certificate_events,
    certificates,
    endpoint,
    lookups,
    readings,
    runs,
    samples,
    schema,
    tokens,
)

version_1 = [
    path("", lookups.Root.as_view(), name="root"),
    path("schema/", schema.Schema.as_view(), name="schema"),
    path("projects/", lookups.Projects.as_view(), name="projects"),
    path("methods/", lookups.Methods.as_view(), name="methods"),
    path("equipment/", lookups.Equipment.as_view(), name="equipment"),
    path("samples/", samples.Samples.as_view(), name="samples"),
    path("samples/<slug:number>/", samples.OneSample.as_view(), name="sample"),
    path("runs/", runs.Runs.as_view(), name="runs"),
    path("runs/<slug:number>/", runs.OneRun.as_view(), name="run"),
    path("runs/<slug:number>/readings/", readings.Readings.as_view(), name="readings"),
    path("runs/<slug:number>/comments/", runs.Comments.as_view(), name="comments"),
    path("runs/<slug:number>/submit/", runs.Submit.as_view(), name="submit"),
    path("results/", certificates.Results.as_view(), name="results"),
    path("certificates/", certificates.Certificates.as_view(), name="certificates"),
    path("certificates/<slug:number>/", certificates.OneCertificate.as_view(), name="certificate"),
    path("certificates/<slug:number>.pdf", certificates.Pdf.as_view(), name="certificate-pdf"),
    path("certificate-events/", certificate_events.CertificateEvents.as_view(), name="events"),
    path("calculate/", calculate.Calculate.as_view(), name="calculate"),
]

urlpatterns = [
    path("tokens/", tokens.page, name="tokens"),
    path("tokens/<int:pk>/revoke/", tokens.revoke, name="token-revoke"),
    path("api/v1/", include((version_1, "api"))),
    re_path(r"^api(?:/|\Z)", endpoint.nowhere),
]
