"""The URLs of the review queue and the review page."""

from django.urls import path

from . import views

urlpatterns = [
    path("review/", views.queue, name="queue"),
    path("runs/<slug:number>/review/", views.review, name="review"),
]
