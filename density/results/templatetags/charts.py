"""Charts that sit on other parts' pages."""

from django import template

from density.equipment.charts.drift import build_drift
from density.results.charts import among_others, points

register = template.Library()
register.simple_tag(among_others.compare_with_others, name="among_others")
register.simple_tag(build_drift, name="drift_of")
register.filter(points.basis_in_words)
