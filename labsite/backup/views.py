"""A manager's pages for backups, and for what a restore lost."""

from django import forms
from django.contrib import messages
from django.http import FileResponse, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from density.core.tasks.models import Task
from density.lab import audit, numbering
from density.lab.access import LabRequest, role_required
from density.lab.accounts import passwords
from density.lab.models import Restore, Role
from density.ui import progress
from density.ui.fields import password_field
from density.ui.forms import ReasonForm
from density.ui.pages import form_page, is_valid_post, refusal_shown_on
from density.ui.unsaved_forms import form_data
from labsite.health import checks

from . import automatic, download, folders, lost_work, making, second_place


class DownloadForm(forms.Form):
    password = password_field(help_text="It is asked for because the file holds the lab’s keys.")


class SecondPlaceForm(forms.Form):
    folder = forms.CharField(
        label="Folder on the server",
        max_length=400,
        required=False,
        help_text=r"Its whole path, such as E:\Backups or /mnt/backups. Blank means none.",
    )
    password = password_field(help_text="It is asked for because backups hold the lab’s keys.")


@role_required(Role.MANAGER)
def backups(request: LabRequest) -> HttpResponseBase:
    if task := progress.asked_for(request, automatic.back_up):
        return _after_backing_up(request, task)
    form = DownloadForm(request.POST or None)
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            passwords.require_password(request.user, form.cleaned_data["password"])
            audit.log(request.user, request.lab, "asked-for-backup")
            return FileResponse(download.make(), as_attachment=True, filename=making.file_name())
    kept = folders.automatic_backups(folders.local_folder())
    context = {
        "form": form,
        "checks": [checks.last_backup(request.lab), checks.second_place(request.lab)],
        "folder": folders.local_folder(),
        "kept": [(file.name, file.stat().st_size) for file in kept],
    }
    return render(request, "labsite/backup.html", context)


@role_required(Role.MANAGER)
@require_POST
def back_up_now(request: LabRequest) -> HttpResponse:
    return _back_up(request)


def _back_up(request: LabRequest) -> HttpResponse:
    new = automatic.back_up.build("Backing up", even_if_recent=True)
    return redirect(progress.start(request, new, reverse("backup")))


def _after_backing_up(request: LabRequest, task: Task) -> HttpResponse:
    if elsewhere := progress.unless_finished(request, task):
        return elsewhere
    # A failure shows on the page itself.
    if not task.has_failed and "copy_problem" not in task.result:
        messages.success(request, "The backup is made, and it restores.")
    return redirect("backup")


@role_required(Role.MANAGER)
def choose_second_place(request: LabRequest) -> HttpResponse:
    form = SecondPlaceForm(form_data(request), initial={"folder": request.lab.backup_folder})
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            second_place.choose(by=request.user, **form.cleaned_data)
            return _back_up(request)
    intro = (
        "Each day’s backup is copied there, so that one failed disk, fire or theft cannot take "
        "everything. Use a USB drive, or a folder on another computer. Keep it locked up."
    )
    return form_page(request, form, "Second place for backups", back=reverse("backup"), intro=intro)


@role_required(Role.MANAGER)
def after_restore(request: LabRequest, pk: int) -> HttpResponse:
    restore, form = get_object_or_404(Restore, pk=pk), ReasonForm(form_data(request))
    form.fields["reason"].label = "What was redone"
    if is_valid_post(request, form):
        with refusal_shown_on(form):
            lost_work.close(by=request.user, restore=restore, reason=form.cleaned_data["reason"])
            messages.success(request, "It is recorded that the lost work has been redone.")
            return redirect("today")
    numbers = [
        {
            "kind": numbering.KINDS[series.partition("-")[0]],
            "lost": each["given"] > each["kept"],
            "first_lost": numbering.format_number(series, each["kept"] + 1),
            "last_lost": numbering.format_number(series, each["given"]),
            "next": numbering.format_number(series, each["next"]),
        }
        for series, each in sorted(restore.numbers.items())
    ]
    context = {"restore": restore, "form": form, "numbers": numbers}
    return render(request, "labsite/after_restore.html", context)
