"""Serving the local CA's public certificate, for a tablet to fetch.

It is middleware so that it answers before anyone has set the lab up or typed a password.
"""

from collections.abc import Callable
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding
from django.conf import settings
from django.core.exceptions import MiddlewareNotUsed
from django.http import HttpRequest, HttpResponse

PATH = "/ca.crt"


class CaDownloadMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        if not settings.LOCAL_CA:
            raise MiddlewareNotUsed
        self.get_response = get_response
        # As DER, the file's own SHA-256 is the fingerprint, which Windows can then show.
        certificate = x509.load_pem_x509_certificate(Path(settings.LOCAL_CA).read_bytes())
        self.content = certificate.public_bytes(Encoding.DER)

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if request.path != PATH:
            return self.get_response(request)
        headers = {"Cache-Control": "no-cache"}
        return HttpResponse(self.content, "application/x-x509-ca-cert", headers=headers)
