"""Starting a run, commenting on its warnings, and submitting it."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from density.bench import doubts, models
from density.bench.doubts.suitability import REQUIRED
from density.bench.services import comments, lifecycle
from density.bench.state.steps import kinds_of
from density.bench.state.warning_comments import token
from density.equipment.models import Instrument
from density.exchange.api.errors import Problem, invalid
from density.exchange.api.fields import (
    EquipmentCode,
    MethodId,
    ProjectCode,
    SampleNumber,
    Strict,
    strangers,
)
from density.exchange.api.paging import Filters
from density.lab.method_settings import lab_options
from density.lab.models import Lab
from density.methods.catalogue import methods
from density.methods.declaration import Method

from .endpoint import Endpoint, lists, shows, writes
from .lookups import assumed
from .run_serializers import Run, RunSummary, in_full, run_numbered, runs


class NewRun(Strict):
    sample = SampleNumber()
    method = MethodId()
    options = serializers.DictField(child=serializers.CharField(), required=False)
    equipment = serializers.DictField(child=serializers.CharField(), help_text="Codes, by kind.")
    determinations = serializers.IntegerField(
        min_value=1, required=False, help_text="How many. The method's fewest, if left out."
    )
    repeats = serializers.CharField(
        max_length=20,
        required=False,
        help_text="The run that it is a retest of. If left out, the sample's last by the method.",
    )
    separate = serializers.BooleanField(required=False, help_text="True if it is no retest.")


class RunFilters(Filters):
    project = ProjectCode(source="sample__project", required=False)
    sample = SampleNumber(required=False)
    method = MethodId(source="method_id", required=False)
    status = serializers.ChoiceField(models.Status.values, required=False)


class Runs(Endpoint):
    @lists("list_runs", RunSummary, RunFilters)
    def get(self) -> QuerySet[models.Run]:
        """Runs, in every state."""
        return runs()

    @writes("start_run", NewRun, Run, 201)
    def post(self, given: dict[str, Any]) -> dict[str, Any]:
        """Start a test of a sample."""
        method = methods()[given["method"]]
        options = _options(method, given.get("options", {}))
        run = lifecycle.start(
            by=self.by,
            sample=given["sample"],
            method=method,
            options=options,
            equipment=_equipment(method, options, given["equipment"], self.lab),
            determinations=given.get("determinations"),
            repeats=run_numbered(given["repeats"]) if "repeats" in given else None,
            is_separate=given.get("separate", False),
        )
        return in_full(run.number, self.lab)


def _options(method: Method, chosen: dict[str, str]) -> dict[str, str]:
    own = {option.key: option for option in method.options if not option.lab_setting}
    problems = strangers(chosen, list(own))
    for option in method.options:
        values = [choice.value for choice in option.choices]
        if option.lab_setting and option.key in chosen:
            problems[option.key] = "This is chosen once for the lab, in its method settings."
        elif not option.lab_setting and chosen.get(option.key, assumed(option)) not in values:
            problems[option.key] = f"Give {' or '.join(values)}."
    _refuse("options", problems)
    return lifecycle.checked_options(method, chosen)


def _equipment(
    method: Method, options: dict[str, str], codes: dict[str, str], lab: Lab
) -> dict[str, Instrument]:
    kinds, used = kinds_of(method), method.equipment(options | lab_options(lab, method))
    problems, named = strangers(codes, kinds), {}
    for kind in kinds:
        if kind not in codes:
            problems |= {kind: f"Give the code of the {kind}."} if kind in REQUIRED else {}
        elif kind not in used and kind not in REQUIRED:  # such as kerosene, in a test in water
            problems[kind] = "A run with these options uses none. Change them, or leave it out."
        else:
            try:
                named[kind] = EquipmentCode().run_validation(codes[kind])
            except serializers.ValidationError as error:
                problems[kind] = " ".join(map(str, error.detail))
    _refuse("equipment", problems)
    return named


def _refuse(within: str, problems: dict[str, str]) -> None:
    if problems:
        raise Problem("invalid", fields={f"{within}.{key}": why for key, why in problems.items()})


class OneRun(Endpoint):
    @shows("get_run", Run)
    def get(self, number: str) -> dict[str, Any]:
        """One run, with its present readings."""
        return in_full(number, self.lab)


class NewComment(Strict):
    finding = serializers.CharField(max_length=40, help_text="The `id` of a warning.")
    text = serializers.CharField(max_length=500)


class Comments(Endpoint):
    @writes("comment_on_warning", NewComment, Run)
    def post(self, given: dict[str, Any], number: str) -> dict[str, Any]:
        """Comment on a warning. Each needs a comment before the run is submitted."""
        run, name = run_numbered(number), given["finding"]
        warnings = doubts.warnings(lifecycle.locked_for_work(self.by, run.pk))
        if name not in map(token, warnings):
            raise invalid("finding", f"{run} has no such warning now. Fetch the run again.")
        comments.comment(by=self.by, run_id=run.pk, texts={name: given["text"]})
        return in_full(number, self.lab)


class Submit(Endpoint):
    @writes("submit_run", None, Run)
    def post(self, given: dict[str, Any], number: str) -> dict[str, Any]:
        """Submit a run for review. A supervisor approves it in the browser."""
        lifecycle.submit(by=self.by, run_id=run_numbered(number).pk)
        return in_full(number, self.lab)
