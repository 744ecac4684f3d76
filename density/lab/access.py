"""The request that a view is given, and the role that a view needs."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import HttpRequest
from django.http.response import HttpResponseBase

from .models import Lab, Role, User

View = Callable[..., HttpResponseBase]


class LabRequest(HttpRequest):
    """A request with the `user` and `lab` that the middleware adds."""

    user: User
    lab: Lab


def role_required(role: Role) -> Callable[[View], View]:
    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: LabRequest, **kwargs: Any) -> HttpResponseBase:
            request.user.require(role)
            return view(request, **kwargs)

        return guarded

    return decorate
