"""The serializers of a run, and the data that they are given."""

from collections.abc import Iterator
from typing import Any

from django.db.models import OuterRef, QuerySet, Subquery
from rest_framework import serializers

from density.bench import doubts, models
from density.bench.state import links
from density.bench.state.run_state import RunState
from density.bench.state.slots import DRYING, is_needed
from density.bench.state.warning_comments import comment_on, finding_token
from density.exchange.api.fields import (
    BlankAsNullField,
    LocalDateTimeField,
    ResponseSerializer,
    require_found,
)
from density.exchange.curve_points import printed_points
from density.lab.doubts import Level
from density.lab.models import Lab
from density.methods.entries import Kind
from density.results.certificates.queries import current_certificates
from density.results.certificates.snapshot.drafts import draft_and_doubts

from .lookups import OutputSerializer


class BoxSerializer(ResponseSerializer):
    determination = serializers.IntegerField(allow_null=True, help_text="Null for the whole run.")
    key = serializers.CharField()


class FilledBoxSerializer(BoxSerializer):
    value = serializers.CharField()


class DeterminationSerializer(ResponseSerializer):
    number = serializers.IntegerField()
    set_aside_reason = BlankAsNullField()


class ValueSerializer(OutputSerializer):
    value = serializers.CharField()


class PointSerializer(ResponseSerializer):
    """The method's `series` says what x and y are."""

    determination = serializers.IntegerField(source="number")
    x = serializers.CharField()
    y = serializers.CharField()


class LinkSerializer(ResponseSerializer):
    """An approved result, or a reference density, from which figures are taken."""

    key = serializers.CharField(help_text="The entry in which it is chosen.")
    certificate = BlankAsNullField(help_text="Null for figures from the client.")
    reference_density = serializers.IntegerField(
        source="reference_number", allow_null=True, help_text="Its number in the project's list."
    )
    source = serializers.CharField(help_text="As it prints.")  # type: ignore[assignment]


class LinkOnOfferSerializer(LinkSerializer):
    value = serializers.CharField(source="name", help_text="Enter this to choose it.")
    readings = serializers.DictField(child=serializers.CharField(), help_text="What it would fill.")


class FindingSerializer(ResponseSerializer):
    level = serializers.ChoiceField(["stop", "warn"])
    code = serializers.CharField()
    readings = serializers.ListField(child=serializers.CharField())
    message = serializers.CharField()


class RunFindingSerializer(FindingSerializer):
    id = serializers.CharField(help_text="For a comment. It changes when the finding's figures do.")
    determination = serializers.IntegerField(allow_null=True)
    comment = BlankAsNullField()


class DoubtSerializer(ResponseSerializer):
    code = serializers.CharField()
    message = serializers.CharField()


class RunDoubtSerializer(DoubtSerializer):
    needs = serializers.ChoiceField(
        [level.value for level in Level], source="level", help_text="Before it can be approved."
    )


class UnapprovedSerializer(ResponseSerializer):
    """What the readings work out to at this moment. No one has checked it: do not report it."""

    results = ValueSerializer(many=True, help_text="Empty while there is a stop.")
    points = PointSerializer(many=True, help_text="Those of a series so far, by x.")
    links_on_offer = LinkOnOfferSerializer(many=True)
    findings = RunFindingSerializer(many=True)
    missing = BoxSerializer(many=True, help_text="What must still be entered.")
    equipment_problems = serializers.ListField(child=serializers.CharField())
    doubts = RunDoubtSerializer(
        many=True, help_text="About all that it rests on, bar those conceded."
    )


class RunSummarySerializer(ResponseSerializer):
    number = serializers.CharField()
    sample = serializers.CharField(source="sample.number")
    project = serializers.CharField(source="sample.project.code")
    method = serializers.CharField(source="method_id")
    status = serializers.ChoiceField(models.Status.values)
    status_at = LocalDateTimeField()
    status_reason = BlankAsNullField(help_text="Why it was returned or voided.")
    started_at = LocalDateTimeField()
    certificate = BlankAsNullField(help_text="The number of the one that stands, if any does.")


class RunSerializer(RunSummarySerializer):
    version = serializers.IntegerField(help_text="It rises with each reading.")
    options = serializers.DictField(child=serializers.CharField())
    equipment = serializers.DictField(child=serializers.CharField(), help_text="Codes, by kind.")
    determinations = DeterminationSerializer(many=True)
    readings = FilledBoxSerializer(many=True, help_text="Those that count now.")
    links = LinkSerializer(many=True)
    unapproved = UnapprovedSerializer(
        allow_null=True, help_text="Null once it is approved or voided."
    )


def runs_with_certificates() -> QuerySet[models.Run]:
    standing = current_certificates().filter(run=OuterRef("pk")).values("number")[:1]
    rows = models.Run.objects.select_related("sample__project")
    return rows.annotate(certificate=Subquery(standing))


def get_run(number: str, among: QuerySet[models.Run] | None = None) -> models.Run:
    among = models.Run.objects.all() if among is None else among
    return require_found(among.filter(number=number.upper()).first(), f"run {number[:60]}")


def run_details(number: str, lab: Lab) -> dict[str, Any]:
    run = get_run(number, runs_with_certificates())
    state = RunState.load(run.pk, lab)
    closed = run.status in (models.Status.APPROVED, models.Status.VOIDED)
    return {
        **vars(run),
        "sample": run.sample,
        "version": state.last_reading_id,
        "options": state.options,
        "equipment": {kind: item.code for kind, item in state.equipment.items() if item},
        "determinations": state.determinations,
        "readings": [
            {"determination": slot.number or None, "key": slot.key, "value": value}
            for slot in state.slots()
            if slot.key != DRYING and (value := state.value(slot))
        ],
        "links": [{**vars(link), "key": entry.key} for entry, link in links.chosen(state).items()],
        "unapproved": None if closed else _unapproved(state),
    }


def _unapproved(state: RunState) -> dict[str, Any]:
    draft, all_doubts = draft_and_doubts(state)
    return {
        "results": state.outcome.results,
        "points": printed_points(draft.test),
        "links_on_offer": list(_links_on_offer(state)),
        "findings": [
            {**vars(each), "id": finding_token(each), "comment": comment_on(state, each)}
            for each in doubts.findings(state)
        ],
        "missing": [
            {"determination": slot.number or None, "key": slot.key}
            for slot in state.slots()
            if is_needed(state.entries[slot.key]) and not state.value(slot)
        ],
        "equipment_problems": [doubt.message for doubt in all_doubts if doubt.blocks],
        "doubts": [doubt for doubt in all_doubts if not doubt.answer],
    }


def _links_on_offer(state: RunState) -> Iterator[dict[str, Any]]:
    for entry in (each for each in state.entries.values() if each.kind is Kind.LINK):
        for link in links.on_offer(state, entry):
            figures = {key: link.figure_for(state.entries[key]) for key in entry.fills}
            readings = {key: figure for key, figure in figures.items() if figure}
            yield {**vars(link), "key": entry.key, "readings": readings}
