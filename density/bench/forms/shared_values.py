"""What the runs of a batch have in common at a step, typed or chosen once for them all."""

from collections import Counter
from collections.abc import Iterator, Sequence

from django import forms
from django.http import QueryDict

from density.bench.state import carried_over
from density.bench.state.run_state import RunState
from density.bench.state.slots import WHOLE_RUN, Slot, box_name, is_needed
from density.bench.state.wording import box_text
from density.methods.declaration import Step
from density.methods.entries import Entry, Kind
from density.methods.rounding import with_decimal_mark
from density.methods.typed import Unreadable
from density.ui.fields import NumberInput

from .entry_fields import link_choices


class SharedValuesForm(forms.Form):
    """A typed value is copied into the runs' own boxes, so it is checked and saved as theirs."""

    def __init__(self, data: QueryDict | None, at_step: Sequence[tuple[RunState, Step]]) -> None:
        super().__init__(data, prefix="all")
        self.at_step, self.step = at_step, at_step[0][1]
        self.entries: list[Entry] = []
        self.passed_over: dict[str, list[str]] = {}  # by label, the samples that keep their own
        for entry in self.step.entries:
            if entry.kind is Kind.LINK:
                self._offer_link(entry)
            elif _can_be_shared(self.step, entry):
                self._offer_value(entry)

    def _offer_link(self, entry: Entry) -> None:
        empty = [s for s, _ in self.at_step if not s.value(Slot(WHOLE_RUN, entry.key))]
        offered = Counter(choice for state in empty for choice in link_choices(state, entry))
        if shared := [choice for choice, runs in offered.items() if runs > 1]:
            self.fields[entry.key] = forms.CharField(
                label=f"{entry.label}, for the whole batch",
                help_text="For every run below that has no figures of its own.",
                widget=forms.Select({"data-link": ""}, [("", "Choose…"), *shared]),
                required=False,
            )

    def _offer_value(self, entry: Entry) -> None:
        values = [state.value(slot) for state, slot in self._boxes(entry)]
        if len(values) < 2 or all(values):
            return
        mark = self.at_step[0][0].lab.decimal_mark
        kind = forms.BooleanField if entry.kind is Kind.TICK else forms.CharField
        field = kind(label=f"{with_decimal_mark(entry.title, mark)}, for all", required=False)
        if entry.numeric:
            field.widget = NumberInput(entry.unit)
        # A script copies it as each run is weighed. Only the server knows what a link rules out.
        field.widget.attrs["data-shared"] = "" if self._is_borrowed(entry) else entry.key
        self.fields[entry.key] = field
        self.entries.append(entry)

    def _boxes(self, entry: Entry) -> Iterator[tuple[RunState, Slot]]:
        for state, step in self.at_step:
            yield from ((state, slot) for slot in state.slots([step]) if slot.key == entry.key)

    def _is_borrowed(self, entry: Entry) -> bool:
        """Whether it is a figure from another test, or says where such figures are from."""
        has_links = any(each.fills for each in self.step.entries)
        is_source = has_links and entry.kind is Kind.TEXT and not entry.carried_over
        return bool(entry.takes or is_source)

    @property
    def is_open(self) -> bool:
        """Whether it is on show. It is folded away while it has only a weighing's extras."""
        is_all_optional = not any(map(is_needed, self.step.entries))
        has_link = len(self.fields) > len(self.entries)
        return self.is_bound or is_all_optional or has_link or any(map(is_needed, self.entries))

    def clean(self) -> None:
        for entry in self.entries:
            try:
                text = self._text(entry)
                if entry.read(text) and not any(self._is_begun(*b) for b in self._boxes(entry)):
                    raise Unreadable("It goes with each run's own reading. Enter those too.")
            except Unreadable as error:
                self.add_error(entry.key, str(error))

    def _text(self, entry: Entry) -> str:
        value = self.cleaned_data.get(entry.key)
        return "yes" if value is True else value or ""

    def copy_into_runs(self) -> QueryDict:
        """The page's data, with each good value in the empty boxes that it stands for."""
        data: QueryDict = self.data.copy()  # type: ignore[attr-defined]
        self.is_valid()
        for entry in (each for each in self.entries if self._text(each)):
            for state, slot in self._boxes(entry):
                if not self._is_begun(state, slot):
                    continue
                if self._is_free(state, slot):
                    data[_name(state, slot)] = self._text(entry)
                elif self._held(state, slot) != self._text(entry):
                    self.passed_over.setdefault(entry.title, []).append(state.run.sample.known_as)
        return data

    def _held(self, state: RunState, slot: Slot) -> str:
        """What a run's own box has: as typed on the page, or else as saved."""
        return str(self.data.get(_name(state, slot), "")).strip() or box_text(state, slot)

    def _is_begun(self, state: RunState, slot: Slot) -> bool:
        """Whether this determination has a reading of its own here, or needs none.

        A flask that is weighed tomorrow must not be given today's temperature.
        """
        step = next(step for each, step in self.at_step if each is state)
        own = [e for e in step.entries if is_needed(e) and not _can_be_shared(step, e)]
        return not own or any(self._held(state, Slot(slot.number, e.key)) for e in own)

    def _is_free(self, state: RunState, slot: Slot) -> bool:
        entry = state.entries[slot.key]
        if state.value(slot) or (self._is_borrowed(entry) and self._has_own_figures(state, entry)):
            return False
        held = self._held(state, slot)
        if held and entry.carried_over:  # the last run's words were only on offer
            return held == carried_over.words_to_offer(state)[1].get(slot)
        return not held

    def _has_own_figures(self, state: RunState, entry: Entry) -> bool:
        """Whether this entry would be put beside figures that came from somewhere else."""

        def held(each: RunState, key: str) -> str:
            return self._held(each, Slot(WHOLE_RUN, key)) if key in each.entries else ""

        def is_own(key: str) -> bool:
            text = held(state, key)
            is_common = all(held(other, key) == text for other, _ in self.at_step)
            return bool(text) and not is_common and text != self.cleaned_data.get(key)

        links = [each for each in self.step.entries if each.fills]
        if link := next((each for each in links if entry.key in each.fills), None):
            return bool(held(state, link.key)) or any(map(is_own, link.fills))
        typed = (key for each in links if not held(state, each.key) for key in each.fills)
        return any(map(is_own, typed))


def _can_be_shared(step: Step, entry: Entry) -> bool:
    """Conditions and outside figures can. What is read off one specimen cannot."""
    if entry.kind in (Kind.TEMPERATURE, Kind.DURATION):
        return True
    is_statement = entry.kind is Kind.TEXT and step.whole_run and not step.reads_curve
    return bool(is_statement or entry.may_differ or entry.of_mould or entry.takes)


def _name(state: RunState, slot: Slot) -> str:
    return f"{state.run.number}-{box_name(slot)}"
