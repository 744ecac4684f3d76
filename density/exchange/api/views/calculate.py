"""The `calculate` command, over HTTP."""

from typing import Any

from django.http import HttpResponse
from drf_spectacular.extensions import OpenApiSerializerExtension
from drf_spectacular.utils import PolymorphicProxySerializer
from rest_framework import serializers

from density.exchange.api import bodies
from density.exchange.api.errors import ApiError, invalid, json_response
from density.exchange.api.fields import ResponseSerializer
from density.methods import worksheet
from density.methods.catalogue import worksheets
from density.methods.declaration import Method

from .endpoint import Endpoint, plain_view
from .run_serializers import FindingSerializer, PointSerializer

MAX_DETERMINATIONS = 200  # in one request, so that no one request holds a worker for long


class WorksheetSerializer(ResponseSerializer):
    """Only for the schema: `worksheet` does the checking."""


class WorksheetSchema(OpenApiSerializerExtension):  # type: ignore[no-untyped-call]
    target_class = WorksheetSerializer

    def map_serializer(self, auto_schema: Any, direction: Any) -> dict[str, Any]:
        return {"oneOf": [_schema_of(method) for method in worksheets().values()]}


def _schema_of(method: Method) -> dict[str, Any]:
    words = {o.key: f"{o.label}: {', '.join(c.value for c in o.choices)}" for o in method.options}
    words |= {k: ", ".join(filter(None, [e.label, e.unit])) for k, e in method.entries.items()}
    closed = {"type": "object", "additionalProperties": False}
    values = closed | {"properties": {k: {"type": "string", "title": v} for k, v in words.items()}}
    parts = {"run": values, "determinations": {"type": "array", "items": values}}
    properties = {"method": {"const": method.id}, **parts}
    return closed | {"title": method.name, "required": ["method"], "properties": properties}


class CalculationSerializer(ResponseSerializer):
    reportable = serializers.BooleanField()
    results = serializers.DictField(child=serializers.CharField())
    findings = FindingSerializer(many=True)
    points = PointSerializer(many=True, required=False, help_text="Only for a series.")


def _one_or_many(serializer: type[ResponseSerializer]) -> PolymorphicProxySerializer:
    name = serializer.__name__.removesuffix("Serializer")
    return PolymorphicProxySerializer(
        f"{name}OrList", [serializer(), serializer(many=True)], None, many=False
    )


class CalculateView(Endpoint):
    @plain_view(
        "calculate", _one_or_many(CalculationSerializer), request=_one_or_many(WorksheetSerializer)
    )
    def post(self) -> HttpResponse:
        """Work out a worksheet, or a list of them. Nothing is stored, and nothing is approved."""
        sent = bodies.read(self.request)
        sheets = sent if isinstance(sent, list) else [sent]
        if sum(map(_determination_count, sheets)) > MAX_DETERMINATIONS:
            raise ApiError(
                "too-large", f"Send at most {MAX_DETERMINATIONS} determinations at once."
            )
        answers = []
        for index, sheet in enumerate(sheets):
            try:
                answers.append(worksheet.calculate(sheet))
            except worksheet.BadWorksheet as error:
                raise invalid(f"[{index}]" if sheets is sent else "body", str(error)) from None
        return json_response(answers if sheets is sent else answers[0])


def _determination_count(sheet: Any) -> int:
    listed = sheet.get("determinations") if isinstance(sheet, dict) else None
    return max(1, len(listed)) if isinstance(listed, list) else 1
