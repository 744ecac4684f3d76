"""The forms that make a template for readings, and that take it back filled in."""

from typing import Any

from django import forms
from django.http import QueryDict

from density.exchange.imports.forms import SourceForm
from density.exchange.tables import DateOrder, DateQuestion
from density.methods.declaration import Method
from density.results.paper.forms import SheetForm
from density.samples.models import Project

from .reading_file import MAX_ROWS, MAX_RUNS


class TemplateForm(SheetForm):
    """The choices for a template: those of a blank sheet, which is the same thing on paper."""

    def __init__(self, data: QueryDict | None, method: Method, mark: str) -> None:
        super().__init__(data, method, mark)
        if "determinations" in self.fields:
            self.fields["determinations"].help_text = "A row for each."
        self.fields["project"] = forms.ModelChoiceField(
            Project.objects.all(),
            label="List the untested samples of",
            required=False,
            empty_label="No project: leave the rows blank",
            help_text=f"Those with no run by this method, up to {MAX_RUNS} in {MAX_ROWS} rows.",
        )
        if data is not None:
            self.data = {**self.data, "project": data.get("project")}


class FilledForm(SourceForm):
    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        limit = f"XLSX or CSV, with up to {MAX_RUNS} runs in {MAX_ROWS} rows."
        self.fields["file"].label = "A filled template"
        self.fields["file"].help_text = limit


def order_in(query: QueryDict) -> DateOrder | None:
    orders: dict[object, DateOrder] = {"dmy": "dmy", "mdy": "mdy"}
    return orders.get(query.get("dates"))


class DateForm(forms.Form):
    def __init__(self, question: DateQuestion) -> None:
        super().__init__()
        self.fields["dates"] = forms.ChoiceField(
            label=f"Which day is {question.text}?",
            choices=list(question.choices.items()),
            widget=forms.RadioSelect,
            help_text="No row settles it. Your answer holds for the whole file.",
        )
