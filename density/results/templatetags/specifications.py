"""Specifications and verdicts, for the pages of the apps that cannot import them."""

from django import template

from density.bench.state.run_state import RunState
from density.methods.conformity import WORDS
from density.results.certificates.snapshot.reader import Conformity, JudgedLimit
from density.results.models import Specification
from density.results.specifications import specifying
from density.results.specifications.verdicts import judge_run
from density.samples.models import Project

register = template.Library()
TIE = "\N{NO-BREAK SPACE}"


@register.simple_tag
def conformity_of(state: RunState) -> Conformity:
    return judge_run(state)


@register.simple_tag
def specifications_of(project: Project) -> list[dict[str, object]]:
    """Those in force come first."""
    every = Specification.objects.filter(project=project)
    found = sorted(every, key=lambda each: bool(each.retired_reason))
    return [{"specification": each, "limits": list(specifying.each_limit(each))} for each in found]


@register.filter
def in_words(verdict: str) -> str:
    return WORDS[verdict]


@register.filter
def as_compared(limit: JudgedLimit) -> str:
    """The result at each limit's digits, and any U that was used with it."""
    low = limit.with_minimum
    high = limit.with_maximum
    unit = limit.unit
    unit = unit and TIE + unit
    if not (low or high):
        return ""
    shown = f"{low or high}{unit}"
    if low and high and low != high:
        shown = f"{low}{unit} for the minimum, {high}{unit} for the maximum"
    return f"{shown}; U{TIE}={TIE}{limit.expanded}{unit}" if limit.expanded else shown
