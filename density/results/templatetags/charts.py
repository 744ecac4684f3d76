"""Charts that sit on other parts' pages."""

from django import template

from density.equipment.charts import drift
from density.results.charts import among_others, points

register = template.Library()
register.simple_tag(among_others.others, name="among_others")
register.simple_tag(drift.of, name="drift_of")
register.filter(points.basis_in_words)
