"""The forms that group samples into a lot, correct one, and decide on a retest."""

from collections.abc import Sequence
from typing import Any

from django import forms

from density.results.models import Lot
from density.ui.fields import idempotency_key_field, reason_field
from density.ui.forms import EditForm

DETAILS = ("name", "layer", "extent")
_HELP = {
    "name": "As the contract calls it, such as Lot 14.",
    "layer": "Such as: subgrade, second lift.",
    "extent": "Such as: chainage 1200 to 1450, left lane.",
}


class GroupForm(forms.ModelForm):  # type: ignore[type-arg]
    """The lot to put samples in: one of `lots`, or a new one."""

    lot = forms.TypedChoiceField(label="Put them in", coerce=int, empty_value=None, required=False)
    once = idempotency_key_field()

    class Meta:
        model = Lot
        fields = DETAILS
        help_texts = _HELP

    def __init__(self, data: Any, lots: Sequence[Lot]) -> None:
        super().__init__(data)
        self.lots = {lot.pk: lot for lot in lots}
        choices = [("", "A new lot"), *((lot.pk, lot.name) for lot in lots)]
        self.fields["lot"].choices = choices  # type: ignore[attr-defined]
        self.fields["name"].required = False

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        data["lot"] = self.lots.get(data.get("lot", 0))
        if data["lot"] and any(data.get(name) for name in DETAILS):
            self.add_error("lot", "Choose “A new lot”, or clear the new lot’s details below.")
        return data


class LotForm(EditForm):
    reason = reason_field("Reason for the correction")

    class Meta:
        model = Lot
        fields = DETAILS
        help_texts = _HELP


class TakeOutForm(forms.Form):
    def __init__(self, data: Any, *, has_result: bool) -> None:
        super().__init__(data)
        label = "Reason" if has_result else "Reason, if you wish"
        self.fields["reason"] = reason_field(label, required=has_result)


class DecisionForm(forms.Form):
    replaces = forms.TypedChoiceField(
        label="In this lot",
        choices=[
            ("yes", "The retest counts, in place of the earlier result"),
            ("no", "The retest does not count"),
        ],
        coerce=lambda choice: choice == "yes",
        widget=forms.RadioSelect,
    )
    reason = reason_field()
    decisions_seen = forms.IntegerField(
        min_value=0, max_value=10**6, widget=forms.HiddenInput, required=False
    )
