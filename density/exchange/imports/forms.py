"""The forms that take a file or pasted cells, for either import."""

from django import forms
from django.core.files.uploadedfile import UploadedFile

from density.exchange.tables import require_within_size_limit
from density.samples.models import Project

from .samples.forms import PASTED


class SourceForm(forms.Form):
    file = forms.FileField(
        label="A file",
        required=False,
        allow_empty_file=True,
        help_text="CSV, XLSX, AGS4 or AGS3, up to 10 MB.",
    )
    pasted = forms.CharField(
        label="Or cells pasted from a spreadsheet",
        required=False,
        strip=False,  # a leading tab is an empty cell
        widget=forms.Textarea({"rows": 6, "wrap": "off", "spellcheck": "false"}),
        help_text="Copy the row of headings too.",
    )

    def clean(self) -> None:
        super().clean()
        file = self.cleaned_data.get("file")
        pasted = self.cleaned_data.get("pasted", "").strip()
        if file and pasted:
            self.add_error("pasted", "Clear this and choose the file again, or use these alone.")
        elif not (file or pasted or self.has_error("file") or self.has_error("pasted")):
            self.add_error("file", "Choose a file, or paste some cells.")

    def source(self) -> tuple[str, bytes]:
        """The name and the content of the file, or of the pasted cells."""
        file: UploadedFile[bytes] | None = self.cleaned_data["file"]
        if not file:
            return PASTED, self.cleaned_data["pasted"].encode()
        require_within_size_limit(file.size or 0)
        return file.name or "a file", file.read()


class ProjectSourceForm(SourceForm):
    """A list of samples, and the project that they are for."""

    project = forms.ModelChoiceField(
        Project.objects.all(),
        empty_label="Choose…",
        error_messages={"required": "Choose the project that these samples are for."},
    )
