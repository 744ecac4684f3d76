"""The template filter that puts a chart's basis into words."""

from django import template

from density.results.charts import points

register = template.Library()
register.filter(points.basis_in_words)
