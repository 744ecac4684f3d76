"""Charts that sit on other parts' pages."""

from django import template

from density.equipment import drift

from ..charts import among, points

register = template.Library()
register.simple_tag(among.others, name="among_others")
register.simple_tag(drift.of, name="drift_of")
register.filter(points.basis_in_words)
