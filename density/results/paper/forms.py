"""The forms that say which labels or blank sheet to print."""

from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import QueryDict

from density.core.refusals import Refused
from density.lab.access import LabRequest
from density.methods.declaration import Method
from density.samples.models import Sample
from density.ui.fields import option_field

from .labels import LABELS_PER_SHEET


class SheetForm(forms.Form):
    """The choices for a blank sheet. Whatever the URL leaves out is the usual choice."""

    def __init__(self, data: QueryDict | None, method: Method, mark: str) -> None:
        super().__init__(data)
        counts = range(method.fewest_determinations, method.most_determinations + 1)
        for option in method.options:
            if not option.lab_setting:
                self.fields[option.key] = option_field(option, mark)
        if len(counts) > 1:
            self.fields["determinations"] = forms.ChoiceField(
                label=f"{method.noun.capitalize()}s",
                choices=[(n, n) for n in counts],
                # Nobody knows beforehand how many points a curve will need.
                initial=counts[-1] if method.series else counts[0],
                help_text="A column for each.",
            )
        if data is not None:
            self.data = {name: data.get(name, field.initial) for name, field in self.fields.items()}


class LabelsForm(forms.Form):
    on = forms.ChoiceField(label="Print on", initial="roll", widget=forms.RadioSelect)
    copies = forms.IntegerField(
        label="Copies of each",
        initial=1,
        required=False,
        min_value=1,
        max_value=LABELS_PER_SHEET,
        widget=forms.TextInput({"inputmode": "numeric"}),
    )

    def __init__(self, request: LabRequest) -> None:
        super().__init__(request.GET if "on" in request.GET else None)
        field: Any = self.fields["on"]
        field.choices = [
            ("roll", "A label printer: one 50 × 25 mm label a page"),
            ("sheet", f"{request.lab.paper} sheets: {LABELS_PER_SHEET} a page, to cut out"),
        ]


class ManyLabelsForm(LabelsForm):
    first = forms.CharField(
        label="From sample", max_length=40, required=False, help_text="Blank for the first."
    )
    last = forms.CharField(
        label="To sample", max_length=40, required=False, help_text="Blank for the last."
    )

    def within(self, samples: QuerySet[Sample], whose: str) -> QuerySet[Sample]:
        chosen = samples
        for name, lookup in (("first", "pk__gte"), ("last", "pk__lte")):
            if number := self.cleaned_data[name].upper():
                if not (end := samples.filter(number=number).first()):
                    raise Refused(f"This {whose} has no sample “{number[:40]}”.")
                chosen = chosen.filter(**{lookup: end.pk})
        return chosen
