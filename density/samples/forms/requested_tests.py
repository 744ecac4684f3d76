"""The forms that request tests, and that assign, redate or cancel the ticked ones."""

from collections.abc import Collection
from typing import Any

from django import forms
from django.db.models import QuerySet

from density.lab.method_settings import methods_in_use
from density.lab.models import Lab, Role, User
from density.methods.catalogue import methods
from density.samples.models import RequestedTest, Sample
from density.ui.fields import DateInput, reason_field

NOBODY = "nobody"


def method_choices() -> list[tuple[str, str]]:
    return [(method.id, method.name) for method in methods().values()]


def _choices_in_use(lab: Lab, sent: Collection[str]) -> list[tuple[str, str]]:
    """A method that was hidden while the page was open is still taken."""
    return [(method.id, method.name) for method in methods_in_use(lab, also=sent)]


def people_who_test() -> QuerySet[User]:
    return User.objects.filter(is_active=True).exclude(role=Role.VIEWER).order_by("name")


class SamplesField(forms.ModelMultipleChoiceField):  # type: ignore[type-arg]
    def label_from_instance(self, obj: Any) -> str:
        return f"{obj.known_as} ({obj})"


class RequestForm(forms.Form):
    tests = forms.MultipleChoiceField(
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Tick the tests to request."},
    )
    assignee = forms.ModelChoiceField(
        people_who_test(), label="Assign to", required=False, empty_label="Nobody yet"
    )
    due_on = forms.DateField(label="Due", widget=DateInput, required=False)

    def __init__(self, data: Any, lab: Lab, samples: QuerySet[Sample], *, in_a_job: bool) -> None:
        super().__init__(data)
        tests: Any = self.fields["tests"]
        tests.choices = _choices_in_use(lab, self["tests"].value() or ())
        self.samples = samples
        if in_a_job:
            self.fields["due_on"].help_text = "Leave it blank for the job's due date."
        if len(samples) > 1:
            self.fields["samples"] = SamplesField(
                samples,
                required=False,
                widget=forms.CheckboxSelectMultiple,
                label="Only on these samples",
                help_text="Tick none to request the tests on every sample.",
            )

    def new_tests(self) -> list[RequestedTest]:
        cleaned = self.cleaned_data
        terms = {"assignee": cleaned["assignee"], "due_on": cleaned["due_on"]}
        return [
            RequestedTest(sample=sample, method_id=method_id, **terms)
            for sample in cleaned.get("samples") or self.samples
            for method_id in cleaned["tests"]
        ]


class TickedTestsForm(forms.Form):
    """What to do with the ticked tests. Each button has its own `action`."""

    action = forms.ChoiceField(choices=[(each, each) for each in ("change", "cancel", "reinstate")])
    tests = forms.ModelMultipleChoiceField(
        RequestedTest.objects.all(), error_messages={"required": "Tick the tests first."}
    )
    assignee = forms.ChoiceField(label="Assign to", required=False)
    due_on = forms.DateField(label="New due date", widget=DateInput, required=False)
    method_id = forms.ChoiceField(label="Method", required=False)
    reason = reason_field("Reason for cancelling", required=False)

    def __init__(self, data: Any, lab: Lab) -> None:
        super().__init__(data, auto_id="id_ticked_%s")
        method: Any = self.fields["method_id"]
        method.choices = [("", "No change"), *_choices_in_use(lab, [self["method_id"].value()])]
        self.people = {str(person.pk): person for person in people_who_test()}
        assignee: Any = self.fields["assignee"]
        assignee.choices = [("", "No change"), *self.people.items(), (NOBODY, "Nobody")]

    def clean(self) -> None:
        cleaned = self.cleaned_data
        if cleaned.get("action") == "cancel" and not cleaned.get("reason"):
            self.add_error("reason", "Say why the tests are cancelled.")
        elif cleaned.get("action") == "change" and cleaned.get("reason"):
            self.add_error("reason", "To cancel the tests, press Cancel them. Or clear the reason.")
        elif cleaned.get("action") == "change" and not self.errors and not self.details():
            self.add_error(None, "Choose a person, a due date or a method.")

    def details(self) -> dict[str, Any]:
        cleaned = self.cleaned_data
        details = {name: cleaned[name] for name in ("due_on", "method_id") if cleaned[name]}
        if cleaned["assignee"]:
            details["assignee"] = self.people.get(cleaned["assignee"])
        return details
