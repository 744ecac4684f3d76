"""Base forms that several apps use."""

from collections.abc import Iterator
from typing import Any

from django import forms

from .fields import reason_field


def model_values(form: "forms.ModelForm[Any]") -> dict[str, Any]:
    """The cleaned values of a model form's own fields, to hand to a service."""
    names = [name for name in form._meta.fields or () if name in form.fields]
    return {name: form.cleaned_data[name] for name in names}


class EditForm(forms.ModelForm):  # type: ignore[type-arg]
    """A model form that saves only the fields changed on it, so a stale page undoes no work."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            for name in self._meta.fields or ():
                self.fields[name].show_hidden_initial = True

    def changed_values(self) -> dict[str, Any]:
        return {
            name: value
            for name, value in model_values(self).items()
            if name in self.changed_data or self.add_initial_prefix(name) not in self.data
        }


class FormGroup:
    """Forms that share a page and a button, and so one list of errors."""

    def __init__(self, *parts: forms.BaseForm) -> None:
        self.parts = parts

    def __iter__(self) -> Iterator[forms.BoundField]:
        return (field for part in self.parts for field in part)

    def is_valid(self) -> bool:
        return all(part.is_valid() for part in self.parts)

    @property
    def errors(self) -> bool:
        return any(part.errors for part in self.parts)

    def non_field_errors(self) -> list[str]:
        return [str(error) for part in self.parts for error in part.non_field_errors()]

    def add_error(self, field: str | None, message: str) -> None:
        self.parts[0].add_error(field, message)


class ReasonForm(forms.Form):
    reason = reason_field()
