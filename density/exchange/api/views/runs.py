"""The endpoints that list, start and submit runs, and change their determinations and comments."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from density.bench import doubts, models
from density.bench.doubts.suitability import REQUIRED_EQUIPMENT
from density.bench.services import determinations, lifecycle
from density.bench.services.comments import save_comments
from density.bench.state.steps import equipment_kinds
from density.bench.state.warning_comments import finding_token
from density.equipment.models import Instrument
from density.exchange.api.errors import ApiError, invalid
from density.exchange.api.fields import (
    EquipmentCodeField,
    MethodIdField,
    ProjectCodeField,
    RequestSerializer,
    SampleNumberField,
    unknown_keys,
)
from density.exchange.api.paging import FilterSerializer
from density.lab.method_settings import lab_options
from density.lab.models import Lab
from density.methods.catalogue import methods
from density.methods.declaration import Method

from .endpoint import Endpoint, detail_view, list_view, write_view
from .lookups import default_choice
from .run_serializers import (
    RunSerializer,
    RunSummarySerializer,
    get_run,
    run_details,
    runs_with_certificates,
)


class NewRunSerializer(RequestSerializer):
    sample = SampleNumberField()
    method = MethodIdField()
    options = serializers.DictField(child=serializers.CharField(), required=False)
    equipment = serializers.DictField(child=serializers.CharField(), help_text="Codes, by kind.")
    determinations = serializers.IntegerField(
        min_value=1, required=False, help_text="How many. The method's usual, if left out."
    )
    repeats = serializers.CharField(
        max_length=20,
        required=False,
        help_text="The run that it is a retest of. If left out, the sample's last by the method.",
    )
    separate = serializers.BooleanField(required=False, help_text="True if it is no retest.")


class RunFilters(FilterSerializer):
    project = ProjectCodeField(source="sample__project", required=False)
    sample = SampleNumberField(required=False)
    method = MethodIdField(source="method_id", required=False)
    status = serializers.ChoiceField(models.Status.values, required=False)


class RunListView(Endpoint):
    @list_view("list_runs", RunSummarySerializer, RunFilters)
    def get(self) -> QuerySet[models.Run]:
        """Runs, in every state."""
        return runs_with_certificates()

    @write_view("start_run", NewRunSerializer, RunSerializer, 201)
    def post(self, data: dict[str, Any]) -> dict[str, Any]:
        """Start a test of a sample."""
        method = methods()[data["method"]]
        options = _options(method, data.get("options", {}))
        run = lifecycle.start(
            by=self.by,
            sample=data["sample"],
            method=method,
            options=options,
            equipment=_equipment(method, options, data["equipment"], self.lab),
            determinations=data.get("determinations"),
            repeats=get_run(data["repeats"]) if "repeats" in data else None,
            is_separate=data.get("separate", False),
        )
        return run_details(run.number, self.lab)


def _options(method: Method, chosen: dict[str, str]) -> dict[str, str]:
    run_options = {option.key: option for option in method.options if not option.lab_setting}
    problems = unknown_keys(chosen, list(run_options))
    for option in method.options:
        values = [choice.value for choice in option.choices]
        if option.lab_setting:
            if option.key in chosen:
                problems[option.key] = "This is chosen once for the lab, in its method settings."
        elif chosen.get(option.key, default_choice(option)) not in values:
            problems[option.key] = f"Give {' or '.join(values)}."
    _refuse("options", problems)
    return lifecycle.clean_options(method, chosen)


def _equipment(
    method: Method, options: dict[str, str], codes: dict[str, str], lab: Lab
) -> dict[str, Instrument]:
    kinds = equipment_kinds(method)
    used = method.equipment(options | lab_options(lab, method))
    problems, instruments = unknown_keys(codes, kinds), {}
    for kind in kinds:
        if kind not in codes:
            if kind in REQUIRED_EQUIPMENT:
                problems[kind] = f"Give the code of the {kind}."
        elif kind not in used and kind not in REQUIRED_EQUIPMENT:
            # Such as kerosene, in a test in water.
            problems[kind] = "A run with these options uses none. Change them, or leave it out."
        else:
            try:
                instruments[kind] = EquipmentCodeField().run_validation(codes[kind])
            except serializers.ValidationError as error:
                problems[kind] = " ".join(map(str, error.detail))
    _refuse("equipment", problems)
    return instruments


def _refuse(within: str, problems: dict[str, str]) -> None:
    if problems:
        raise ApiError("invalid", fields={f"{within}.{key}": why for key, why in problems.items()})


class RunDetailView(Endpoint):
    @detail_view("get_run", RunSerializer)
    def get(self, number: str) -> dict[str, Any]:
        """One run, with its present readings."""
        return run_details(number, self.lab)


class DeterminationListView(Endpoint):
    @write_view("add_determination", None, RunSerializer)
    def post(self, data: dict[str, Any], number: str) -> dict[str, Any]:
        """Add an empty determination, such as the further point that a curve needs."""
        determinations.add(by=self.by, run_id=get_run(number).pk)
        return run_details(number, self.lab)


class SetAsideSerializer(RequestSerializer):
    determination = serializers.IntegerField(min_value=1)
    reason = serializers.CharField(max_length=500)


class SetAsideView(Endpoint):
    @write_view("set_determination_aside", SetAsideSerializer, RunSerializer)
    def post(self, data: dict[str, Any], number: str) -> dict[str, Any]:
        """Leave a determination out of the result. It stays on the record, with the reason."""
        determinations.set_aside(
            by=self.by,
            run_id=get_run(number).pk,
            number=data["determination"],
            reason=data["reason"],
        )
        return run_details(number, self.lab)


class NewCommentSerializer(RequestSerializer):
    finding = serializers.CharField(max_length=40, help_text="The `id` of a warning.")
    text = serializers.CharField(max_length=500)


class CommentView(Endpoint):
    @write_view("comment_on_warning", NewCommentSerializer, RunSerializer)
    def post(self, data: dict[str, Any], number: str) -> dict[str, Any]:
        """Comment on a warning. Each needs a comment before the run is submitted."""
        run, token = get_run(number), data["finding"]
        warnings = doubts.warnings(lifecycle.load_run_for_work(self.by, run.pk))
        if token not in map(finding_token, warnings):
            raise invalid("finding", f"{run} has no such warning now. Fetch the run again.")
        save_comments(by=self.by, run_id=run.pk, texts={token: data["text"]})
        return run_details(number, self.lab)


class SubmitView(Endpoint):
    @write_view("submit_run", None, RunSerializer)
    def post(self, data: dict[str, Any], number: str) -> dict[str, Any]:
        """Submit a run for review. A supervisor approves it in the browser."""
        lifecycle.submit(by=self.by, run_id=get_run(number).pk)
        return run_details(number, self.lab)
