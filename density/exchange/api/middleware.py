"""Middleware that turns errors from outside the API's views into JSON too."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

from .errors import UNAVAILABLE, ApiError

_MALFORMED = (
    "The Host header is not an address of this lab, the address holds a NUL character, "
    "or the request is not valid HTTP."
)


class JsonErrorsMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if not request.path.startswith("/api/"):
            return self.get_response(request)
        response = self.get_response(request)
        if response.status_code < 400 or response.get("Content-Type") == "application/json":
            return response
        if response.status_code == 503:
            return ApiError("unavailable", UNAVAILABLE).response()
        if response.status_code >= 500:
            message = "DensityLab failed. Its log has the cause. It is safe to send this again."
            return ApiError("server-error", message).response()
        return ApiError("malformed", _MALFORMED).response()
