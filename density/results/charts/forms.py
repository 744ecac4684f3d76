"""The forms that choose what to chart, and describe a reference material."""

import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from django import forms

from density.lab import old_wording
from density.methods.rounding import with_decimal_mark
from density.results.models import ReferenceMaterial
from density.samples.models import Sample
from density.ui.fields import DateInput, NumberField, NumberInput, reason_field, textarea

from . import materials
from .measures import Measure, measures
from .points import basis_in_words
from .rules import FEWEST_FOR_LIMITS

MAX_SAMPLES = 500


def _by_method(offered: Iterable[Measure], mark: str) -> list[tuple[str, list[tuple[str, str]]]]:
    groups: dict[str, list[tuple[str, str]]] = {}
    for measure in offered:
        choice = (measure.id, with_decimal_mark(str(measure), mark))
        groups.setdefault(measure.method.name, []).append(choice)
    return list(groups.items())


def _validate_particle_density(text: str) -> None:
    if not 1 <= Fraction(text) <= 8:
        raise forms.ValidationError("A particle density is from 1 to 8 g/mL.")


class ProjectChartsForm(forms.Form):
    def __init__(self, data: Any, offered: Iterable[Measure], mark: str, *, cores: bool) -> None:
        super().__init__(data)
        self.fields["result"] = forms.ChoiceField(
            choices=_by_method(offered, mark),
            required=False,
            error_messages={"invalid_choice": "This project has no such result. Choose another."},
        )
        self.fields["location"] = forms.CharField(max_length=200, required=False)
        self.fields["until"] = forms.DateField(
            label="Approved up to", widget=DateInput, required=False
        )
        if cores:
            self.fields["particle_density"] = NumberField(
                unit="g/mL", required=False, validators=[_validate_particle_density]
            )


class BasisField(forms.ChoiceField):
    def to_python(self, value: Any) -> str:
        """Also accept a basis in words, as release 0.1.0's page sent it."""
        return old_wording.basis(super().to_python(value) or "")


class MaterialForm(forms.Form):
    name = forms.CharField(max_length=100, help_text="Such as: Control sand, lot 3.")
    result = forms.ChoiceField(label="Result to chart")
    samples = forms.CharField(
        widget=textarea(2),
        max_length=22 * MAX_SAMPLES,
        help_text="The lab's numbers for the samples of it, with spaces or commas between them.",
    )
    basis = BasisField(label="Basis of its limits", required=False)
    value = NumberField(label="Assigned value", required=False, help_text="In the result's unit.")
    deviation = NumberField(
        label="Standard deviation", required=False, help_text="Of one run's result in this lab."
    )
    source = forms.CharField(
        label="Source of these figures",
        max_length=200,
        required=False,
        help_text="Such as the material's certificate.",
    )
    baseline = forms.IntegerField(
        label="Or work them out from its first",
        required=False,
        min_value=FEWEST_FOR_LIMITS,
        max_value=materials.LONGEST_BASELINE,
        widget=NumberInput("runs"),
        help_text=f"At least {FEWEST_FOR_LIMITS}, and 20 is better. Leave the figures above blank.",
    )
    in_use = forms.BooleanField(label="It is still in use", required=False)
    reason = reason_field("Reason for the change")

    def __init__(self, data: Any, material: ReferenceMaterial, mark: str) -> None:
        super().__init__(data)
        measure = measures().get(material.result or self.data.get("result", ""))
        if measure and measure.output.unit == "kg/m³":  # where 1,800 could be thousands
            self.fields["value"] = NumberField(
                label="Assigned value", unit="kg/m³", plausible=9999, required=False
            )
        if not material.pk:
            choices = [("", "Choose…"), *_by_method(measures().values(), mark)]
            self.fields["result"].choices = choices  # type: ignore[attr-defined]
            del self.fields["basis"], self.fields["in_use"], self.fields["reason"]
            return
        del self.fields["result"]
        self.initial = {
            "name": material.name,
            "basis": material.basis,
            "source": material.source,
            "in_use": material.in_use,
            "samples": materials.numbers_of(material.samples.all()),
            "value": with_decimal_mark(material.value, mark),
            "deviation": with_decimal_mark(material.deviation, mark),
        }
        if len(bases := materials.bases(material)) > 1:
            choices = [("", "That of its first run"), *((b, basis_in_words(b)) for b in bases)]
            self.fields["basis"].choices = choices  # type: ignore[attr-defined]
        else:
            del self.fields["basis"]

    def clean_samples(self) -> list[Sample]:
        numbers = set(re.findall(r"[^\s,;]+", self.cleaned_data["samples"].upper()))
        if len(numbers) > MAX_SAMPLES:
            raise forms.ValidationError(f"A material can have up to {MAX_SAMPLES} samples.")
        samples = list(Sample.objects.filter(number__in=numbers))
        if unknown := sorted(numbers - {sample.number for sample in samples}):
            raise forms.ValidationError(f"No sample has the number {', '.join(unknown[:5])}.")
        return samples

    def clean(self) -> None:
        cleaned = self.cleaned_data
        if "baseline" not in cleaned:
            return
        for name in ("value", "deviation"):
            if cleaned["baseline"] and cleaned.get(name):
                self.add_error(name, "Clear this to work it out from runs, or clear their number.")
            elif not cleaned["baseline"] and cleaned.get(name) == "":
                self.add_error(name, "Give this, or a number of runs to work it out from.")

    def details(self) -> dict[str, Any]:
        left_out = ("samples", "baseline", "reason")
        return {name: value for name, value in self.cleaned_data.items() if name not in left_out}
