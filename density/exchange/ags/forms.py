"""Finding density requests, and choosing a method for them."""

from typing import Any

import django_filters
from django import forms
from django.db.models import QuerySet

from density.lab.method_settings import methods_in_use
from density.lab.models import Lab
from density.ui.lists import SearchFilterSet

from .assigning import NOT_FOR_THIS_LAB
from .progress import Progress


class RequestSearch(SearchFilterSet):
    searched = (
        "schedule",
        "requested_test__asked_as",
        "requested_test__sample__number",
        "requested_test__sample__reference",
        "requested_test__sample__location",
    )
    stage = django_filters.ChoiceFilter(label="Show", choices=Progress.choices, empty_label="All")


def _method_choices(lab: Lab, sent: str) -> list[tuple[str, str]]:
    offered = [
        (method.id, f"{method.name}: {method.title}") for method in methods_in_use(lab, [sent])
    ]
    return [("", "Choose a method…"), *offered, (Progress.DECLINED.value, NOT_FOR_THIS_LAB)]


class AssignForm(forms.Form):
    """Chooses a method for the ticked requests, or with `all` for each that still needs one."""

    method = forms.ChoiceField(error_messages={"required": "Choose a method."})
    all = forms.BooleanField(required=False)

    def __init__(self, data: Any, lab: Lab, offered: QuerySet[Any]) -> None:
        super().__init__(data)
        method: Any = self.fields["method"]
        method.choices = _method_choices(lab, self["method"].value())
        self.offered = offered
        gone = "One of those is no longer in this list. Tick them again."
        self.fields["requests"] = forms.ModelMultipleChoiceField(
            offered, required=False, error_messages={"invalid_choice": gone}
        )

    def clean(self) -> None:
        cleaned = self.cleaned_data
        if cleaned.get("all"):
            cleaned["requests"] = self.offered.filter(stage=Progress.UNASSIGNED)
        elif "requests" in cleaned and not cleaned["requests"]:
            self.add_error("requests", "Tick the requests that this is for.")
