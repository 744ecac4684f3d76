"""Certificates in doubt, for Today."""

from django import template

from density.results.doubts.after_issue import awaiting_decision

register = template.Library()
SHOWN = 5


@register.inclusion_tag("results/doubts/_today_notice.html")
def certificates_in_doubt() -> dict[str, object]:
    numbers = list(awaiting_decision().values_list("number", flat=True)[: SHOWN + 1])
    count = awaiting_decision().count() if len(numbers) > SHOWN else len(numbers)
    return {"numbers": numbers[:SHOWN], "count": count, "more": count - SHOWN}
