"""The page where a manager downloads a backup."""

import tempfile

from django import forms
from django.conf import settings
from django.http import FileResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render

from density.lab import audit
from density.lab.access import Request, needs
from density.lab.accounts import passwords
from density.lab.models import Role
from density.ui.fields import password_field
from density.ui.pages import posted, refusal_shown_on

from . import making


class DownloadForm(forms.Form):
    password = password_field(help_text="It is asked for because the file holds the lab’s keys.")


@needs(Role.MANAGER)
def download(request: Request) -> HttpResponseBase:
    form = DownloadForm(request.POST or None)
    if posted(request, form):
        with refusal_shown_on(form):
            passwords.require_own(request.user, form.cleaned_data["password"])
            audit.log(request.user, request.lab, "asked-for-backup")
            file = tempfile.TemporaryFile(dir=settings.KEY_FOLDER)  # noqa: SIM115 (the response closes it)
            making.note(making.write(file))
            file.seek(0)
            return FileResponse(file, as_attachment=True, filename=making.file_name())
    return render(request, "labsite/backup.html", {"form": form})
