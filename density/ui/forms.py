"""Base forms that several apps use."""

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


class ReasonForm(forms.Form):
    reason = reason_field()
