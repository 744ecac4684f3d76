"""The URLs of the results app, gathered from its packages."""

from django.urls import include, path

urlpatterns = [
    path("", include("density.results.lists.urls")),
    path("", include("density.results.review.urls")),
    # Before the certificates, or their page would take “in-doubt” for a number.
    path("", include("density.results.doubts.urls")),
    path("", include("density.results.certificates.urls")),
    path("", include("density.results.reports.urls")),
    path("", include("density.results.links.urls")),
    path("", include("density.results.lots.urls")),
    path("", include("density.results.specifications.urls")),
    path("", include("density.results.charts.urls")),
    path("", include("density.results.paper.urls")),
]
