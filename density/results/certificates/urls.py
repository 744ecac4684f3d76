"""The URLs of certificates, their public check and the seal."""

from django.urls import path

from .views import amending, pages, public_check, seal

urlpatterns = [
    path("runs/<slug:number>/draft.pdf", pages.draft_pdf, name="draft"),
    path("runs/<slug:number>/certificate/", pages.certificate_of_run, name="run-certificate"),
    path("certificates/<slug:number>/", pages.certificate_detail, name="certificate"),
    path("certificates/<slug:number>.pdf", pages.certificate_pdf, name="certificate-pdf"),
    path("certificates/<slug:number>/amend/", amending.amend, name="certificate-amend"),
    path("certificates/<slug:number>/amend/drop/", amending.drop, name="certificate-drop"),
    path("certificates/<slug:number>/withdraw/", amending.withdraw, name="certificate-withdraw"),
    path("check/", public_check.check, name="check"),
    path("check/<slug:code>/", public_check.check, name="check-code"),
    path("settings/seal/", seal.seal_settings, name="seal"),
]
