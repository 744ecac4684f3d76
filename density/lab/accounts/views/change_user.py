"""The page on which one person hands a shared tablet to the next."""

from typing import Any

from django import forms
from django.contrib.auth.views import LoginView
from django.http import HttpResponse

from density.lab.access import LabRequest, role_required
from density.lab.accounts.forms import SignInForm
from density.lab.models import Role, User


class ChangeUserForm(SignInForm):
    """Signing in, with a name to press in place of a user name to type."""

    error_messages = {
        **SignInForm.error_messages,
        "invalid_login": "This is not that person's password. A manager can set a new one.",
    }

    def __init__(self, request: LabRequest, **options: Any) -> None:
        super().__init__(request, **options)
        others = User.objects.filter(is_active=True).exclude(pk=request.user.pk).order_by("name")
        choices = [(person.username, person.name) for person in others]
        self.fields["username"] = forms.ChoiceField(
            label="Who is next?",
            choices=choices,
            initial=choices[0][0] if len(choices) == 1 else None,
            widget=forms.RadioSelect,
            error_messages={"required": "Choose your name."},
        )
        first_to_fill = "password" if len(choices) == 1 else "username"
        self.fields[first_to_fill].widget.attrs["autofocus"] = True


_sign_in = LoginView.as_view(
    form_class=ChangeUserForm, template_name="lab/accounts/change_user.html"
)


@role_required(Role.TECHNICIAN)  # it shows user names, which a viewer is not told
def change_user(request: LabRequest) -> HttpResponse:
    return _sign_in(request)  # type: ignore[return-value]
