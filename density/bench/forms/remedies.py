"""The forms that weigh again, move a run, and start a retest."""

from typing import Any

from django import forms
from django.utils.html import format_html

from density.bench.state.run_state import RunState
from density.bench.state.slots import DRYING, Slot, box_name
from density.bench.state.wording import box_text
from density.equipment.forms import instrument_field
from density.equipment.models import InstrumentKind
from density.methods.rounding import with_decimal_mark
from density.samples.models import Sample
from density.ui.fields import NumberInput, reason_field


class WeighAgainForm(forms.Form):
    seen = forms.IntegerField(widget=forms.HiddenInput, min_value=0)

    def __init__(self, data: Any, state: RunState) -> None:
        super().__init__(data, initial={"seen": state.last_reading_id})
        self.slots = [slot for slot in state.weighed_slots if slot.key != DRYING]
        for slot in self.slots:
            unit = state.entries[slot.key].unit
            item = state.readings_by_slot[slot][-1].instrument
            was = f"Was {box_text(state, slot)} {unit}"
            self.fields[box_name(slot)] = forms.CharField(
                label=with_decimal_mark(state.box_label(slot), state.lab.decimal_mark),
                help_text=format_html("{}, on {}.", was, item) if item else f"{was}.",
                widget=NumberInput(unit),
                required=False,
                strip=False,
            )
        self.fields["balance"] = balance = instrument_field(InstrumentKind.BALANCE)
        balance.label = "Weighed on"
        balance.empty_label = str(state.equipment.get(InstrumentKind.BALANCE) or "Not recorded")
        self.fields["reason"] = reason_field()

    def typed(self) -> dict[Slot, str]:
        return {s: text for s in self.slots if (text := self.cleaned_data[box_name(s)]).strip()}

    def clean(self) -> None:
        if not self.errors and not self.typed():
            raise forms.ValidationError("Enter at least one new reading.")


class SampleNumberForm(forms.Form):
    sample = forms.CharField(
        label="Sample number", max_length=20, help_text="Type it, or scan the sample's label."
    )

    def clean_sample(self) -> Sample:
        number = self.cleaned_data["sample"].upper()
        if not (sample := Sample.objects.filter(number=number).first()):
            raise forms.ValidationError(f"No sample has the number {number}.")
        return sample


class MoveForm(SampleNumberForm):
    reason = reason_field()
