"""What a project's page offers to export."""

from django import template

from density.exchange.exports.formats import FORMATS
from density.results.certificates import queries
from density.samples.models import Project

register = template.Library()


@register.simple_tag
def exports_of(project: Project) -> dict[str, object]:
    return {"certificates": queries.of_project(project).count(), "formats": FORMATS}
