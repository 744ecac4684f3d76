"""Every address of the site."""

from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError
from django.http import HttpRequest, HttpResponse
from django.urls import include, path

from density.lab.models import Lab

from .backup import views as backup
from .demo import balance
from .server import error_pages

handler400 = error_pages.bad_request
handler500 = error_pages.server_error


@login_not_required
def health(request: HttpRequest) -> HttpResponse:
    try:
        Lab.objects.exists()
    except DatabaseError:
        return HttpResponse("The database does not answer.\n", "text/plain", status=503)
    return HttpResponse("ok\n", "text/plain")


urlpatterns = [
    path("healthz", health),
    path("backup/", backup.download, name="backup"),
    path("demo/balance/", balance.line, name="simulated-balance"),
    path("", include("density.lab.urls")),
    path("", include("density.samples.urls")),
    path("", include("density.equipment.urls")),
    path("", include("density.bench.urls")),
    path("", include("density.results.urls")),
    path("", include("density.exchange.urls")),
]
