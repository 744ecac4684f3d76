"""Choosing a batch's samples: the filter by job, project or words, and the list to tick."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django import forms

from density.bench.queries.samples_on_offer import Offer
from density.samples.job_progress import open_jobs
from density.samples.models import Job, Project, Sample
from density.ui.lists import SearchFilterSet

NO_JOB = "none"  # in place of a job's number, for the samples that are in no job
MAX_JOBS_OFFERED = 100


class SampleSearch(SearchFilterSet):
    searched = ("number", "reference", "location", "description")


class SampleFilterForm(forms.Form):
    """Its fields take any job's number and any project's code, though it lists only open jobs."""

    job = forms.CharField(required=False, widget=forms.Select)
    project = forms.CharField(required=False, widget=forms.Select)
    q = forms.CharField(label="Search", required=False, max_length=200)

    def __init__(self, source: Mapping[str, Any]) -> None:
        super().__init__({name: source.get(name) or "" for name in self.base_fields})
        self.full_clean()

    def clean_job(self) -> Job | str:
        number = self.cleaned_data["job"]
        if number in ("", NO_JOB):
            return str(number)
        if job := Job.objects.filter(number=number.upper()).first():
            return job
        raise forms.ValidationError(f"There is no job “{number}”. Choose one from the list.")

    def clean_project(self) -> Project | None:
        if not (code := self.cleaned_data["project"]):
            return None
        if project := Project.objects.filter(code=code).first():
            return project
        raise forms.ValidationError(f"There is no project “{code}”. Choose one from the list.")

    @property
    def chosen_job(self) -> Job | None:
        job = self.cleaned_data.get("job")
        return job if isinstance(job, Job) else None

    def lookups(self) -> dict[str, object]:
        """What a sample must match."""
        lookups: dict[str, object] = {}
        if self.cleaned_data.get("job"):
            lookups["job"] = self.chosen_job
        if project := self.cleaned_data.get("project"):
            lookups["project"] = project
        if words := self.cleaned_data.get("q"):
            search = SampleSearch({"q": words}, Sample.objects.all())  # type: ignore[no-untyped-call]
            lookups["pk__in"] = search.qs.values("pk")
        return lookups

    def query(self) -> dict[str, str]:
        """The parameters that narrow another page in the same way."""
        return {name: text for name, text in self.data.items() if text}

    def shown_fields(self) -> list[forms.BoundField]:
        """The search box, and the lists that offer a choice, with their choices."""
        jobs = [*open_jobs().select_related("project").order_by("-pk")[:MAX_JOBS_OFFERED]]
        if self.chosen_job and self.chosen_job not in jobs:
            jobs.append(self.chosen_job)
        projects = Project.objects.all()
        self.fields["job"].widget.choices = [
            ("", "All"),
            *((job.number, f"{job} ({job.project.code})") for job in jobs),
            (NO_JOB, "In no job"),
        ]
        self.fields["project"].widget.choices = [
            ("", "All"),
            *((project.code, str(project)) for project in projects),
        ]
        has_choice = {"job": bool(jobs), "project": len(projects) > 1, "q": True}
        return [field for field in self if has_choice[field.name] or field.errors]


@dataclass(frozen=True)
class PickerRow:
    offer: Offer
    is_ticked: bool


def picker_rows(
    offers: Sequence[Offer], ticked: Sequence[object], in_view: int
) -> tuple[list[PickerRow], list[PickerRow]]:
    """The rows that are in view, and those that are folded away. A tick is never hidden."""
    values = set(map(str, ticked))
    shown, folded = [], []
    for place, offer in enumerate(offers):
        row = PickerRow(offer, str(offer.sample.pk) in values)
        if row.is_ticked or place < in_view:
            shown.append(row)
        else:
            folded.append(row)
    return shown, folded
