"""The grid in which a job's samples are typed, a row for each, with their tests ticked."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils import timezone

from density.core.folding import fold
from density.lab.method_settings import methods_in_use
from density.lab.models import Lab
from density.methods.catalogue import methods
from density.methods.declaration import Method
from density.methods.rounding import with_decimal_mark
from density.samples import jobs, register
from density.samples.jobs import NewSample
from density.samples.models import Job, Sample

from .samples import DepthField

BLANK_ROWS = 6
MAX_ROWS = 2 * Job.MAX_SAMPLES  # so that too long a list can be shown, and cut down
ALWAYS_SHOWN = ("reference", "location", "depth", "description")
_INPUT_TYPES = {"sampled_on": "date", "due_on": "date", "received_at": "datetime-local"}


def _text_field(name: str, label: str) -> forms.CharField:
    longest = getattr(Sample._meta.get_field(name), "max_length", None)
    return forms.CharField(label=label, max_length=longest, required=False)


class RowForm(forms.Form):
    reference = _text_field("reference", "Reference")
    location = _text_field("location", "Location")
    depth = DepthField(label="Depth (m)")
    description = _text_field("description", "Description")
    # These have a column only when a pasted list has brought them.
    condition = _text_field("condition", "Condition")
    received_at = forms.DateTimeField(label="Received", required=False)
    sampled_on = forms.DateField(label="Sampled on", required=False)
    sampled_by = _text_field("sampled_by", "Sampled by")
    sampling_method = _text_field("sampling_method", "How it was sampled")
    due_on = forms.DateField(label="Due", required=False)
    asked_as = forms.CharField(label="Tests that need a method", required=False, max_length=200)


@dataclass(frozen=True)
class Column:
    name: str
    label: str
    input_type: str
    max_length: int | None


@dataclass
class Row:
    texts: dict[str, str]  # as typed, by the name of the column
    tests: list[str]
    errors: dict[str, str]

    @property
    def is_blank(self) -> bool:
        return not any(text.strip() for text in self.texts.values())


class SampleGrid:
    """The rows as they were typed. It is no formset, since 500 rows of widgets draw slowly."""

    def __init__(self, data: QueryDict | None, lab: Lab) -> None:
        data = data or QueryDict()
        self.lab = lab
        self.for_every_sample = data.getlist("tests")
        self.rows = list(_rows_in(data))

    @cached_property
    def methods(self) -> list[Method]:
        """Those in use, and any hidden one that is ticked, as by a pasted list. Read it last."""
        ticked = {*self.for_every_sample, *(test for row in self.rows for test in row.tests)}
        return methods_in_use(self.lab, also=ticked)

    def add(self, samples: Sequence[NewSample]) -> None:
        """Put these in the rows after the last that has anything typed in it."""
        self.rows = [row for row in self.rows if not row.is_blank]
        for sample in samples:
            values = {
                **sample.details,
                "due_on": sample.due_on,
                "asked_as": "; ".join(sample.asked_as),
            }
            texts = {name: self._as_text(values.get(name)) for name in RowForm.base_fields}
            self.rows.append(Row(texts, list(sample.tests), {}))

    def _as_text(self, value: object) -> str:
        if isinstance(value, datetime):
            return timezone.localtime(value).strftime("%Y-%m-%dT%H:%M")
        if isinstance(value, Decimal):
            return with_decimal_mark(f"{value:f}", self.lab.decimal_mark)
        return value.isoformat() if isinstance(value, date) else " ".join(str(value or "").split())

    def leave_blank_rows(self, more: bool) -> None:
        """Have blank rows to type in at the end: `more` than there were, or else a few."""
        filled = max((n for n, row in enumerate(self.rows, 1) if not row.is_blank), default=0)
        wanted = len(self.rows) + 10 if more else max(filled + 1, BLANK_ROWS)
        self.rows += [Row({}, [], {}) for _ in range(min(wanted, MAX_ROWS) - len(self.rows))]

    def columns(self) -> list[Column]:
        used = {name for row in self.rows for name, text in row.texts.items() if text}
        return [
            Column(
                name,
                str(field.label),
                _INPUT_TYPES.get(name, "text"),
                getattr(field, "max_length", None),
            )
            for name, field in RowForm.base_fields.items()
            if name in ALWAYS_SHOWN or name in used
        ]

    def cells(self) -> Iterator[tuple[Row, list[tuple[Column, str, str]]]]:
        """Each row, with the column, text and error of each of its boxes."""
        columns = self.columns()
        for row in self.rows:
            yield row, [(c, row.texts.get(c.name, ""), row.errors.get(c.name, "")) for c in columns]

    def errors(self) -> list[tuple[int, Column, str]]:
        return [
            (number, column, error)
            for number, (_, cells) in enumerate(self.cells(), 1)
            for column, _, error in cells
            if error
        ]

    def clean(self, shared: Mapping[str, Any]) -> list[NewSample] | None:
        """The samples, each with the `shared` details that it lacks. None if a row has an error."""
        samples = []
        first_row_of: dict[tuple[object, ...], int] = {}
        for number, row in enumerate(self.rows, 1):
            if not row.is_blank and (sample := self._clean_row(row, shared)):
                identity = tuple(fold(str(sample.details.get(name, ""))) for name in ALWAYS_SHOWN)
                if (first := first_row_of.setdefault(identity, number)) != number:
                    row.errors["reference"] = (
                        f"This is the same as row {first}. Tell the two apart, or clear one."
                    )
                samples.append(sample)
        return None if any(row.errors for row in self.rows) else samples

    def _clean_row(self, row: Row, shared: Mapping[str, Any]) -> NewSample | None:
        form = RowForm(row.texts)
        if not form.is_valid():
            row.errors = {name: " ".join(map(str, each)) for name, each in form.errors.items()}
            return None
        own = {name: value for name, value in form.cleaned_data.items() if value not in ("", None)}
        asked_as = [words.strip() for words in own.pop("asked_as", "").split(";") if words.strip()]
        due_on, details = own.pop("due_on", None), {**shared, **own}
        problem = register.first_invalid_field(details, self.lab)
        if problem or (problem := jobs.due_date_problem(details["received_at"], due_on, self.lab)):
            name, message = problem
            row.errors[name if name in own or name == "due_on" else "reference"] = message
            return None
        ticked = {*self.for_every_sample, *row.tests}
        tests = [method_id for method_id in methods() if method_id in ticked]
        return NewSample(details, tests, due_on, asked_as)


def _rows_in(data: QueryDict) -> Iterator[Row]:
    """The boxes of row 3 are named 3-reference, 3-tests and so on."""
    for number in range(1, MAX_ROWS + 1):
        if f"{number}-reference" not in data:
            return
        texts = {name: str(data.get(f"{number}-{name}", "")) for name in RowForm.base_fields}
        yield Row(texts, data.getlist(f"{number}-tests"), {})
