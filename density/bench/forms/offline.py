"""The form in which a device delivers an entry that it had to keep."""

from django import forms

from density.bench.models import Run
from density.equipment.models import Instrument


class DeliveryForm(forms.Form):
    user = forms.IntegerField()
    run = forms.ModelChoiceField(Run.objects.all(), to_field_name="number")
    box = forms.RegexField(r"^d[0-9]{1,4}-\w{1,40}\Z")
    text = forms.CharField(required=False, strip=False)
    reason = forms.CharField(required=False, max_length=500)
    seen = forms.IntegerField(min_value=0)
    balance = forms.ModelChoiceField(Instrument.objects.all(), required=False)
    twice = forms.BooleanField(required=False)  # the device asked for it a second time
    weighed_again = forms.BooleanField(required=False)
    age = forms.IntegerField(max_value=10**9)  # seconds, so that a wrong clock does not matter
