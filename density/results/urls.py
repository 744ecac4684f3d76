from django.urls import include, path

from . import (
    amending_views,
    blank_sheet_views,
    find,
    label_views,
    public,
    review,
    seal_views,
    validation_report,
    views,
)
from .doubts import views as doubt_views

urlpatterns = [
    path("find/", find.find, name="find"),
    path("samples/<slug:number>/labels/", label_views.sample, name="sample-labels"),
    path("projects/<int:pk>/labels/", label_views.project, name="project-labels"),
    path("equipment/<int:pk>/labels/", label_views.pycnometer, name="instrument-labels"),
    path("sheets/", blank_sheet_views.index, name="blank-sheets"),
    path("sheets/<slug:method_id>/", blank_sheet_views.choose, name="blank-sheet"),
    path("sheets/<slug:method_id>.pdf", blank_sheet_views.download, name="blank-sheet-pdf"),
    path("review/", review.queue, name="queue"),
    path("runs/<slug:number>/review/", review.review, name="review"),
    path("runs/<slug:number>/draft.pdf", views.draft, name="draft"),
    path("runs/<slug:number>/certificate/", views.of_run, name="run-certificate"),
    path("certificates/", views.certificates, name="certificates"),
    path("certificates/in-doubt/", doubt_views.in_doubt, name="in-doubt"),
    path("certificates/<slug:number>/decide/", doubt_views.decide, name="certificate-decide"),
    path("certificates/<slug:number>/", views.certificate, name="certificate"),
    path("certificates/<slug:number>.pdf", views.download, name="certificate-pdf"),
    path("certificates/<slug:number>/amend/", amending_views.amend, name="certificate-amend"),
    path("certificates/<slug:number>/amend/drop/", amending_views.drop, name="certificate-drop"),
    path(
        "certificates/<slug:number>/withdraw/", amending_views.withdraw, name="certificate-withdraw"
    ),
    path("check/", public.check, name="check"),
    path("check/<slug:code>/", public.check, name="check-code"),
    path("equipment/records/<int:pk>/recall/", doubt_views.recall_page, name="recall"),
    path("settings/seal/", seal_views.settings, name="seal"),
    path("validation/", validation_report.page, name="validation"),
    path("validation.pdf", validation_report.download, name="validation-pdf"),
    path("", include("density.results.specifications.urls")),
    path("", include("density.results.charts.urls")),
]
