"""How far each density request has got. It is derived from the sample's runs, never stored."""

from typing import Any

from django.db import models
from django.db.models import Case, F, Func, OuterRef, QuerySet, Subquery, Value, When

from density.bench.models import Run, Status
from density.exchange.models.ags import DensityRequest
from density.samples.models import Project


class Stage(models.TextChoices):
    UNASSIGNED = "unassigned", "Needs a method"
    READY = "ready", "To start"
    STARTED = "started", "Under way"
    DONE = "done", "Done"
    DECLINED = "declined", "Not for this lab"
    CANCELLED = "cancelled", "Cancelled by the client"


def with_stage(requests: QuerySet[DensityRequest]) -> QuerySet[Any]:
    """The requests, each annotated with its `stage`.

    One run can answer several tests, such as density and absorption. The same test in a later
    schedule is a repeat, and needs a run of its own.
    """
    same_work = {"sample": OuterRef("sample"), "method_id": OuterRef("method_id")}
    runs = Run.objects.filter(**same_work).exclude(status=Status.VOIDED)
    before = DensityRequest.objects.filter(
        **same_work, test=OuterRef("test"), pk__lt=OuterRef("pk"), cancelled=False
    )
    counted = requests.alias(
        before=_count(before),
        begun=_count(runs),
        approved=_count(runs.filter(status=Status.APPROVED)),
    )
    stage = Case(
        When(cancelled=True, then=Value(Stage.CANCELLED)),
        When(declined=True, then=Value(Stage.DECLINED)),
        When(method_id="", then=Value(Stage.UNASSIGNED)),
        When(approved__gt=F("before"), then=Value(Stage.DONE)),
        When(begun__gt=F("before"), then=Value(Stage.STARTED)),
        default=Value(Stage.READY),
        output_field=models.CharField(),
    )
    return counted.annotate(stage=stage).order_by(F("due_on").asc(nulls_last=True), "sample", "pk")


def _count(rows: QuerySet[Any]) -> Subquery:
    counted = rows.order_by().values(n=Func("pk", function="COUNT"))
    return Subquery(counted, output_field=models.IntegerField())


def project_requests(project: Project) -> QuerySet[Any]:
    return with_stage(
        DensityRequest.objects.filter(sample__project=project, sample__void_reason="")
    )


def tally(requests: QuerySet[Any]) -> list[tuple[Stage, int]]:
    """How many are at each stage that has any."""
    counts = dict(requests.order_by().values_list("stage").annotate(models.Count("pk")))
    return [(stage, counts[stage]) for stage in Stage if stage in counts]
