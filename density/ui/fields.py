"""Form fields and widgets that several apps use."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any
from uuid import uuid4

from django import forms

from density.methods.declaration import Method, Option
from density.methods.rounding import with_decimal_mark
from density.methods.typed import Unreadable, read_number


class NumberInput(forms.TextInput):
    """A text input for a number, with its unit beside it.

    A browser's own number input changes when it is scrolled over.
    """

    template_name = "ui/widgets/number.html"

    def __init__(self, unit: str = "", attrs: Mapping[str, Any] | None = None) -> None:
        super().__init__({"inputmode": "decimal", "autocomplete": "off", **(attrs or {})})
        self.unit = unit

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        return {**super().get_context(name, value, attrs), "unit": self.unit}


class NumberField(forms.CharField):
    """A number that cleans to its typed digits, with a decimal point. Blank stays blank."""

    def __init__(
        self, *, unit: str = "", plausible: int = 0, signed: bool = False, **kwargs: Any
    ) -> None:
        super().__init__(widget=NumberInput(unit), **kwargs)
        self.read = partial(read_number, unit=unit, plausible=plausible, signed=signed)
        if signed:  # a phone's decimal keypad has no minus
            del self.widget.attrs["inputmode"]

    def to_python(self, value: Any) -> str:
        text = super().to_python(value)
        try:
            return self.read(str(value)) if text else ""  # a balance's padding counts
        except Unreadable as error:
            raise forms.ValidationError(str(error)) from None


class DateInput(forms.DateInput):
    input_type = "date"

    def __init__(self) -> None:
        super().__init__(format="%Y-%m-%d")


class DateTimeInput(forms.DateTimeInput):
    input_type = "datetime-local"

    def __init__(self) -> None:
        super().__init__(format="%Y-%m-%dT%H:%M")


def textarea(rows: int) -> forms.Textarea:
    return forms.Textarea({"rows": rows})


def reason_field(label: str = "Reason", *, required: bool = True) -> forms.CharField:
    return forms.CharField(label=label, max_length=500, required=required)


def password_field(
    label: str = "Your password", *, autocomplete: str = "current-password", **kwargs: Any
) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": autocomplete})
    return forms.CharField(label=label, strip=False, max_length=200, widget=widget, **kwargs)


def idempotency_key_field() -> forms.UUIDField:
    """A hidden key for one showing of a form, so that a double click makes one record."""
    return forms.UUIDField(initial=uuid4, required=False, widget=forms.HiddenInput)


def method_field(
    label: str, offered: Iterable[Method], mark: str, *, blank: str
) -> forms.ChoiceField:
    """An optional choice of method. `blank` is the words for choosing none."""
    choices = [(each.id, with_decimal_mark(f"{each.name}: {each.title}", mark)) for each in offered]
    return forms.ChoiceField(label=label, choices=[("", blank), *choices], required=False)


def option_field(option: Option, mark: str) -> forms.ChoiceField:
    """Radio buttons for a method's option, worded with the lab's decimal mark."""
    return forms.ChoiceField(
        label=with_decimal_mark(option.label, mark),
        choices=[(c.value, with_decimal_mark(c.label, mark)) for c in option.choices],
        initial=option.choices[0].value,
        help_text=with_decimal_mark(option.help, mark),
        widget=forms.RadioSelect,
    )
