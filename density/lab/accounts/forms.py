"""The forms for people, passwords and authorisations."""

from datetime import date
from typing import Any

from django import forms
from django.contrib.auth.forms import AuthenticationForm
from django.contrib.auth.password_validation import validate_password

from density.core.refusals import Refused
from density.lab.method_settings import methods_in_use
from density.lab.models import Act, Lab, User
from density.ui.fields import DateInput, password_field, reason_field

from . import authorisations, passwords


class SignInForm(AuthenticationForm):
    def clean(self) -> dict[str, Any]:
        cleaned = super().clean()
        if person := self.get_user():
            passwords.renew_hash(person, cleaned["password"])
        return cleaned


class AuthorisationForm(forms.Form):
    basis = reason_field("On what evidence")

    def __init__(self, data: Any, person: User, lab: Lab) -> None:
        super().__init__(data)
        self.fields["basis"].help_text = "Such as a training record, or a witnessed test."
        self.acts = [act for act in Act if person.may_act_as(authorisations.LEAST_ROLE[act])]
        held = person.authorisations.filter(until__isnull=False).values_list("method_id", flat=True)
        sent = (name.rpartition(".")[0] for name in data or ())
        self.methods = methods_in_use(lab, also={*held, *sent} if lab.hidden_methods else ())
        for method in self.methods:
            for act in self.acts:
                self.fields[f"{method.id}.{act}"] = forms.DateField(
                    label=f"{method.name}: may {act} until",
                    initial=authorisations.last_day_authorised(person, act, method),
                    widget=DateInput,
                    required=False,
                )

    def rows(self) -> list[list[forms.BoundField]]:
        return [[self[f"{method.id}.{act}"] for act in self.acts] for method in self.methods]

    def last_days(self) -> dict[tuple[str, Act], date | None]:
        """By method id and act."""
        cleaned = self.cleaned_data
        return {(m.id, act): cleaned[f"{m.id}.{act}"] for m in self.methods for act in self.acts}


ROLES = (
    "A viewer reads everything and changes nothing. A technician registers samples and tests "
    "them. A supervisor also reviews and signs. A manager also looks after settings and people."
)


class PasswordForm(forms.Form):
    password = password_field(
        "Password",
        autocomplete="new-password",
        help_text="8 characters or more. It also signs certificates.",
    )
    password_again = password_field("Password, again", autocomplete="new-password")

    def clean_password(self) -> str:
        validate_password(self.cleaned_data["password"])
        return str(self.cleaned_data["password"])

    def clean_password_again(self) -> str:
        again = str(self.cleaned_data["password_again"])
        if again != self.cleaned_data.get("password", again):
            raise forms.ValidationError("The two passwords differ. Type them both again.")
        return again


class OwnPasswordForm(PasswordForm):
    old_password = password_field("Present password")
    field_order = ["old_password"]

    def __init__(self, data: Any, person: User) -> None:
        super().__init__(data)
        self.person = person
        self.fields["password"].label = "New password"

    def clean_old_password(self) -> None:
        try:
            passwords.require_password(self.person, self.cleaned_data["old_password"])
        except Refused as refusal:
            raise forms.ValidationError(str(refusal)) from None


class PersonForm(forms.ModelForm):  # type: ignore[type-arg]
    class Meta:
        model = User
        fields = ["name", "role", "is_active"]
        help_texts = {"role": ROLES}


class NewPersonForm(PasswordForm, forms.ModelForm):  # type: ignore[type-arg]
    class Meta(PersonForm.Meta):
        fields = ["name", "username", "role"]
        widgets = {"username": forms.TextInput({"data-user-name-from": "name"})}


class FirstSupervisorForm(NewPersonForm):
    """The second person of a new lab. It may be left wholly blank."""

    prefix = "supervisor"

    class Meta(NewPersonForm.Meta):
        fields = ["name", "username"]
        labels = {"name": "Their full name", "username": "Their user name"}
        widgets = {"username": forms.TextInput({"data-user-name-from": "supervisor-name"})}

    def __init__(self, data: Any, taken: str) -> None:
        super().__init__(data, empty_permitted=True, use_required_attribute=False)
        self.taken = User.normalize_username(taken.strip()).lower()
        for field in self.fields.values():
            field.error_messages["required"] = "Fill this in too, or leave their four boxes blank."
        self.fields["password"].label = "Their password"
        self.fields["password"].help_text = "Let them type it, since it signs in their name."
        self.fields["password_again"].label = "Their password, again"

    def clean_username(self) -> str:
        if (username := str(self.cleaned_data["username"])).lower() == self.taken:
            raise forms.ValidationError("This is your own user name. Give them another.")
        return username
