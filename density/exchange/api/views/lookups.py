"""What a client must know before it can register a sample or start a run."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from density.bench.doubts.suitability import REQUIRED
from density.bench.state.slots import DRYING
from density.bench.state.steps import WHILE_DRYING, kinds_of
from density.equipment import models as equipment
from density.exchange.api.fields import Shape
from density.exchange.api.paging import Filters
from density.lab.models import Role
from density.methods import declaration, entries
from density.methods.catalogue import methods
from density.samples import models as samples

from .endpoint import Endpoint, lists, shows


class Caller(Shape):
    lab = serializers.CharField(source="lab.name")
    time_zone = serializers.CharField(source="lab.time_zone")
    person = serializers.CharField(source="by.name")
    role = serializers.ChoiceField(Role.values, source="by.role")
    read_only = serializers.BooleanField(source="token.read_only")  # type: ignore[assignment]


class Root(Endpoint):
    @shows("get_caller", Caller)
    def get(self) -> Endpoint:
        """The lab, and whom this token acts as."""
        return self


class Project(Shape):
    code = serializers.CharField()
    name = serializers.CharField()
    client = serializers.CharField(source="client.name")


class Projects(Endpoint):
    @lists("list_projects", Project)
    def get(self) -> QuerySet[samples.Project]:
        """The projects that a sample can be registered in."""
        return samples.Project.objects.select_related("client")


class Instrument(Shape):
    code = serializers.CharField()
    kind = serializers.ChoiceField(equipment.InstrumentKind.values)
    description = serializers.CharField()
    in_use = serializers.BooleanField()


class EquipmentFilters(Filters):
    kind = serializers.ChoiceField(equipment.InstrumentKind.values, required=False)
    in_use = serializers.BooleanField(required=False)


class Equipment(Endpoint):
    @lists("list_equipment", Instrument, EquipmentFilters)
    def get(self) -> QuerySet[equipment.Instrument]:
        """The codes by which runs and readings name equipment."""
        return equipment.Instrument.objects.all()


class Labelled(Shape):
    label = serializers.CharField()  # type: ignore[assignment]


class Choice(Labelled):
    value = serializers.CharField()


class Option(Labelled):
    key = serializers.CharField()
    choices = Choice(many=True)
    default = serializers.CharField(
        allow_null=True, help_text="What a run gets if it does not say. If null, it must say."
    )


class Entry(Labelled):
    key = serializers.CharField()
    kind = serializers.ChoiceField([kind.name.lower() for kind in entries.Kind])
    unit = serializers.CharField()
    decimals = serializers.IntegerField(allow_null=True, help_text="Fewer give a warning.")
    whole_run = serializers.BooleanField(help_text="If so, it belongs to no determination.")


class Output(Labelled):
    key = serializers.CharField()
    unit = serializers.CharField()


class EquipmentKind(Shape):
    kind = serializers.ChoiceField(equipment.InstrumentKind.values)
    required = serializers.BooleanField()  # type: ignore[assignment]


class Method(Shape):
    id = serializers.CharField()
    name = serializers.CharField()
    title = serializers.CharField()
    fewest_determinations = serializers.IntegerField()
    most_determinations = serializers.IntegerField()
    options = Option(many=True)
    equipment = EquipmentKind(many=True)
    entries = Entry(many=True, help_text="Under any options. A run's own are its `missing`.")
    results = Output(many=True)


class MethodList(Shape):
    items = Method(many=True)


class Methods(Endpoint):
    @shows("list_methods", MethodList)
    def get(self) -> dict[str, Any]:
        """Every method, with the keys that its runs take and give."""
        return {"items": [_declared(method) for method in methods().values()]}


def assumed(option: declaration.Option) -> str | None:
    """What the start page has ready. A program must choose where the method assumes nothing."""
    return None if option.default is None else option.choices[0].value


def _declared(method: declaration.Method) -> dict[str, Any]:
    dries = any(entry.net_of is not None for entry in method.entries.values())
    every_entry = {**method.entries, **({DRYING: WHILE_DRYING} if dries else {})}
    return {
        **vars(method),
        "options": [
            {**vars(o), "default": assumed(o)} for o in method.options if not o.lab_setting
        ],
        "equipment": [{"kind": kind, "required": kind in REQUIRED} for kind in kinds_of(method)],
        "entries": [
            {**vars(e), "kind": e.kind.name.lower(), "whole_run": key in method.whole_run_keys}
            for key, e in every_entry.items()
        ],
        "results": method.outputs,
    }
