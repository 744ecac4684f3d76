"""The endpoints that enter and correct readings, and list their history."""

from typing import Any

from django.db.models import Exists, F, OuterRef, QuerySet
from rest_framework import serializers

from density.bench import models
from density.bench.services import lifecycle
from density.bench.services.readings import NewReadings, NotRecorded, save_readings
from density.bench.state.run_state import RunState
from density.bench.state.slots import WHOLE_RUN, Slot
from density.exchange.api.errors import ApiError, invalid
from density.exchange.api.fields import (
    BlankAsNullField,
    EquipmentCodeField,
    LocalDateTimeField,
    MeasuredValueField,
    RequestSerializer,
    ResponseSerializer,
    hint,
)
from density.exchange.api.paging import FilterSerializer

from .endpoint import Endpoint, list_view, write_view
from .run_serializers import RunSerializer, get_run, run_details

MAX_AT_ONCE = 300


class NewReadingSerializer(RequestSerializer):
    determination = serializers.IntegerField(
        min_value=1,
        required=False,
        allow_null=True,
        help_text="Leave it out for an entry of the whole run, or where the run has only one.",
    )
    key = serializers.CharField(max_length=40)
    # Untrimmed, since the spaces in a balance's line are part of its form.
    value = MeasuredValueField(
        allow_blank=True, trim_whitespace=False, max_length=5000, help_text="Blank withdraws it."
    )
    weighed_again = serializers.BooleanField(
        required=False, help_text="If not, a correction keeps the time and balance of the first."
    )


class NewReadingsSerializer(RequestSerializer):
    readings = NewReadingSerializer(many=True, allow_empty=False, max_length=MAX_AT_ONCE)  # type: ignore[call-arg]
    reason = serializers.CharField(
        max_length=500, required=False, allow_blank=True, help_text="Needed for a correction."
    )
    version = serializers.IntegerField(
        min_value=0,
        required=False,
        help_text="The run's, when it was fetched. A reading saved since then is not replaced.",
    )
    balance = EquipmentCodeField(required=False, help_text="If it is not the run's own.")


class ReadingSerializer(ResponseSerializer):
    determination = serializers.IntegerField(source="column", allow_null=True)
    key = serializers.CharField()
    value = serializers.CharField(help_text="As it was understood. Blank withdrew the one before.")
    text = serializers.CharField(help_text="As it was entered.")
    current = serializers.BooleanField(help_text="False once another has taken its place.")
    reason = BlankAsNullField()
    weighed_again = serializers.BooleanField()
    by = serializers.CharField(source="by_name", help_text="As they were called then.")
    at = LocalDateTimeField()
    source = serializers.ChoiceField(models.Source.values)  # type: ignore[assignment]
    equipment = BlankAsNullField(source="instrument")


class ReadingFilters(FilterSerializer):
    current = serializers.BooleanField(required=False)


class ReadingListView(Endpoint):
    @list_view("list_readings", ReadingSerializer, ReadingFilters)
    def get(self, number: str) -> QuerySet[models.Reading]:
        """All that was ever entered in a run, with its options and equipment."""
        later = models.Reading.objects.filter(supersedes=OuterRef("pk"))
        rows = get_run(number).readings.select_related("by", "instrument")
        return rows.annotate(current=~Exists(later), column=F("determination__number"))

    @write_view("record_readings", NewReadingsSerializer, RunSerializer)
    def post(self, data: dict[str, Any], number: str) -> dict[str, Any] | ApiError:
        """Enter or correct readings: all of these, or none."""
        state = lifecycle.load_run_for_work(self.by, get_run(number).pk)
        if data.get("version", 0) > state.last_reading_id:
            raise invalid("version", f"{state.run} is only at version {state.last_reading_id}.")
        places = _places(state, data["readings"])
        by_slot = {slot: data["readings"][index] for slot, index in places.items()}
        try:
            save_readings(
                by=self.by,
                run_id=state.run.pk,
                loaded=state,
                new=NewReadings(
                    {slot: reading["value"] for slot, reading in by_slot.items()},
                    reason=data.get("reason", ""),
                    last_reading_id=data.get("version"),
                    balance=data.get("balance"),
                    weighed_again=[
                        slot for slot, reading in by_slot.items() if reading.get("weighed_again")
                    ],
                    source=models.Source.API,
                ),
            )
        except NotRecorded as refusal:
            conflicts = {slot: _conflict_message(state, slot) for slot in refusal.conflicts}
            problems = refusal.problems | conflicts
            fields = {f"readings[{places[slot]}].value": text for slot, text in problems.items()}
            message = " ".join(
                f"{state.box_label(slot)}: {text}" for slot, text in problems.items()
            )
            if refusal.conflicts:  # the audit trail now holds both values
                return ApiError("conflict", message, fields)
            raise ApiError("invalid", message, fields) from None
        return run_details(number, self.lab)


def _places(state: RunState, readings: list[dict[str, Any]]) -> dict[Slot, int]:
    """The box of each reading, with its place in the request."""
    places: dict[Slot, int] = {}
    problems = {}
    for index, reading in enumerate(readings):
        key = reading["key"]
        number = reading.get("determination")
        path = f"readings[{index}]"
        numbers = [slot.number for slot in state.slots() if slot.key == key]
        if number is None and (numbers == [WHOLE_RUN] or len(state.determinations) == 1):
            number = next(iter(numbers), None)
        if not numbers:
            advice = hint(key, list(state.entries))
            problems[f"{path}.key"] = f"With its options, this run has no entry “{key}”. {advice}"
        elif number not in numbers:
            if numbers == [WHOLE_RUN]:
                advice = f"Leave this out: {key} is for the whole run."
            else:
                advice = f"Give one that is in use: {', '.join(map(str, numbers))}."
            problems[f"{path}.determination"] = advice
        elif places.setdefault(Slot(number, key), index) != index:
            problems[f"{path}.key"] = f"{key} is given twice."
    if problems:
        raise ApiError("invalid", fields=problems)
    return places


def _conflict_message(state: RunState, slot: Slot) -> str:
    author = state.readings_by_slot[slot][-1].by
    return (
        f"{author} saved {state.value(slot) or 'a blank'} here since that "
        f"version. To replace it, send version {state.last_reading_id} with a reason and a new key."
    )
