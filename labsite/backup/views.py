"""The page where a manager downloads a backup."""

import tempfile

from django import forms
from django.conf import settings
from django.http import FileResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render

from density.lab import audit
from density.lab.access import LabRequest, role_required
from density.lab.accounts import passwords
from density.lab.models import Role
from density.ui.fields import password_field
from density.ui.pages import is_valid_post, refusal_shown_on

from . import making


class DownloadForm(forms.Form):
    password = password_field(help_text="It is asked for because the file holds the lab’s keys.")


@role_required(Role.MANAGER)
def download(request: LabRequest) -> HttpResponseBase:
    form = DownloadForm(request.POST or None)
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            passwords.require_password(request.user, form.cleaned_data["password"])
            audit.log(request.user, request.lab, "asked-for-backup")
            file = tempfile.TemporaryFile(dir=settings.KEY_FOLDER)  # noqa: SIM115 (the response closes it)
            making.record_backup_time(making.write(file))
            file.seek(0)
            return FileResponse(file, as_attachment=True, filename=making.file_name())
    return render(request, "labsite/backup.html", {"form": form})
