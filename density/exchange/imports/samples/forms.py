"""The form that says how a list of samples is to be read."""

from collections.abc import Mapping
from typing import Any

from django import forms

from density.exchange.tables import DateOrder, DateQuestion, Table
from density.exchange.tables.cells import letter
from density.exchange.tables.problems import shortened
from density.lab.method_settings import methods_in_use
from density.lab.models import Lab
from density.methods.declaration import Method

from . import schedule_columns as schedule
from .columns import COLUMNS, DUE, TESTS

PASTED = "pasted cells"
LABELS = {column.key: column.label for column in (*COLUMNS, TESTS, DUE)}


class MatchingForm(forms.Form):
    """Which column holds what. It starts from the headings, and is never shown unbound."""

    no_headings = forms.BooleanField(label="There is no row of headings", required=False)
    dates = forms.ChoiceField(
        label="Dates such as 03/11/2026 have",
        required=False,
        choices=[("dmy", "The day first"), ("mdy", "The month first")],
        widget=forms.RadioSelect,
    )

    def __init__(self, table: Table, lab: Lab, chosen: Mapping[str, Any] | None) -> None:
        table = schedule.with_schedule(table, lab.hidden_methods)
        further = _further_columns(table)
        found = {key: letter(column) for key, column in table.matched.items() if key in LABELS}
        super().__init__(chosen or found | {_field(at): holds for at, holds in further.items()})
        self.by_hand, self.asked = bool(chosen), False
        self.table = table.without_headings() if self["no_headings"].data else table
        self.letters = {letter(each.column): each.column for each in self.table.headings}
        choices = [("", "Not in the list"), *zip(self.letters, self._names(), strict=True)]
        for key, label in LABELS.items():
            self.fields[key] = forms.ChoiceField(label=label, choices=choices, required=False)
        self.further = list(further)
        offered = methods_in_use(lab, also=[*further.values(), *self.data.values()])
        for heading in (each for each in table.headings if each.column in further):
            self.fields[_field(heading.column)] = forms.ChoiceField(
                label=f"Column {heading} has", choices=_ways_to_ask(offered), required=False
            )

    def _names(self) -> list[str]:
        first = self.table.rows[0] if self.table.rows else self.table.header
        return [
            f"{letter(each.column)}: {shortened(each.text or first.cell(each.column).text, 40)}"
            for each in self.table.headings
        ]

    def clean(self) -> None:
        super().clean()
        first: dict[str, str] = {}
        for key in LABELS:
            if (column := self.cleaned_data.get(key)) and first.setdefault(column, key) != key:
                self.add_error(key, f"Column {column} is already “{LABELS[first[column]]}”.")

    @property
    def columns(self) -> list[forms.BoundField]:
        return [self[name] for name in (*LABELS, *map(_field, self.further))]

    @property
    def order(self) -> DateOrder | None:
        return self.cleaned_data["dates"] or None

    @property
    def settings(self) -> str:
        """All that is chosen, as text, to tell whether it is what the preview showed."""
        return repr(sorted(self.cleaned_data.items()))

    def matched(self) -> Table:
        if not self.by_hand:
            return self.table
        chosen = ((key, self.cleaned_data[key]) for key in LABELS)
        matched = {key: self.letters[name] for key, name in chosen if name}
        for column in set(self.further) - set(matched.values()):
            if holds := self.cleaned_data[_field(column)]:
                matched[schedule.key_for(column, holds)] = column
        return self.table.rematched(matched)

    def ask(self, question: DateQuestion) -> None:
        """Put the question in terms of the list's own date."""
        field = self.fields["dates"]
        assert isinstance(field, forms.ChoiceField)
        self["dates"].label = f"Which day is {question.text}?"
        field.choices = list(question.choices.items())
        self["dates"].help_text = "No row settles it. Your answer holds for the whole list."
        self.asked = True


def _further_columns(table: Table) -> dict[int, str]:
    """The columns of ticks, and any more that name tests, with what each is taken to hold."""
    found = {each.column: "" for each in schedule.unused_with_ticks(table)}
    found |= schedule.columns_of_tests(table)
    return {at: found[at] for at in sorted(found) if at != table.matched.get(TESTS.key)}


def _field(column: int) -> str:
    return f"tests_{letter(column)}"


def _ways_to_ask(offered: list[Method]) -> list[tuple[str, str]]:
    return [
        ("", "No test of ours"),
        *((method.id, f"Ticks for {method.name}") for method in offered),
        (schedule.TICKS_WITH_NO_METHOD, "Ticks for a test that needs a method"),
        (schedule.NAMES, "Names of tests"),
    ]
