"""The endpoints that list projects, equipment and methods, and say whom a token acts as."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from density.bench.doubts.suitability import REQUIRED_EQUIPMENT
from density.bench.state.slots import DRYING
from density.bench.state.steps import DRYING_ENTRY, equipment_kinds
from density.equipment import models as equipment
from density.exchange.api.fields import ResponseSerializer
from density.exchange.api.paging import FilterSerializer
from density.lab.models import Role
from density.methods import declaration, entries
from density.methods.catalogue import methods
from density.samples import models as samples

from .endpoint import Endpoint, detail_view, list_view


class CallerSerializer(ResponseSerializer):
    lab = serializers.CharField(source="lab.name")
    time_zone = serializers.CharField(source="lab.time_zone")
    person = serializers.CharField(source="by.name")
    role = serializers.ChoiceField(Role.values, source="by.role")
    read_only = serializers.BooleanField(source="token.read_only")  # type: ignore[assignment]


class RootView(Endpoint):
    @detail_view("get_caller", CallerSerializer)
    def get(self) -> Endpoint:
        """The lab, and whom this token acts as."""
        return self


class ProjectSerializer(ResponseSerializer):
    code = serializers.CharField()
    name = serializers.CharField()
    client = serializers.CharField(source="client.name")


class ProjectListView(Endpoint):
    @list_view("list_projects", ProjectSerializer)
    def get(self) -> QuerySet[samples.Project]:
        """The projects that a sample can be registered in."""
        return samples.Project.objects.select_related("client")


class InstrumentSerializer(ResponseSerializer):
    code = serializers.CharField()
    kind = serializers.ChoiceField(equipment.InstrumentKind.values)
    description = serializers.CharField()
    in_use = serializers.BooleanField()


class EquipmentFilters(FilterSerializer):
    kind = serializers.ChoiceField(equipment.InstrumentKind.values, required=False)
    in_use = serializers.BooleanField(required=False)


class EquipmentListView(Endpoint):
    @list_view("list_equipment", InstrumentSerializer, EquipmentFilters)
    def get(self) -> QuerySet[equipment.Instrument]:
        """The codes by which runs and readings name equipment."""
        return equipment.Instrument.objects.all()


class LabelledSerializer(ResponseSerializer):
    label = serializers.CharField()  # type: ignore[assignment]


class ChoiceSerializer(LabelledSerializer):
    value = serializers.CharField()


class OptionSerializer(LabelledSerializer):
    key = serializers.CharField()
    choices = ChoiceSerializer(many=True)
    default = serializers.CharField(
        allow_null=True, help_text="What a run gets if it does not say. If null, it must say."
    )


class EntrySerializer(LabelledSerializer):
    key = serializers.CharField()
    kind = serializers.ChoiceField([kind.name.lower() for kind in entries.Kind])
    unit = serializers.CharField()
    decimals = serializers.IntegerField(allow_null=True, help_text="Fewer give a warning.")
    whole_run = serializers.BooleanField(help_text="If so, it belongs to no determination.")
    fills = serializers.ListField(
        child=serializers.CharField(), help_text="For a link: the entries that it can fill."
    )


class OutputSerializer(LabelledSerializer):
    key = serializers.CharField()
    unit = serializers.CharField()


class AxisSerializer(LabelledSerializer):
    unit = serializers.CharField()
    decimals = serializers.IntegerField(source="places")


class SeriesSerializer(ResponseSerializer):
    """The determinations are points on a curve, and are never averaged."""

    x = AxisSerializer()
    y = AxisSerializer()


class EquipmentKindSerializer(ResponseSerializer):
    kind = serializers.ChoiceField(equipment.InstrumentKind.values)
    required = serializers.BooleanField()  # type: ignore[assignment]


class MethodSerializer(ResponseSerializer):
    id = serializers.CharField()
    name = serializers.CharField()
    title = serializers.CharField()
    fewest_determinations = serializers.IntegerField()
    most_determinations = serializers.IntegerField()
    usual_determinations = serializers.IntegerField(help_text="What a run starts with.")
    series = SeriesSerializer(allow_null=True)
    options = OptionSerializer(many=True)
    equipment = EquipmentKindSerializer(many=True)
    entries = EntrySerializer(
        many=True, help_text="Under any options. A run's own are its `missing`."
    )
    results = OutputSerializer(many=True)


class MethodListSerializer(ResponseSerializer):
    items = MethodSerializer(many=True)


class MethodListView(Endpoint):
    @detail_view("list_methods", MethodListSerializer)
    def get(self) -> dict[str, Any]:
        """Every method, with the keys that its runs take and give."""
        return {"items": [_method_details(method) for method in methods().values()]}


def default_choice(option: declaration.Option) -> str | None:
    """The choice that the start page has ready, or None where a program must make its own."""
    return None if option.default is None else option.choices[0].value


def _method_details(method: declaration.Method) -> dict[str, Any]:
    dries = any(entry.net_of is not None for entry in method.entries.values())
    every_entry = {**method.entries, **({DRYING: DRYING_ENTRY} if dries else {})}
    return {
        **vars(method),
        "usual_determinations": method.usual_determinations,
        "options": [
            {**vars(o), "default": default_choice(o)} for o in method.options if not o.lab_setting
        ],
        "equipment": [
            {"kind": kind, "required": kind in REQUIRED_EQUIPMENT}
            for kind in equipment_kinds(method)
        ],
        "entries": [
            {
                **vars(entry),
                "kind": entry.kind.name.lower(),
                "whole_run": key in method.whole_run_keys,
            }
            for key, entry in every_entry.items()
        ],
        "results": method.outputs,
    }
