"""The forms for a specification, and for another lab's result."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from django import forms

from density.methods.catalogue import methods
from density.methods.conformity import Limits
from density.methods.declaration import Method, Output
from density.methods.outcome import Result
from density.methods.rounding import with_decimal_mark
from density.results.models import Rule, Specification
from density.ui.fields import NumberField, idempotency_key_field, reason_field

from . import specifying

SIDES = ("minimum", "maximum")


def result_field(unit: str, **more: Any) -> NumberField:
    """A field for a result. Only kg/m³ reaches the thousands, where 1,800 can be read two ways."""
    return NumberField(unit=unit, plausible=9999 if unit == "kg/m³" else 0, **more)


class Section(NamedTuple):
    method: Method
    boxes: list[forms.BoundField]
    in_use: bool


class SpecificationForm(forms.Form):
    name = forms.CharField(
        max_length=120,
        help_text="As the certificate will print it: the document, its edition and the clause.",
    )
    only_for = forms.CharField(
        label="Only for samples with these words",
        max_length=100,
        required=False,
        help_text="In their reference, location or description, such as subgrade. Leave it blank "
        "for every sample of the project.",
    )
    rule = forms.ChoiceField(
        label="Decision rule, as agreed with the client",
        choices=[
            (Rule.SIMPLE, "Simple acceptance: a result on or inside the limit passes"),
            (Rule.GUARD_BAND, "Guard band: it must be inside by at least its uncertainty, U"),
        ],
        initial=Rule.SIMPLE,
        widget=forms.RadioSelect,
    )

    def __init__(self, data: Any, mark: str, editing: Specification | None = None) -> None:
        super().__init__(data)
        for method, output in _results():
            for side, name in zip(SIDES, _field_names(method, output), strict=True):
                label = with_decimal_mark(f"{output.label}: {side}", mark)
                self.fields[name] = result_field(output.unit, label=label, required=False)
        if editing:
            self.fields["seen"] = forms.CharField(widget=forms.HiddenInput)
            self.fields["reason"] = reason_field("Reason for the change")
            self.initial = {name: getattr(editing, name) for name in self.base_fields}
            self.initial["seen"] = specifying.version(editing)
            for method, output, limits in specifying.each_limit(editing):
                typed = (with_decimal_mark(getattr(limits, side), mark) for side in SIDES)
                self.initial |= dict(zip(_field_names(method, output), typed, strict=True))

    def sections(self) -> Iterator[Section]:
        for method in methods().values():
            boxes = [
                self[name] for output in method.outputs for name in _field_names(method, output)
            ]
            yield Section(method, boxes, any(box.value() for box in boxes))

    def clean(self) -> dict[str, Any]:
        """What the service takes, with the boxes gathered into `limits`."""
        data = self.cleaned_data
        data["limits"] = {}
        if "seen" in data:
            data["edited_version"] = data.pop("seen")
        for method, output in _results():
            names = _field_names(method, output)
            limits = Limits(*(data.pop(name, "") for name in names))
            if limits != Limits():
                data["limits"].setdefault(method.id, {})[output.key] = limits
                if problem := specifying.problem_with(limits, output, data.get("rule", "")):
                    self.add_error(names[0 if limits.minimum else 1], problem)
        return data


def _results() -> Iterator[tuple[Method, Output]]:
    return ((method, output) for method in methods().values() for output in method.outputs)


def _field_names(method: Method, output: Output) -> list[str]:
    return [f"{method.id}-{output.key}-{side}" for side in SIDES]


class ComparisonForm(forms.Form):
    other_lab = forms.CharField(label="The other laboratory", max_length=200)
    report = forms.CharField(label="Its report number", max_length=100, required=False)
    once = idempotency_key_field()

    def __init__(self, data: Any, results: list[Result], mark: str) -> None:
        super().__init__(data)
        choices = [(each.key, with_decimal_mark(each.label, mark)) for each in results]
        self.fields["key"] = forms.ChoiceField(label="Result", choices=choices)
        only = results[0] if len(results) == 1 else None
        if only:
            self.fields["key"].widget = forms.HiddenInput()
            self.fields["key"].initial = only.key
        self.fields["theirs"] = result_field(
            only.unit if only else "",
            label="Its result",
            help_text="As it reported it, for the same material, portion and basis as ours.",
        )
