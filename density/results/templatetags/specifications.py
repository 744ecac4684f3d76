"""Template filters that put verdicts and limits into words."""

from django import template

from density.methods.conformity import WORDS
from density.results.certificates.snapshot.reader import JudgedLimit

register = template.Library()
NBSP = "\N{NO-BREAK SPACE}"


@register.filter
def in_words(verdict: str) -> str:
    return WORDS[verdict]


@register.filter
def as_compared(limit: JudgedLimit) -> str:
    """The result at each limit's digits, and any U that was used with it."""
    low = limit.with_minimum
    high = limit.with_maximum
    unit = NBSP + limit.unit if limit.unit else ""
    if not (low or high):
        return ""
    shown = f"{low or high}{unit}"
    if low and high and low != high:
        shown = f"{low}{unit} for the minimum, {high}{unit} for the maximum"
    return f"{shown}; U{NBSP}={NBSP}{limit.expanded}{unit}" if limit.expanded else shown
