"""The form for a reference density that the client supplies."""

from django import forms

from density.ui.fields import NumberField, idempotency_key_field

from .references import SuppliedFigures


class SuppliedReferenceForm(forms.Form):
    material = forms.CharField(
        max_length=120, help_text="How a technician will tell it from the others."
    )
    max_dry_density = NumberField(label="Maximum dry density", unit="kg/m³", plausible=9999)
    optimum_moisture = NumberField(unit="%", required=False)
    is_corrected = forms.BooleanField(label="The maximum is corrected for oversize", required=False)
    source = forms.CharField(
        max_length=200,
        help_text="The method and effort, the laboratory and its report number. This is printed.",
    )
    once = idempotency_key_field()

    def figures(self) -> SuppliedFigures:
        return SuppliedFigures(**{k: v for k, v in self.cleaned_data.items() if k != "once"})
