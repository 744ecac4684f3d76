"""The forms for the first run and the lab's settings."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any
from zoneinfo import available_timezones

from django import forms

from density.core.refusals import Refused
from density.core.transactions import write_transaction
from density.methods.catalogue import methods
from density.methods.declaration import Limit, Method
from density.methods.rounding import with_decimal_mark
from density.ui.fields import NumberField, method_field, option_field, reason_field, textarea
from density.ui.forms import FormGroup, model_values

from . import numbering, profile
from .accounts import people
from .accounts.forms import FirstSupervisorForm, PasswordForm
from .method_settings import all_limits, designations, lab_options, repeatability
from .models import Lab, Logo, Role, User

LOGO_BYTES = 5 * 2**20
IN_THOUSANDS = ("g", "kg/m³")  # the units in which a limit of 2,000 could be read two ways


def _zones() -> list[tuple[str, str]]:
    names = sorted(name for name in available_timezones() if "/" in name or name == "UTC")
    return [("", "Choose…"), *((name, name.replace("_", " ")) for name in names)]


class LabForm(forms.ModelForm):  # type: ignore[type-arg]
    time_zone = forms.ChoiceField(choices=_zones, widget=forms.Select({"data-guess-zone": ""}))

    class Meta:
        model = Lab
        fields = ["name", "address", "time_zone", "decimal_mark", "self_approval"]
        widgets = {"address": textarea(3), "accreditation": textarea(2)}


class SettingsForm(LabForm):
    new_logo = forms.FileField(label="Logo", required=False, help_text="PNG or JPEG, up to 5 MB.")
    remove_logo = forms.BooleanField(label="Remove the present logo", required=False)
    field_order = ["name", "address", "contact", "new_logo", "remove_logo"]

    class Meta(LabForm.Meta):
        fields = [
            "name", "address", "contact", "accreditation",
            "time_zone", "decimal_mark", "paper", "self_approval",
            "enforce_authorisation", "print_uncertainty", "type_twice", "idle_minutes",
            "turnaround_days",
        ]  # fmt: skip

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["turnaround_days"].required = False
        if not self.instance.logo_id:
            del self.fields["remove_logo"]

    def clean_turnaround_days(self) -> int:
        days = self.cleaned_data["turnaround_days"]
        return int(self.instance.turnaround_days if days is None else days)

    def clean_new_logo(self) -> Logo | None:
        if not (upload := self.cleaned_data["new_logo"]):
            return None
        if upload.size > LOGO_BYTES:
            raise forms.ValidationError("This file is over 5 MB. Use a smaller picture.")
        try:
            return profile.read_logo(upload)
        except Refused as refusal:
            raise forms.ValidationError(str(refusal)) from None

    def details(self) -> dict[str, Any]:
        """The values to save, with the logo only if it was replaced or removed."""
        logo = self.cleaned_data["new_logo"]
        changed = logo or self.cleaned_data.get("remove_logo")
        return model_values(self) | ({"logo": logo} if changed else {})


@dataclass(frozen=True)
class MethodSection:
    """The fields that belong to one method alone."""

    method: Method
    is_hidden: bool
    choices: list[forms.BoundField]
    limits: list[forms.BoundField]
    repeatability: list[forms.BoundField]

    @property
    def has_errors(self) -> bool:
        return any(field.errors for field in (*self.choices, *self.limits, *self.repeatability))


def _users_of(limit: Limit) -> list[Method]:
    return [method for method in methods().values() if limit in method.limits]


class MethodSettingsForm(forms.Form):
    """The methods that are hidden, and the options, designations, limits and repeatability."""

    def __init__(self, data: Any, lab: Lab) -> None:
        super().__init__(data)
        self.lab, self.mark = lab, lab.decimal_mark
        self.fields["hidden"] = forms.MultipleChoiceField(
            label="Hide these methods",
            choices=[
                (m.id, with_decimal_mark(f"{m.name}: {m.title}", self.mark))
                for m in methods().values()
            ],
            initial=lab.hidden_methods,
            widget=forms.CheckboxSelectMultiple,
            required=False,
        )
        for limit in all_limits().values():
            self._add_limit(limit)
        for method in methods().values():
            self._add_choices(method)
            self._add_repeatability(method)

    def _add_limit(self, limit: Limit) -> None:
        users = [method.name for method in _users_of(limit)]
        whose = "" if len(users) == 1 else f"{', '.join(users) or 'Any method'}. "
        self.fields[limit.key] = NumberField(
            label=with_decimal_mark(limit.label, self.mark),
            unit=limit.unit,
            plausible=99999 if limit.unit in IN_THOUSANDS else 0,
            help_text=f"{whose}Blank means {with_decimal_mark(limit.default, self.mark)}.",
            initial=with_decimal_mark(self.lab.limits.get(limit.key, limit.default), self.mark),
            required=False,
        )

    def _add_choices(self, method: Method) -> None:
        chosen = lab_options(self.lab, method)
        for option in (option for option in method.options if option.lab_setting):
            name = f"{method.id}.{option.key}"
            self.fields[name] = option_field(option, self.mark)
            self.initial[name] = chosen[option.key]
        for key, standard in designations(method).items() if method.designation_is_open else ():
            self.fields[f"{method.id}.{key}"] = forms.CharField(
                label=f"Your designation for “{standard}”",
                help_text="Such as its edition, or your own procedure. It prints first.",
                initial=self.lab.method_settings.get(method.id, {}).get(key),
                max_length=100,
                required=False,
            )

    def _add_repeatability(self, method: Method) -> None:
        deviations = repeatability(self.lab, method)
        for output in (output for output in method.results if not output.borrows):
            self.fields[f"{method.id}.repeatability.{output.key}"] = NumberField(
                label=with_decimal_mark(output.label, self.mark),
                unit=output.unit,
                initial=with_decimal_mark(deviations.get(output.key, ""), self.mark),
                required=False,
            )

    def sections(self) -> Iterator[MethodSection]:
        for method in methods().values():
            own = [field for field in self if field.name.startswith(f"{method.id}.")]
            yield MethodSection(
                method,
                method.id in self.lab.hidden_methods,
                [field for field in own if ".repeatability." not in field.name],
                [self[limit.key] for limit in method.limits if len(_users_of(limit)) == 1],
                [field for field in own if ".repeatability." in field.name],
            )

    def shared_limits(self) -> list[forms.BoundField]:
        return [self[key] for key, limit in all_limits().items() if len(_users_of(limit)) != 1]

    def shared_limits_have_errors(self) -> bool:
        return any(field.errors for field in self.shared_limits())

    def clean(self) -> None:
        for name in (name for name in self.fields if ".repeatability." in name):
            if Fraction(self.cleaned_data.get(name) or 1) == 0:
                self.add_error(name, "No test repeats perfectly. Leave it blank if unknown.")
        limits = all_limits()
        for low in (key for key in limits if key.endswith("_low")):
            high = low.removesuffix("low") + "high"
            least, most = (self.cleaned_data.get(k) or limits[k].default for k in (low, high))
            if not self.has_error(high) and Fraction(least) >= Fraction(most):
                self.add_error(high, f"This must be more than the lower limit, {least}.")

    def limits(self) -> dict[str, str]:
        return {key: self.cleaned_data[key] for key in all_limits()}

    def settings(self) -> dict[str, dict[str, str]]:
        by_method: dict[str, dict[str, str]] = {}
        for name, value in self.cleaned_data.items():
            method_id, _, key = name.partition(".")
            if key:
                by_method.setdefault(method_id, {})[key] = value
        return by_method


class NextNumbersForm(forms.Form):
    def __init__(self, data: Any, lab: Lab) -> None:
        super().__init__(data)
        for letter, serial in numbering.next_serials(lab).items():
            number = numbering.format_number(numbering.current_series(letter, lab), serial)
            self.fields[letter] = forms.IntegerField(
                label=f"Next {numbering.KINDS[letter]}",
                help_text=f"It is now {number}.",
                initial=serial,
                required=False,
                show_hidden_initial=True,  # others may take numbers while this page is open
                min_value=1,
                max_value=9_999_999,
            )
        self.fields["reason"] = reason_field()

    def changed_serials(self) -> dict[str, int]:
        changed = (key for key in numbering.KINDS if key in self.changed_data)
        return {key: self.cleaned_data[key] for key in changed if self.cleaned_data[key]}


class FirstRunForm(LabForm, PasswordForm):
    full_name = forms.CharField(
        label="Your full name", max_length=120, help_text="As certificates print it."
    )
    username = forms.CharField(
        label="Your user name",
        max_length=60,
        validators=User._meta.get_field("username").validators,
        widget=forms.TextInput({"data-user-name-from": "full_name"}),
    )
    field_order = [*LabForm.Meta.fields, "full_name", "username"]

    def __init__(self, data: Any) -> None:
        super().__init__(data)
        self.fields["first_test"] = method_field(
            "Which test will you do first?", methods().values(), ".", blank="Choose later"
        )
        self.fields["address"].widget = textarea(2)
        self.fields["name"].widget.attrs["autofocus"] = not self.is_bound

    def clean_username(self) -> str:
        return User.normalize_username(str(self.cleaned_data["username"]))


class NewLabForms(FormGroup):
    """The lab, its manager and, unless that part is left blank, a supervisor."""

    def __init__(self, data: Any) -> None:
        self.lab = FirstRunForm(data)
        self.supervisor = FirstSupervisorForm(data, taken=self.lab["username"].value() or "")
        super().__init__(self.lab, self.supervisor)

    @write_transaction()
    def set_up(self) -> User:
        cleaned = self.lab.cleaned_data
        manager = profile.set_up(
            details=model_values(self.lab),
            username=cleaned["username"],
            name=cleaned["full_name"],
            password=cleaned["password"],
        )
        if self.supervisor.has_changed():
            details = {**model_values(self.supervisor), "role": Role.SUPERVISOR}
            password = self.supervisor.cleaned_data["password"]
            people.add(by=manager, details=details, password=password)
        return manager
