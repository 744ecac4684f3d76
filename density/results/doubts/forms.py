"""The forms that let a certificate stand, and close a recall."""

from django import forms

from density.ui.fields import textarea


class StandsForm(forms.Form):
    seen = forms.CharField(widget=forms.HiddenInput)
    reason = forms.CharField(label="Why it can be relied on", max_length=2000, widget=textarea(3))


class ConclusionForm(forms.Form):
    text = forms.CharField(
        label="What was found, and what was done",
        max_length=2000,
        widget=textarea(3),
        help_text="This is your decision that every current certificate here stands, bar any that "
        "is being amended or that you took part in.",
    )
