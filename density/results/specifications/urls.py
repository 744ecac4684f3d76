"""The URLs of specifications, and of comparisons with other labs."""

from django.urls import path

from .views import comparisons, specifications

urlpatterns = [
    path("projects/<int:pk>/specifications/add/", specifications.add, name="specification-add"),
    path("specifications/<int:pk>/edit/", specifications.edit, name="specification-edit"),
    path("specifications/<int:pk>/retire/", specifications.retire, name="specification-retire"),
    path("certificates/<slug:number>/compare/", comparisons.compare, name="certificate-compare"),
    path("comparisons/", comparisons.comparison_list, name="comparisons"),
    path("comparisons/<int:pk>/void/", comparisons.void, name="comparison-void"),
]
