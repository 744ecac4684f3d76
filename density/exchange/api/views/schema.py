"""The OpenAPI document."""

import json
import threading
from functools import cache
from typing import Any

from django.http import HttpResponse
from drf_spectacular.extensions import OpenApiAuthenticationExtension, OpenApiSerializerExtension
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.types import OpenApiTypes

from density.exchange.api.fields import RequestSerializer

from .endpoint import BearerAuthentication, Endpoint, plain_view

_one_at_a_time = threading.Lock()  # the generator keeps its state in globals


class BearerScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class, name = BearerAuthentication, "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class NoOtherKeys(OpenApiSerializerExtension):  # type: ignore[no-untyped-call]
    target_class, match_subclasses = RequestSerializer, True

    def map_serializer(self, auto_schema: Any, direction: Any) -> dict[str, Any]:
        mapped = auto_schema._map_serializer(self.target, direction, bypass_extensions=True)
        return {**mapped, "additionalProperties": False}


@cache
def document() -> str:
    with _one_at_a_time:
        schema = SchemaGenerator().get_schema(public=True)  # type: ignore[no-untyped-call]
    return json.dumps(schema, ensure_ascii=False, indent=1)


class SchemaView(Endpoint):
    authentication_classes = []

    @plain_view("get_schema", OpenApiTypes.OBJECT)
    def get(self) -> HttpResponse:
        """This document. It holds nothing of the lab's, so it needs no token."""
        return HttpResponse(document(), "application/json")
