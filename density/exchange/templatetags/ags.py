"""A client's density requests, for the pages of a project and a sample."""

from typing import Any

from django import template

from density.exchange.ags import forms, progress
from density.exchange.ags.progress import Stage
from density.exchange.models.ags import DensityRequest
from density.samples.models import Project, Sample

register = template.Library()

MOST_ON_A_SAMPLE = 20
COLOURS = {
    Stage.UNASSIGNED: "warn",
    Stage.DONE: "good",
    Stage.DECLINED: "idle",
    Stage.CANCELLED: "idle",
}


@register.simple_tag
def request_tally(project: Project) -> list[tuple[Stage, int]]:
    return progress.tally(progress.project_requests(project))


@register.simple_tag
def requests_of(sample: Sample) -> dict[str, Any]:
    found = list(
        progress.with_stage(DensityRequest.objects.filter(sample=sample))[: MOST_ON_A_SAMPLE + 1]
    )
    return {
        "requests": found[:MOST_ON_A_SAMPLE],
        "more": len(found) > MOST_ON_A_SAMPLE,
        "answered": any(each.method_id or each.declined for each in found),
        "answers": forms.method_choices(),
    }


@register.inclusion_tag("exchange/ags/_stage.html")
def stage_badge(stage: str) -> dict[str, str]:
    return {"label": Stage(stage).label, "colour": COLOURS.get(Stage(stage), "")}
