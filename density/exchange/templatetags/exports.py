"""What a project's page offers to export."""

from django import template

from density.exchange.exports.formats import FORMATS
from density.results.certificates.queries import project_certificates
from density.samples.models import Project

register = template.Library()


@register.simple_tag
def exports_of(project: Project) -> dict[str, object]:
    return {"certificates": project_certificates(project).count(), "formats": FORMATS}
