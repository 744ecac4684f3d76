"""A run, as the API gives it."""

from typing import Any

from django.db.models import OuterRef, QuerySet, Subquery
from rest_framework import serializers

from density.bench import doubts, models, other_runs
from density.bench.state.run_state import RunState
from density.bench.state.slots import DRYING, is_needed
from density.bench.state.warning_comments import comment_on, token
from density.exchange.api.fields import Moment, OrNull, Shape, found
from density.lab.doubts import Level
from density.lab.models import Lab
from density.results.certificates import queries
from density.results.certificates.snapshot import drafts
from density.results.doubts.at_review import about_draft

from .lookups import Output


class Box(Shape):
    determination = serializers.IntegerField(allow_null=True, help_text="Null for the whole run.")
    key = serializers.CharField()


class FilledBox(Box):
    value = serializers.CharField()


class Determination(Shape):
    number = serializers.IntegerField()
    set_aside_reason = OrNull()


class Value(Output):
    value = serializers.CharField()


class Finding(Shape):
    level = serializers.ChoiceField(["stop", "warn"])
    code = serializers.CharField()
    readings = serializers.ListField(child=serializers.CharField())
    message = serializers.CharField()


class RunFinding(Finding):
    id = serializers.CharField(help_text="For a comment. It changes when the finding's figures do.")
    determination = serializers.IntegerField(allow_null=True)
    comment = OrNull()


class Doubt(Shape):
    code = serializers.CharField()
    message = serializers.CharField()


class RunDoubt(Doubt):
    needs = serializers.ChoiceField(
        [level.value for level in Level], source="level", help_text="Before it can be approved."
    )


class Unapproved(Shape):
    """What the readings work out to at this moment. No one has checked it: do not report it."""

    results = Value(many=True, help_text="Empty while there is a stop.")
    findings = RunFinding(many=True)
    missing = Box(many=True, help_text="What must still be entered.")
    equipment_problems = serializers.ListField(child=serializers.CharField())
    doubts = RunDoubt(many=True, help_text="About all that it rests on, bar those conceded.")


class RunSummary(Shape):
    number = serializers.CharField()
    sample = serializers.CharField(source="sample.number")
    project = serializers.CharField(source="sample.project.code")
    method = serializers.CharField(source="method_id")
    status = serializers.ChoiceField(models.Status.values)
    status_at = Moment()
    status_reason = OrNull(help_text="Why it was returned or voided.")
    started_at = Moment()
    certificate = OrNull(help_text="The number of the one that stands, if any does.")


class Run(RunSummary):
    version = serializers.IntegerField(help_text="It rises with each reading.")
    options = serializers.DictField(child=serializers.CharField())
    equipment = serializers.DictField(child=serializers.CharField(), help_text="Codes, by kind.")
    determinations = Determination(many=True)
    readings = FilledBox(many=True, help_text="Those that count now.")
    unapproved = Unapproved(allow_null=True, help_text="Null once it is approved or voided.")


def runs() -> QuerySet[models.Run]:
    standing = queries.current().filter(run=OuterRef("pk")).values("number")[:1]
    rows = models.Run.objects.select_related("sample__project")
    return rows.annotate(certificate=Subquery(standing))


def run_numbered(number: str, among: QuerySet[models.Run] | None = None) -> models.Run:
    among = models.Run.objects.all() if among is None else among
    return found(among.filter(number=number.upper()).first(), f"run {number[:60]}")


def in_full(number: str, lab: Lab) -> dict[str, Any]:
    run = run_numbered(number, runs())
    state = RunState.load(run.pk, lab)
    closed = run.status in (models.Status.APPROVED, models.Status.VOIDED)
    return {
        **vars(run),
        "sample": run.sample,
        "version": state.newest,
        "options": state.options,
        "equipment": {kind: item.code for kind, item in state.equipment.items() if item},
        "determinations": state.determinations,
        "readings": [
            {"determination": slot.number or None, "key": slot.key, "value": value}
            for slot in state.slots()
            if slot.key != DRYING and (value := state.value(slot))
        ],
        "unapproved": None if closed else _unapproved(state),
    }


def _unapproved(state: RunState) -> dict[str, Any]:
    others = other_runs.beside(state.run, state.lab)
    found = about_draft(state, drafts.without_doubts(state), others)
    return {
        "results": state.outcome.results,
        "findings": [
            {**vars(each), "id": token(each), "comment": comment_on(state, each)}
            for each in doubts.findings(state)
        ],
        "missing": [
            {"determination": slot.number or None, "key": slot.key}
            for slot in state.slots()
            if is_needed(state.entries[slot.key]) and not state.value(slot)
        ],
        "equipment_problems": [doubt.message for doubt in found if doubt.blocks],
        "doubts": [doubt for doubt in found if not doubt.answer],
    }
