"""The form for a run's boxes, made from the method's entries.

It only carries text. `save_readings` reads it, so that every way in meets the same rules.
"""

from collections.abc import Sequence
from functools import cached_property

from django import forms
from django.http import QueryDict
from django.utils.html import format_html

from density.bench import doubts, progress
from density.bench.services import timers
from density.bench.services.readings import NewReadings, NotRecorded
from density.bench.state import carried_over, pours
from density.bench.state.links import has_choice
from density.bench.state.run_state import RunState, was_weighed
from density.bench.state.slots import (
    Slot,
    box_name,
    is_needed,
    needs_reason,
    slot_from_box_name,
)
from density.bench.state.wording import box_text
from density.bench.summary.curves import summarise_curve
from density.bench.summary.parts import CurveSummary
from density.equipment.models import Instrument, InstrumentKind
from density.equipment.serial_links import serial_links_json
from density.lab.doubts import Doubt
from density.methods.declaration import Step
from density.methods.entries import Entry, Kind
from density.methods.outcome import Finding
from density.methods.rounding import with_decimal_mark
from density.ui.fields import reason_field

from .entry_fields import advice_for, field_for
from .layout import Box, Column, Section, Vessel
from .reasons import MEASURED_AGAIN, READY_REASONS, with_ready_reason

_FIRST = "first-"


class EntryForm(forms.Form):
    """The boxes of one or more steps of a run."""

    seen = forms.IntegerField(widget=forms.HiddenInput, min_value=0)
    # A page's script moves `seen` on as it saves each box. This stays as `seen` first was.
    opened = forms.IntegerField(widget=forms.HiddenInput, min_value=0, required=False)
    reason = reason_field("Reason for a correction", required=False)
    weighed_again = forms.BooleanField(
        label="I weighed it again",
        help_text="If not, a changed reading keeps the time and the balance of the first.",
        required=False,
    )
    ready_reasons, measured_again = READY_REASONS, MEASURED_AGAIN

    def __init__(
        self,
        data: QueryDict | None,
        state: RunState,
        steps: Sequence[Step],
        *,
        prefix: str | None = None,
        rank: int = 0,
    ) -> None:
        """A batch's page has one of these for each run, with a `prefix` and a `rank` of its own."""
        initial = {"seen": state.last_reading_id, "opened": state.last_reading_id}
        super().__init__(with_ready_reason(data, prefix), initial=initial, prefix=prefix)
        self.state, self.steps = state, steps
        self.slots = [s for s in state.slots(steps) if has_choice(state, state.entries[s.key])]
        self.to_retype: dict[Slot, str] = {}
        is_step_page = len(steps) == 1 and not prefix
        for slot in self.slots:
            self.fields[box_name(slot)] = field_for(state, slot, rank=rank, suggest=is_step_page)
        if any(state.entries[slot.key].carried_over for slot in self.slots):
            self._offer_last_words()
        masses = [slot for slot in self.slots if state.entries[slot.key].kind is Kind.MASS]
        if state.lab.type_twice:
            for slot in masses:
                hidden = forms.CharField(widget=forms.HiddenInput, required=False, strip=False)
                self.fields[_FIRST + box_name(slot)] = hidden
        self.fields["reason"].help_text = "Only if you change a saved value. The old one is kept."
        run_balance = state.equipment.get(InstrumentKind.BALANCE)
        on_offer = state.records.on_offer.balances if masses else []
        others = [each for each in on_offer if each != run_balance]
        if is_step_page and others:
            by_id = {str(each.pk): each for each in others}
            self.fields["balance"] = forms.TypedChoiceField(
                choices=[
                    ("", str(run_balance or "Not recorded")),
                    *((pk, str(balance)) for pk, balance in by_id.items()),
                ],
                coerce=by_id.get,
                empty_value=None,
                label="Weighed on",
                initial=self._balance_of_earlier_points(masses),
                required=False,
                help_text="For masses that you weigh now. A corrected mass keeps its balance.",
            )
        balances = [run_balance, *others] if "balance" in self.fields else [run_balance]
        self.fields["seen"].widget.attrs["data-balances"] = serial_links_json(balances, run_balance)

    def _offer_last_words(self) -> None:
        run, words = carried_over.words_to_offer(self.state)
        for slot in (slot for slot in self.slots if words.get(slot)):
            field = self.fields[box_name(slot)]
            field.initial = words[slot]
            field.help_text = format_html("As in {}. Change it if this test differs.", run)

    def _balance_of_earlier_points(self, masses: Sequence[Slot]) -> int | None:
        """The one balance that has served a series for these boxes, or for their containers.

        Small tins and a heavy mould seldom share a balance, and the step comes up for each point.
        """
        state = self.state
        if not state.method.series:
            return None
        keys = {key for slot in masses for key in (slot.key, state.entries[slot.key].net_of)}
        weighed = (slot for slot in state.weighed_slots if slot.key in keys)
        used = {state.readings_by_slot[slot][-1].instrument_id for slot in weighed}
        return used.pop() if len(used) == 1 else None

    def choose(self, pycnometer: Instrument) -> None:
        """Put a pycnometer that has just been added into the first box that has none saved."""
        slots = (s for s in self.slots if self.state.entries[s.key].kind is Kind.PYCNOMETER)
        if empty := next((slot for slot in slots if not self.state.value(slot)), None):
            self.fields[box_name(empty)].initial = pycnometer.code

    @cached_property
    def sections(self) -> list[Section]:
        return [self._section(step) for step in self.steps]

    def _section(self, step: Step) -> Section:
        entries = [entry for entry in step.entries if has_choice(self.state, entry)]
        is_named_here = any(map(_names_vessel, entries))  # its own box says it then
        columns = []
        for number in self.state.determination_numbers(step):
            vessel = None if is_named_here else self.vessels.get(number)
            tares = (self.state.value(Slot(number, e.net_of)) for e in entries if e.net_of)
            boxes = [self._box(step, number, entry) for entry in entries]
            columns.append(Column(number, vessel, boxes, next(tares, "")))
        return Section(step, columns)

    @cached_property
    def vessels(self) -> dict[int, Vessel]:
        """The pycnometer, tin or tray of each determination that has named one."""
        found = {}
        for slot in self.state.slots():
            entry = self.state.entries[slot.key]
            if _names_vessel(entry) and (code := self.state.value(slot)):
                kind = "Container" if entry.names_vessel else entry.label
                found[slot.number] = Vessel(kind, code, box_name(slot))
        return found

    def _box(self, step: Step, number: int, entry: Entry) -> Box:
        state, slot = self.state, Slot(number, entry.key)
        return Box(
            self[box_name(slot)],
            number,
            entry,
            is_needed(entry),
            next((task.clause for task in step.tasks if task.done.key == entry.key), None),
            state.timers.get(slot, []),
            timers.startable_timer(state, slot),
            self.to_retype.get(slot, ""),
            advice_for(state, slot),
            bool(progress.stopped_boxes(state, [slot])),
            self.stops.get(slot, []),
        )

    @property
    def may_correct(self) -> bool:
        state = self.state
        saved = any(state.value(s) and needs_reason(state.entries[s.key]) for s in self.slots)
        return saved or self.may_weigh_again

    @property
    def may_weigh_again(self) -> bool:
        return any(was_weighed(self.state, slot) for slot in self.slots)

    @property
    def curve(self) -> CurveSummary | None:
        return summarise_curve(self.state)

    @property
    def doubts(self) -> list[Doubt]:
        return doubts.about_run(self.state)

    @cached_property
    def stops(self) -> dict[Slot, list[Finding]]:
        """The stops that name a box of this form, each by the last saved of its boxes here."""
        found: dict[Slot, list[Finding]] = {}
        for fault in self.state.outcome.faults:
            if named := [slot for slot in self.slots if progress.names_box(fault, slot)]:
                found.setdefault(max(named, key=self._reading_id), []).append(fault)
        return found

    def _reading_id(self, slot: Slot) -> int:
        reading = self.state.reading(slot)
        return reading.pk if reading else 0

    def focus_stop(self) -> bool:
        """Focus the box of the latest stop. True if there is one."""
        return self._focus_first(sorted(self.stops, key=self._reading_id, reverse=True))

    def focus_first_gap(self) -> bool:
        """Focus the first box that is wanted and empty. True if there is one."""
        needed = [slot for slot in self.slots if is_needed(self.state.entries[slot.key])]
        poured = [slot for slot in pours.awaited(self.state) if slot in self.slots]
        wanted = (*self.to_retype, *needed, *poured)
        return self._focus_first([slot for slot in wanted if not self[box_name(slot)].value()])

    def _focus_first(self, slots: Sequence[Slot]) -> bool:
        if slots and not self.errors:  # the list of errors takes the focus itself
            self.fields[box_name(slots[0])].widget.attrs["autofocus"] = True
        return bool(slots)

    @property
    def state_when_opened(self) -> RunState:
        """The run before anything on this page was saved, to tell what its boxes have raised."""
        opened = self.cleaned_data.get("opened") if self.is_bound else None
        return self.state if opened is None else self.state.as_of(opened)

    def new_readings(self) -> NewReadings:
        """What this valid form carries, for `save_readings`."""
        cleaned = self.cleaned_data
        first = {s: text for s in self.slots if (text := cleaned.get(_FIRST + box_name(s)))}
        return NewReadings(
            self._typed(),
            reason=cleaned["reason"],
            last_reading_id=cleaned["seen"],
            opened_after_id=cleaned["opened"],
            balance=cleaned.get("balance"),
            weighed_again=self._weighed_again() if cleaned["weighed_again"] else (),
            first_typed=first,
        )

    def _typed(self) -> dict[Slot, str]:
        """The text of each box.

        A box that was not on the page is left out, not blanked. An unticked box sends nothing, and
        so counts as blank.
        """
        typed = {}
        for slot in self.slots:
            name = box_name(slot)
            value = self.cleaned_data[name]
            if isinstance(value, bool):
                typed[slot] = "yes" if value else ""
            elif self.add_prefix(name) in self.data:
                typed[slot] = value.replace("\r\n", "\n")
        return typed

    def _weighed_again(self) -> list[Slot]:
        """The boxes that were changed; or, if none was, the one weighing that is on the page."""
        as_of, typed = self.cleaned_data["seen"], self._typed()
        changed = [s for s, t in typed.items() if t.strip() != box_text(self.state, s, as_of=as_of)]
        weighed = [slot for slot in typed if was_weighed(self.state, slot)]
        return changed or (weighed if len(weighed) == 1 else [])

    def show_refusal(self, refusal: NotRecorded) -> None:
        """Put each problem beside its box, and empty the boxes that are to be typed again."""
        data, typed = self.data.copy(), self._typed()  # type: ignore[attr-defined]
        if refusal.conflicts:  # the page catches up with the run, keeping only what was typed
            for slot, text in typed.items():
                if text.strip() == box_text(self.state, slot, as_of=self.cleaned_data["seen"]):
                    data[self.add_prefix(box_name(slot))] = box_text(self.state, slot)
            data[self.add_prefix("seen")] = self.state.last_reading_id
        for slot in (slot for slot in refusal.to_retype if typed.get(slot)):
            data[self.add_prefix(_FIRST + box_name(slot))] = typed[slot]
            data[self.add_prefix(box_name(slot))] = ""
        self.data, self.to_retype = data, refusal.to_retype
        for slot, problem in refusal.problems.items():
            self.add_error(box_name(slot) if slot in self.slots else None, problem)


def _names_vessel(entry: Entry) -> bool:
    return entry.names_vessel or entry.kind is Kind.PYCNOMETER


def set_focus(entry_forms: Sequence[EntryForm]) -> None:
    """A stop keeps the focus of a page, unless a mass is to be typed again. Then comes a gap."""
    to_retype = [form for form in entry_forms if form.to_retype]
    if not to_retype and any(form.focus_stop() for form in entry_forms):
        return
    for form in to_retype or entry_forms:
        if form.focus_first_gap():
            return


def orphaned_inputs(
    data: QueryDict, state: RunState, slots: Sequence[Slot] = (), prefix: str | None = None
) -> str:
    """What was typed in boxes that have gone since the page was shown, as a sentence."""
    lost = []
    for name in data:
        slot = slot_from_box_name(name.removeprefix(f"{prefix}-") if prefix else name)
        text = str(data[name]).strip()
        if not slot or slot in slots or not text or slot.key not in state.method.entries:
            continue
        chain = state.readings_by_slot.get(slot, [])
        saved = {reading.text.strip() for reading in chain} | {reading.value for reading in chain}
        saved |= {with_decimal_mark(each, state.lab.decimal_mark) for each in saved}
        is_tick = state.method.entries[slot.key].kind is Kind.TICK
        if not is_tick and text.replace("\r\n", "\n") not in saved:
            lost.append(f"{state.box_label(slot)}: {text}")
    return f"Not saved: {'; '.join(lost)}." if lost else ""
