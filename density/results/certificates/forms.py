"""The forms that withdraw a certificate and replace the seal."""

from django import forms

from density.ui.fields import password_field
from density.ui.forms import ReasonForm


class WithdrawForm(ReasonForm):
    password = password_field()


class OwnKeyForm(forms.Form):
    file = forms.FileField(label="PKCS#12 file", help_text="It ends in .p12 or .pfx.")
    password = password_field("Its password", autocomplete="off", required=False)
