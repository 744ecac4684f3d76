"""The forms for a specification, and for another lab's result."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

from django import forms

from density.methods.catalogue import methods
from density.methods.characteristic import FEWEST_FOR_K, read_k_table
from density.methods.conformity import Limits
from density.methods.declaration import Method, Output
from density.methods.outcome import Result
from density.methods.rounding import with_decimal_mark
from density.methods.typed import Unreadable
from density.results.models import Rule, Specification
from density.ui.fields import (
    NumberField,
    NumberInput,
    idempotency_key_field,
    reason_field,
    textarea,
)

from . import specifying

SIDES = ("minimum", "maximum")
EACH, LOT = "", "lot-"  # how the name of a limit's box begins
_LOT_TERMS = ("least_results", "k_table", "k_source")


def result_field(unit: str, **more: Any) -> NumberField:
    return NumberField(unit=unit, plausible=_plausible(unit), **more)


def _plausible(unit: str) -> int:
    """Of results, only kg/m³ reaches the thousands, where 1,800 can be read two ways."""
    return 9999 if unit == "kg/m³" else 0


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
    least_results = forms.IntegerField(
        label="Least number of results",
        required=False,
        initial=FEWEST_FOR_K,
        widget=NumberInput(attrs={"inputmode": "numeric"}),
        help_text="A lot with fewer gets no verdict.",
    )
    k_table = forms.CharField(
        label="Table of k",
        required=False,
        max_length=2000,
        widget=textarea(10),
        help_text="On each line, a number of results and its k. The table that is offered is "
        "second-hand: check it against your contract.",
    )
    k_source = forms.CharField(
        label="Source of k",
        required=False,
        max_length=200,
        initial=specifying.OFFERED_K_SOURCE,
        help_text="It prints on the report. Once you have checked the table, name your own copy.",
    )

    def __init__(self, data: Any, mark: str, editing: Specification | None = None) -> None:
        super().__init__(data)
        for kind in (EACH, LOT):
            for method, output in _results():
                for side, name in zip(SIDES, _field_names(method, output, kind), strict=True):
                    label = f"{output.label}: {'characteristic ' if kind == LOT else ''}{side}"
                    self.fields[name] = _limit_field(output, with_decimal_mark(label, mark))
        k_rows = editing.k_rows if editing and editing.lot_limits else specifying.OFFERED_K
        self.initial["k_table"] = with_decimal_mark("\n".join(map(str, k_rows)), mark)
        if editing:
            self.fields["seen"] = forms.CharField(widget=forms.HiddenInput)
            self.fields["reason"] = reason_field("Reason for the change")
            self._show(editing, mark)

    def _show(self, editing: Specification, mark: str) -> None:
        names = ["name", "only_for", "rule"]
        if editing.lot_limits:
            names += ["least_results", "k_source"]
        self.initial.update({name: getattr(editing, name) for name in names})
        self.initial["seen"] = specifying.version(editing)
        for kind, each in ((EACH, specifying.each_limit), (LOT, specifying.each_lot_limit)):
            for method, output, limits in each(editing):
                typed = (with_decimal_mark(getattr(limits, side), mark) for side in SIDES)
                self.initial.update(zip(_field_names(method, output, kind), typed, strict=True))

    def sections(self, kind: str = EACH) -> Iterator[Section]:
        for method in methods().values():
            boxes = [self[name] for o in method.results for name in _field_names(method, o, kind)]
            yield Section(method, boxes, any(box.value() for box in boxes))

    def lot_sections(self) -> list[Section]:
        return list(self.sections(LOT))

    @property
    def judges_lots(self) -> bool:
        has_errors = any(name in self.errors for name in _LOT_TERMS)
        return has_errors or any(section.in_use for section in self.lot_sections())

    def clean(self) -> dict[str, Any]:
        """What the service takes, with the boxes gathered into `limits` and `for_lots`."""
        data = self.cleaned_data
        if "seen" in data:
            data["edited_version"] = data.pop("seen")
        data["limits"] = self._gathered(EACH, data.get("rule", ""))
        least, table, source = (data.pop(name, None) for name in _LOT_TERMS)
        if not (limits := self._gathered(LOT, Rule.SIMPLE)):
            return data
        try:
            terms = specifying.LotTerms(limits, read_k_table(table or ""), source or "", least or 0)
        except Unreadable as error:
            raise forms.ValidationError({"k_table": str(error)}) from None
        problem = specifying.problem_with_lot_terms(terms, data.get("rule", ""))
        if problem and problem[0] not in self.errors:
            self.add_error(*problem)
        return {**data, "for_lots": terms}

    def _gathered(self, kind: str, rule: str) -> dict[str, dict[str, Limits]]:
        gathered: dict[str, dict[str, Limits]] = {}
        for method, output in _results():
            names = _field_names(method, output, kind)
            limits = Limits(*(self.cleaned_data.pop(name, "") for name in names))
            if limits != Limits():
                gathered.setdefault(method.id, {})[output.key] = limits
                if problem := specifying.problem_with(limits, output, rule):
                    self.add_error(names[0 if limits.minimum else 1], problem)
        return gathered


def _limit_field(output: Output, label: str) -> NumberField:
    unit = output.unit
    field = result_field(unit, label=label, required=False, signed=output.signed)
    field.read = partial(specifying.read_limit, unit=unit, plausible=_plausible(unit))
    return field


def _results() -> Iterator[tuple[Method, Output]]:
    return ((method, output) for method in methods().values() for output in method.results)


def _field_names(method: Method, output: Output, kind: str) -> list[str]:
    return [f"{kind}{method.id}-{output.key}-{side}" for side in SIDES]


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
