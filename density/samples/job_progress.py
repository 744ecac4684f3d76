"""How far jobs have got, from the stages of their requested tests. It only reads."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date

from django.db import models
from django.db.models import Count, Min, Q, QuerySet
from django.db.models.functions import Coalesce

from density.core.expressions import unindexed_id

from .models import OUTSTANDING, Job, Project, RequestedTest, Stage


class JobState(models.TextChoices):
    BOOKED_IN = "booked-in", "Booked in"
    UNDER_WAY = "under-way", "Under way"
    TO_SIGN = "to-sign", "To sign"
    FINISHED = "finished", "Finished"
    CANCELLED = "cancelled", "Cancelled"


@dataclass
class Progress:
    stages: Counter[str] = field(default_factory=Counter)
    next_due: date | None = None  # the earliest deadline of a test that is outstanding

    @property
    def done(self) -> int:
        return self.stages[Stage.DONE]

    @property
    def total(self) -> int:
        """Its tests, but for the cancelled."""
        return self.stages.total() - self.stages[Stage.CANCELLED]

    @property
    def state(self) -> JobState:
        if not self.total:
            return JobState.CANCELLED if self.stages else JobState.BOOKED_IN
        if self.done == self.total:
            return JobState.FINISHED
        if self.done + self.stages[Stage.TO_SIGN] == self.total:
            return JobState.TO_SIGN
        if self.stages[Stage.TO_START] + self.stages[Stage.NEEDS_METHOD] == self.total:
            return JobState.BOOKED_IN
        return JobState.UNDER_WAY

    def is_late(self, today: date) -> bool:
        return (self.next_due or today) < today


def outstanding_tests() -> QuerySet[RequestedTest]:
    """The tests that are neither done nor cancelled. Each has `due`: its own date, or its job's."""
    tests = RequestedTest.objects.filter(stage__in=OUTSTANDING)
    return tests.annotate(due=Coalesce("due_on", "sample__job__due_on"))


def count_outstanding(project: Project) -> int:
    # Through the index by project, SQLite would read its finished tests too.
    tests = outstanding_tests().alias(of_project=unindexed_id("sample__project"))
    return tests.filter(of_project=project.pk).count()


def open_jobs() -> QuerySet[Job]:
    return Job.objects.filter(pk__in=outstanding_tests().values("sample__job"))


def open_then_newest(project: Project, most: int) -> list[Job]:
    """Some of a project's jobs: those still open, soonest due first, and then the newest."""
    unfinished = open_jobs().alias(of_project=unindexed_id("project")).filter(of_project=project.pk)
    jobs = [*unfinished.order_by("due_on", "pk")[:most], *project.jobs.order_by("-pk")[:most]]
    return list(dict.fromkeys(jobs))[:most]


def late_jobs(today: date) -> QuerySet[Job]:
    """The jobs that have an outstanding test past its due date."""
    late = outstanding_tests().filter(Q(due__lt=today))
    return Job.objects.filter(pk__in=late.values("sample__job"))


def progress_of(jobs: Iterable[Job]) -> defaultdict[int, Progress]:
    """The progress of each of these jobs, by its id, in one query."""
    tests = RequestedTest.objects.filter(sample__job__in=[job.pk for job in jobs]).order_by()
    rows = tests.values_list("sample__job", "stage").annotate(
        count=Count("pk"), due=Min(Coalesce("due_on", "sample__job__due_on"))
    )
    found: defaultdict[int, Progress] = defaultdict(Progress)
    for job_id, stage, count, due in rows:
        progress = found[job_id]
        progress.stages[stage] = count
        if stage in OUTSTANDING:
            progress.next_due = min(due, progress.next_due or due)
    return found
