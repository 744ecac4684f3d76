"""The parts that the forms of every app are made of."""

import hashlib
from collections.abc import Mapping
from functools import partial
from typing import Any
from uuid import uuid4

from django import forms
from django.forms.utils import flatatt
from django.utils.html import format_html
from django.utils.safestring import SafeString

from density.methods.declaration import Option
from density.methods.rounding import with_decimal_mark
from density.methods.typed import Unreadable, read_number


class NumberInput(forms.TextInput):
    """Text with its unit beside it. A browser's number input changes when it is scrolled over."""

    def __init__(self, unit: str = "", attrs: Mapping[str, Any] | None = None) -> None:
        super().__init__({"inputmode": "decimal", "autocomplete": "off", **(attrs or {})})
        self.unit = unit

    def render(self, *args: Any, **kwargs: Any) -> SafeString:
        unit = self.unit and format_html('<span class="input-group-text">{}</span>', self.unit)
        box = super().render(*args, **kwargs)
        return format_html('<div class="input-group number">{}{}</div>', box, unit)


class QuickHiddenInput(forms.HiddenInput):
    """The same markup, without the three templates that Django would draw it with."""

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        rest = flatatt({**self.attrs, **(attrs or {})})
        text = self.format_value(value) or ""
        return format_html('<input type="hidden" name="{}" value="{}"{}>', name, text, rest)


class NumberField(forms.CharField):
    """Cleans to the digits that were typed, with a decimal point. Blank stays blank."""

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
            return self.read(text) if text else ""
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


def lines(rows: int) -> forms.Textarea:
    return forms.Textarea({"rows": rows})


def reason_field(label: str = "Reason", *, required: bool = True) -> forms.CharField:
    return forms.CharField(label=label, max_length=500, required=required)


def password_field(
    label: str = "Your password", *, autocomplete: str = "current-password", **more: Any
) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": autocomplete})
    return forms.CharField(label=label, strip=False, max_length=200, widget=widget, **more)


def once_field() -> forms.UUIDField:
    """Identifies one showing of a form, so that a double click makes one record."""
    return forms.UUIDField(initial=uuid4, required=False, widget=forms.HiddenInput)


def token_for(key: str) -> str:
    """A short name for a key of any length, to use in a form or an address."""
    return hashlib.sha256(key.encode()).hexdigest()[:16]


def option_field(option: Option, mark: str) -> forms.ChoiceField:
    return forms.ChoiceField(
        label=with_decimal_mark(option.label, mark),
        choices=[(c.value, with_decimal_mark(c.label, mark)) for c in option.choices],
        initial=option.choices[0].value,
        help_text=with_decimal_mark(option.help, mark),
        widget=forms.RadioSelect,
    )


def model_values(form: "forms.ModelForm[Any]") -> dict[str, Any]:
    """The cleaned values of a model form's own fields, to hand to a service."""
    names = [name for name in form._meta.fields or () if name in form.fields]
    return {name: form.cleaned_data[name] for name in names}


class EditForm(forms.ModelForm):  # type: ignore[type-arg]
    """It saves only the boxes that were changed on it, so a stale page undoes no one's work."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in self._meta.fields or () if self.instance.pk else ():
            self.fields[name].show_hidden_initial = True

    def changed_values(self) -> dict[str, Any]:
        return {
            name: value
            for name, value in model_values(self).items()
            if name in self.changed_data or self.add_initial_prefix(name) not in self.data
        }


class ReasonForm(forms.Form):
    reason = reason_field()
