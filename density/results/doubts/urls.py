"""The URLs of certificates in doubt, and of recalls."""

from django.urls import path

from . import views

urlpatterns = [
    path("certificates/in-doubt/", views.in_doubt_list, name="in-doubt"),
    path("certificates/<slug:number>/decide/", views.decide, name="certificate-decide"),
    path("equipment/records/<int:pk>/recall/", views.recall_page, name="recall"),
]
