"""The Today page."""

from dataclasses import dataclass
from datetime import date

from django.db.models import F, Min, Q
from django.http import HttpResponse
from django.shortcuts import render

from density.bench.forms.sample_picker import NO_JOB
from density.bench.models import Run, Timer
from density.bench.queries.not_started import untested_samples, waiting_groups
from density.bench.queries.open_work import open_work
from density.bench.services.batches import MAX_SAMPLES
from density.bench.services.lifecycle import review_queue
from density.equipment.queries import falling_due
from density.equipment.services.logbook import open_recalls
from density.lab.access import LabRequest
from density.lab.method_settings import methods_in_use
from density.lab.models import Lab, User
from density.samples.job_progress import Progress, outstanding_tests, progress_of
from density.samples.models import Job, Sample
from density.ui.progress import left_to_come_back_to

ROWS = 4  # of each list, so that the page fits a screen
MAX_LATE_NAMED = 12
MAX_TO_SIGN_NAMED = 1
MAX_TIMERS = 300


@dataclass(frozen=True)
class LateJobs:
    first: list[tuple[Job, Progress]]  # the longest overdue first
    count: int


def today(request: LabRequest) -> HttpResponse:
    user, day = request.user, request.lab.today()
    context = {
        "today": day,
        "rows": ROWS,
        "tasks": left_to_come_back_to(request),
        "first_steps": None if Run.objects.exists() else _first_steps(request.lab),
        "late": _late_jobs(day),
        "timers": _timers(),
        "work": open_work(user, request.lab),
        **_not_started(user),
    }
    if user.can_approve:
        queue = review_queue()
        count = queue.count()
        context |= {
            "to_sign": count,
            "more_to_sign": count - MAX_TO_SIGN_NAMED,
            "oldest_to_sign": queue.select_related("sample")[:MAX_TO_SIGN_NAMED],
            "falling_due": falling_due(day),
            "recalls": open_recalls(),
        }
    return render(request, "bench/today.html", context)


def _late_jobs(day: date) -> LateJobs:
    tests = outstanding_tests().filter(Q(due__lt=day)).values_list("sample__job")
    overdue = tests.annotate(since=Min("due")).order_by("since", "sample__job")
    ids = [job_id for job_id, _ in overdue if job_id]
    named = ids[:MAX_LATE_NAMED]
    jobs = Job.objects.select_related("project__client").in_bulk(named)
    progress = progress_of(jobs.values())
    return LateJobs([(jobs[pk], progress[pk]) for pk in named], len(ids))


def _not_started(user: User) -> dict[str, object]:
    groups = waiting_groups(user)
    untested = untested_samples(ROWS)
    return {
        "waiting": groups[:ROWS],
        "more_waiting": len(groups) > ROWS,
        "untested": untested,
        "untested_rows": untested.newest[: max(ROWS - len(groups), 0)],
        "batch_size": MAX_SAMPLES,
        "no_job": NO_JOB,
    }


def _timers() -> list[list[Timer]]:
    """The running timers, the next due first. Those that a batch started together share a line."""
    running = Timer.objects.filter(stopped_at=None).select_related("run__sample", "run__batch")
    lines: dict[object, list[Timer]] = {}
    for timer in running.order_by(F("due_at").asc(nulls_last=True), "pk")[:MAX_TIMERS]:
        minute = timer.started_at.replace(second=0, microsecond=0)
        owner = timer.run.batch or timer.run
        lines.setdefault((owner, timer.key, timer.beaker, minute), []).append(timer)
    return list(lines.values())


def _first_steps(lab: Lab) -> dict[str, object]:
    return {
        "methods": methods_in_use(lab),
        "needs_second_person": not lab.self_approval and User.objects.count() == 1,
        "sample": Sample.objects.filter(void_reason="").order_by("pk").first(),
    }
