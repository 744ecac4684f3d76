"""The forms that register and correct a sample."""

from decimal import Decimal
from typing import Any

from django import forms
from django.db.models import Q

from density.core.transactions import write_transaction
from density.lab.method_settings import methods_in_use
from density.lab.models import Lab, User
from density.samples import register
from density.samples.models import Job, Sample
from density.ui.fields import (
    DateInput,
    DateTimeInput,
    NumberField,
    idempotency_key_field,
    method_field,
    reason_field,
)
from density.ui.forms import EditForm, model_values

from .clients import ProjectChoiceForm


class DepthField(NumberField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(unit="m", required=False, **kwargs)

    def clean(self, value: Any) -> Decimal | None:
        if not (text := super().clean(value)):
            return None
        if Decimal(text) >= 10_000:
            raise forms.ValidationError(f"{text} m is too deep. Give the depth in metres.")
        if (depth := round(Decimal(text), 2)) != Decimal(text):
            raise forms.ValidationError("Give the depth to 0.01 m: two decimals at most.")
        return depth


class SampleForm(EditForm):
    depth = DepthField(help_text="To the top. Put a range in Location.")

    class Meta:
        model = Sample
        fields = [
            "project", "reference", "location", "depth", "description", "condition",
            "received_at", "sampled_on", "sampled_by", "sampling_method", "sampled_by_lab",
        ]  # fmt: skip
        widgets = {"received_at": DateTimeInput, "sampled_on": DateInput}


class JobField(forms.ModelChoiceField):  # type: ignore[type-arg]
    def label_from_instance(self, obj: Any) -> str:
        return f"{obj} ({obj.project.code})"


class CorrectSampleForm(SampleForm):
    OFFERED = 100  # of the newest jobs

    job = JobField(None, required=False, empty_label="None", show_hidden_initial=True)
    reason = reason_field("Reason for the correction")
    field_order = ["project", "job"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        newest = list(Job.objects.order_by("-pk").values_list("pk", flat=True)[: self.OFFERED])
        if not newest:
            del self.fields["job"]
            return
        field: Any = self.fields["job"]
        offered = Job.objects.filter(Q(pk__in=newest) | Q(project=self.instance.project_id))
        field.queryset = offered.select_related("project").order_by("-pk")
        field.initial = self.instance.job_id

    def changed_values(self) -> dict[str, Any]:
        """A form that has no box for the job, as in release 0.1.0, leaves the job alone."""
        values = super().changed_values()
        if "job" in self.data and "job" in self.changed_data:
            values["job"] = self.cleaned_data["job"]
        return values


class NewSampleForm(SampleForm, ProjectChoiceForm):
    """Registers a sample, and with it a new project and client if they are needed."""

    once = idempotency_key_field()

    def offer_tests(self, lab: Lab) -> None:
        self.fields["test"] = method_field(
            "Test to start", methods_in_use(lab), lab.decimal_mark, blank="Choose on the next page"
        )

    def clean(self) -> None:
        SampleForm.clean(self)
        ProjectChoiceForm.clean(self)

    @write_transaction()
    def register(self, by: User) -> Sample:
        once = self.cleaned_data["once"]
        if once and (existing := Sample.objects.filter(once=once).first()):
            return existing
        details = {**model_values(self), "project": self.get_or_add_project(by)}
        return register.register(by=by, details=details, once=once)
