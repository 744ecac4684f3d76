"""The forms that start a batch, and that tick its checklist for every run."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django import forms

from density.bench.models import Timer
from density.bench.queries.samples_on_offer import Offer
from density.bench.services import timers
from density.bench.services.batches import MAX_SAMPLES
from density.bench.state.run_state import RunState
from density.bench.state.slots import Slot
from density.bench.state.wording import box_text
from density.methods.declaration import Method, Step
from density.methods.entries import Entry, Kind
from density.methods.rounding import with_decimal_mark
from density.methods.typed import Unreadable
from density.samples.models import Sample

from .entry_fields import field_for
from .sample_picker import PickerRow, picker_rows
from .set_up import StartForm


class StartBatchForm(StartForm):
    def __init__(
        self, data: Any, method: Method, mark: str, initial: dict[str, Any], offers: Sequence[Offer]
    ) -> None:
        super().__init__(data, method, mark, initial)
        self.offers = offers
        self.fields["samples"] = forms.ModelMultipleChoiceField(
            Sample.objects.filter(pk__in=[offer.sample.pk for offer in offers]),
            widget=forms.CheckboxSelectMultiple,
            error_messages={
                "required": "Tick the samples to test.",
                "invalid_choice": "A sample that you ticked has been voided. Check the list.",
            },
        )

    def sample_rows(self) -> tuple[list[PickerRow], list[PickerRow]]:
        return picker_rows(self.offers, self["samples"].value() or (), MAX_SAMPLES)

    def rest(self) -> list[forms.BoundField]:
        return [field for field in super().rest() if field.name != "samples"]


@dataclass(frozen=True)
class SharedBox:
    """A field of the batch's checklist, with what a template shows around it."""

    field: forms.BoundField
    clause: str | None  # None unless it is the tick of a task
    timer: Timer | None  # the first of those that are running
    can_time: bool


class ChecklistForm(forms.Form):
    """One checklist for the batch. What only some of its runs have is shown as still to do."""

    def __init__(self, data: Any, states: Sequence[RunState], step: Step) -> None:
        super().__init__(data)
        self.states, self.step = states, step
        # Words about one sample, and a timer for each beaker, belong on the run's own page.
        self.entries = [e for e in step.entries if e.kind in (Kind.TICK, Kind.DURATION)]
        for entry in self.entries:
            boxes = self._boxes(entry)
            state, slot = boxes[0]
            field = self.fields[entry.key] = field_for(state, slot)
            field.label = with_decimal_mark(entry.title, state.lab.decimal_mark)
            field.widget.attrs = {n: v for n, v in field.widget.attrs.items() if "data-" not in n}
            values = {box_text(*box) for box in boxes}
            field.disabled = "" not in values
            if "" in values or len(values) > 1:
                field.initial = ""

    def _boxes(self, entry: Entry) -> list[tuple[RunState, Slot]]:
        return [(s, slot) for s in self.states for slot in s.slots() if slot.key == entry.key]

    def boxes(self) -> list[SharedBox]:
        clauses = {task.done.key: task.clause for task in self.step.tasks}
        shared = []
        for entry in self.entries:
            boxes = self._boxes(entry)
            running = (timer for state, slot in boxes for timer in state.timers.get(slot, []))
            can_time = any(timers.startable_timer(state, slot) == 0 for state, slot in boxes)
            clause = clauses.get(entry.key)
            shared.append(SharedBox(self[entry.key], clause, next(running, None), can_time))
        return shared

    def clean(self) -> None:
        for entry in (each for each in self.entries if each.numeric):
            try:
                entry.read(self.cleaned_data.get(entry.key, ""))
            except Unreadable as error:
                self.add_error(entry.key, str(error))

    def texts(self) -> dict[str, str]:
        """What was ticked or typed, by the key of its entry."""
        return {
            key: "yes" if value is True else value
            for key, value in self.cleaned_data.items()
            if value
        }
