"""The badge for how far a density request has got."""

from django import template

from density.exchange.ags.progress import Stage

register = template.Library()

COLOURS = {
    Stage.UNASSIGNED: "warn",
    Stage.DONE: "good",
    Stage.DECLINED: "idle",
    Stage.CANCELLED: "idle",
}


@register.inclusion_tag("exchange/ags/_stage.html")
def stage_badge(stage: str) -> dict[str, str]:
    return {"label": Stage(stage).label, "colour": COLOURS.get(Stage(stage), "")}
