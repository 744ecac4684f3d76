"""A chart's dots. A page may have hundreds, and a template takes twice as long over each."""

from django import template
from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe

from density.methods.rounding import with_decimal_mark
from density.ui.charts import Chart

register = template.Library()

_DOT = '<title>{}</title><svg x="{}" y="{}"><circle r="11" /><path class="dot {}" d="{}" />{}</svg>'
_LABEL = '<text y="21" text-anchor="middle" aria-hidden="true">{}</text>'
# The keyboard reaches each link in the chart's table, rather than through every dot.
_LINK = '<a href="{}" tabindex="-1">{}</a>'


@register.simple_tag
def dots(chart: Chart, mark: str) -> SafeString:
    drawn = []
    for dot, x, y, shape in chart.placed():
        label = format_html(_LABEL, dot.label) if dot.label else ""
        svg = format_html(_DOT, with_decimal_mark(dot.says, mark), x, y, dot.kind, shape, label)
        if dot.address:
            drawn.append(format_html(_LINK, dot.address, svg))
        else:
            drawn.append(format_html("<g>{}</g>", svg))
    return mark_safe("\n".join(drawn))
