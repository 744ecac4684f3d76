"""The forms that hold a whole run: its worksheet, and the copy that a device keeps."""

from dataclasses import replace
from functools import cached_property

from django import forms
from django.http import QueryDict

from density.bench import doubts
from density.bench.models import Status
from density.bench.state.run_state import RunState
from density.bench.state.slots import DRYING
from density.bench.state.steps import NOTES_STEP
from density.bench.state.warning_comments import comment_on, finding_token
from density.lab.doubts import Remedy
from density.methods.outcome import Finding

from .entry import EntryForm
from .layout import LabSheet, Vessel, lay_out_sheet

_COMMENT = "comment-"


class SheetForm(EntryForm):
    """Every box of a run, laid out as a lab sheet."""

    def __init__(self, data: QueryDict | None, state: RunState) -> None:
        super().__init__(data, state, [*state.steps, NOTES_STEP])

    @cached_property
    def sheet(self) -> LabSheet:
        return lay_out_sheet(self.sections)

    @property
    def heads(self) -> list[tuple[int, Vessel | None]]:
        """What heads each determination's column."""
        return [(d.number, self.vessels.get(d.number)) for d in self.state.active_determinations]


class OfflineForm(SheetForm):
    """A device's copy. It leaves out weighings on the way, which only the server can judge."""

    @cached_property
    def sheet(self) -> LabSheet:
        steps = (
            replace(step, entries=tuple(entry for entry in step.entries if entry.key != DRYING))
            for step in self.steps
        )
        return lay_out_sheet([self._section(step) for step in steps])


class WorksheetForm(SheetForm):
    """The sheet, with a box for a comment on each warning."""

    def __init__(self, data: QueryDict | None, state: RunState) -> None:
        super().__init__(data, state)
        if state.run.status == Status.RETURNED and not state.run.amends:
            self.fields["reply"] = forms.CharField(
                label="Reply to the supervisor",
                help_text="Optional. It goes with Submit for review, and does not print.",
                max_length=500,
                required=False,
            )
        for warning in doubts.warnings(state):
            self.fields[_COMMENT + finding_token(warning)] = forms.CharField(
                label="Your comment",
                max_length=500,
                required=False,
                initial=str(comment_on(state, warning) or ""),
            )

    def warnings(self) -> list[tuple[Finding, forms.BoundField, Remedy | None]]:
        """Each warning, with the field for its comment and any remedy."""
        remedies = {doubt.token: doubt.remedy for doubt in self.doubts}
        warnings = doubts.warnings(self.state)
        return [
            (warning, self[_COMMENT + finding_token(warning)], remedies.get(warning.subject))
            for warning in warnings
        ]

    def comments(self) -> dict[str, str]:
        """The comments by token.

        They come from the raw data, since a warning may have gone while its comment was being
        typed.
        """
        names = [name for name in self.data if name.startswith(_COMMENT)]
        return {name.removeprefix(_COMMENT): str(self.data[name]) for name in names}
