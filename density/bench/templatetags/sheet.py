"""Laying out a run's boxes and readings."""

from crispy_forms.templatetags.crispy_forms_filters import as_crispy_field
from django import forms, template
from django.utils.safestring import SafeString

from density.bench.summary.parts import ReadingRow, SummarySoFar

register = template.Library()
_MOST_KEPT = 2000
_markup: dict[object, SafeString] = {}


def _drawn(bound: forms.BoundField) -> SafeString:
    return SafeString(as_crispy_field(bound))  # type: ignore[no-untyped-call]


@register.filter
def as_field(bound: forms.BoundField) -> SafeString:
    """As crispy draws it. An empty box is the same in every run, so its markup is kept."""
    field, widget = bound.field, bound.field.widget
    if bound.form.is_bound or bound.value():
        return _drawn(bound)
    words = (bound.label, bound.help_text, getattr(widget, "unit", ""))
    key = (
        (type(field), type(widget), field.required, field.disabled, bound.html_name),
        tuple((type(each), each) for each in words),
        tuple(widget.attrs.items()),
        tuple(getattr(widget, "choices", ())),
    )
    if not (found := _markup.get(key)):
        if len(_markup) >= _MOST_KEPT:
            _markup.clear()
        found = _markup[key] = _drawn(bound)
    return found


@register.filter
def readings(summary: SummarySoFar, tasks: bool) -> list[dict[str, object]]:
    """The checklist's ticks, or the other rows worth showing. A cell knows if it is set aside."""
    aside = [bool(each.set_aside) for each in summary.determinations]
    named = summary.instruments_to_name

    def cells(row: ReadingRow) -> list[tuple[str, str, str, str, bool]]:
        struck = [False] if row.whole_run else aside
        codes = [code if code in named else "" for code in row.read_on or [""] * len(struck)]
        return list(zip(row.values, row.lines, row.sources, codes, struck, strict=True))

    return [
        {**vars(row), "cells": cells(row)}
        for row in summary.readings
        if row.is_task == bool(tasks) and (tasks or row.needed or any(row.values))
    ]
