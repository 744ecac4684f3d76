"""Doing a POST once, however often it is sent."""

import hashlib
import json
import re
from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse

from density.core.transactions import write_transaction
from density.exchange.models.api import Receipt
from density.lab.models import User

from .errors import ApiError

HEADER, REPLAYED = "Idempotency-Key", "Idempotent-Replayed"
KEY = r"^[ -~]{1,200}$"


def run_once(
    request: HttpRequest, by: User, body: Any, act: Callable[[], HttpResponse]
) -> HttpResponse:
    """Call `act` and store its response, or replay the one stored for this Idempotency-Key.

    If `act` raises, nothing is kept and the key is still free. A retry that arrives while the first
    is at work waits for the lock, and finds its receipt.
    """
    key = request.headers.get(HEADER, "").strip()
    if not re.fullmatch(KEY, key):
        raise ApiError(
            "key-required",
            f"Send an {HEADER} header of up to 200 ASCII characters, such as a UUID: a new one "
            "for each change, and the same one when you try that change again.",
        )
    digest = hashlib.sha256(json.dumps([request.path, body], sort_keys=True).encode()).hexdigest()
    with write_transaction():
        if not (receipt := Receipt.objects.filter(person=by, key=key).first()):
            response = act()
            answer, status = response.content.decode(), response.status_code
            Receipt.objects.create(person=by, key=key, request=digest, status=status, answer=answer)
            return response
    if receipt.request != digest:
        raise ApiError(
            "key-reused",
            f"You have already used the {HEADER} “{key}”, with another address or body. "
            "Nothing was changed. Give each change a key of its own.",
        )
    return HttpResponse(
        receipt.answer, "application/json", status=receipt.status, headers={REPLAYED: "true"}
    )
