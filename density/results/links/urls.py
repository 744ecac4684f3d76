"""The URLs of reference densities, and of what rests on a certificate."""

from django.urls import path

from . import views

urlpatterns = [
    path("certificates/<slug:number>/amend-linked/", views.follow, name="certificate-follow"),
    path("projects/<int:pk>/reference-densities/add/", views.add, name="reference-density-add"),
    path("reference-densities/<int:pk>/", views.detail, name="reference-density"),
    path("reference-densities/<int:pk>/retire/", views.retire, name="reference-density-retire"),
    path(
        "reference-densities/<int:pk>/reinstate/",
        views.reinstate,
        name="reference-density-reinstate",
    ),
    path(
        "reference-densities/<int:pk>/withdraw/", views.withdraw, name="reference-density-withdraw"
    ),
]
