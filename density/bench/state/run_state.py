"""A run as it stands: its current readings, its steps, and what they work out to."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from datetime import date
from fractions import Fraction
from functools import cached_property, wraps
from typing import TypeVar
from weakref import WeakKeyDictionary

from django.db.models import QuerySet

from density.bench.models import Determination, Reading, Run, Source, Timer
from density.core.transactions import current_transaction
from density.equipment import liquids, standing
from density.equipment.models import Calibration, Event, Instrument, InstrumentKind
from density.lab.method_settings import lab_options, repeatability
from density.lab.models import Lab, User
from density.methods.declaration import Step
from density.methods.entries import Holds, Kind
from density.methods.evaluation import evaluate
from density.methods.outcome import Column, Outcome

from . import moulds
from .records import RunRecords, load_records
from .slots import (
    DRYING,
    SAMPLE,
    TESTED_ON,
    WHOLE_RUN,
    Slot,
    comes_from_instrument,
    equipment_slot,
    is_needed,
)
from .steps import NOTES_STEP, bench_steps

T = TypeVar("T")


class RunState:
    """A run's readings, and all that follows from them. After a change, load another.

    It is read once and never updated.
    """

    def __init__(
        self, records: RunRecords, lab: Lab, counted_numbers: Collection[int] | None = None
    ) -> None:
        """`counted_numbers` gives the run as it would be with just those determinations."""
        self.records = records
        self.run = records.run
        self.lab = lab
        self.method = records.run.method
        self.determinations = records.determinations
        if counted_numbers is None:
            counted_numbers = [d.number for d in self.determinations if not d.set_aside_reason]
        self.active_determinations = [d for d in self.determinations if d.number in counted_numbers]
        self.readings_by_slot = records.by_slot(records.readings)
        self.options = {
            option.key: self._last_value(Slot(WHOLE_RUN, option.key)) or option.default or ""
            for option in self.method.options
        } | lab_options(lab, self.method)
        self.apparatus = {
            kind: rule.under(lab.limits)
            for kind, rule in self.method.equipment(self.options).items()
        }
        self.equipment: dict[str, Instrument | None] = {
            kind: named.instrument if (named := self.reading(equipment_slot(kind))) else None
            for kind in self.apparatus
            if kind != InstrumentKind.PYCNOMETER
        }
        self.liquid = self.equipment.get(InstrumentKind.LIQUID)
        self.mould = self.equipment.get(InstrumentKind.MOULD)
        measured = bool(self.mould and any(event.gives_figures for event in self.mould.log))
        chosen = tuple(self.options.items())
        self.steps = list(bench_steps(self.method.id, chosen, bool(self.liquid), measured))
        self.entries = {e.key: e for step in (*self.steps, NOTES_STEP) for e in step.entries}

    @classmethod
    def load(cls, run_id: int, lab: Lab | None = None) -> "RunState":
        return cls(load_records([run_id])[0], lab or Lab.current())

    @classmethod
    def load_all(cls, runs: QuerySet[Run], lab: Lab) -> list["RunState"]:
        return [cls(each, lab) for each in load_records(list(runs.values_list("pk", flat=True)))]

    @property
    def was_read_under_lock(self) -> bool:
        """Whether it was read in the present transaction, so that no one else has changed it."""
        read_in = self.records.transaction
        return read_in is not None and read_in is current_transaction()

    def with_readings(self, readings: Iterable[Reading]) -> "RunState":
        """The run once these have been appended to it."""
        in_all = [*self.records.readings, *readings]
        return RunState(replace(self.records, readings=in_all, runs_sharing_flasks=None), self.lab)

    def as_of(self, last_reading_id: int) -> "RunState":
        """The run without the readings that were saved after that one."""
        if last_reading_id >= self.last_reading_id:
            return self
        readings = [each for each in self.records.readings if each.pk <= last_reading_id]
        return RunState(replace(self.records, readings=readings), self.lab)

    @cached_property
    def timers(self) -> dict[Slot, list[Timer]]:
        """Those that are running."""
        return self.records.by_slot(each for each in self.records.timers if not each.stopped_at)

    def slots(self, steps: Iterable[Step] | None = None) -> Sequence[Slot]:
        """The boxes of these steps, or of the whole worksheet, that can be written in."""
        if steps is None:
            return self._every_slot
        return [
            Slot(n, e.key)
            for step in steps
            for n in self.determination_numbers(step)
            for e in step.entries
        ]

    @cached_property
    def _every_slot(self) -> Sequence[Slot]:
        return tuple(self.slots((*self.steps, NOTES_STEP)))

    def determination_numbers(self, step: Step) -> list[int]:
        return [WHOLE_RUN] if step.whole_run else [d.number for d in self.active_determinations]

    def determination(self, number: int) -> Determination | None:
        return next((d for d in self.determinations if d.number == number), None)

    @property
    def may_add(self) -> bool:
        return len(self.active_determinations) < self.method.most_determinations

    @property
    def untouched_points(self) -> list[int]:
        """The points of a series in which nothing has ever been entered."""
        begun = {slot.number for slot in self.readings_by_slot}
        points = self.active_determinations if self.method.series else []
        return [each.number for each in points if each.number not in begun]

    def name_of(self, number: int) -> str:
        """A determination, at the start of a sentence."""
        return f"{self.method.noun.capitalize()} {number}"

    def reading(self, slot: Slot, *, as_of: int | None = None) -> Reading | None:
        """The current reading; or the one that was current when `last_reading_id` was `as_of`."""
        if not (chain := self.readings_by_slot.get(slot)):
            return None
        if as_of is None:
            return chain[-1]
        return next((each for each in reversed(chain) if each.pk <= as_of), None)

    def value(self, slot: Slot, *, as_of: int | None = None) -> str:
        """What a box holds. Blank if it names a flask that lacks the calibration that it needs."""
        reading = self.reading(slot, as_of=as_of)
        if not reading:
            return ""
        entry = self.entries.get(slot.key)
        if entry and entry.calibrated_as:
            calibration = _unless_void(self.calibration_for_day(slot, reading))
            if not calibration or calibration.vessel != entry.calibrated_as:
                return ""
        return reading.value

    def calibration_for_day(self, slot: Slot, chosen: Reading) -> Calibration | None:
        """The calibration of the flask in this box, on the day of the test. It may now be void."""
        calibration, flask = chosen.calibration, chosen.instrument
        if not calibration or not flask or chosen.adopted_id:
            return calibration
        day = self.day_of(slot)
        if calibration.event.done_on > day:
            record = standing.record_in_force(flask, day, chosen.at)
            earlier = record.pycnometer_calibration if record else None
            if earlier and earlier.vessel == calibration.vessel:
                return earlier
        return calibration

    @cached_property
    def liquid_measurement(self) -> Event | None:
        """The record that gives the liquid's density, as its log stood at the last weighing."""
        named = self.reading(equipment_slot(InstrumentKind.LIQUID))
        if not self.liquid or not named:
            return None
        if named.adopted_id:
            return next(each for each in self.liquid.all_events if each.pk == named.adopted_id)
        known_at = max([named.at, *(self.weighing(slot).at for slot in self.weighed_slots)])
        last_day = max(self.days, default=self.lab.today())
        return standing.record_in_force(self.liquid, last_day, known_at)

    @property
    def is_another_liquid(self) -> bool:
        """Whether the batch that the run names is not of the liquid that it was tested in."""
        name = self.value(Slot(WHOLE_RUN, "liquid_name")) if "liquid_name" in self.entries else ""
        return liquids.disagree(self.liquid, self.options.get("liquid", ""), name)

    def liquid_temperature(self, slot: Slot) -> str:
        """The °C at which this box wants the batch's density. Blank if it is too soon to say."""
        entry = self.entries[slot.key]
        if not self.liquid or entry.read_on != InstrumentKind.LIQUID:
            return ""
        return self.value(Slot(slot.number, entry.at)) if entry.at in self.entries else entry.at

    def liquid_density(self, slot: Slot) -> str:
        """The batch's density for this box, if it has one."""
        if not (t := self.liquid_temperature(slot)) or self.is_another_liquid:
            return ""
        record = self.liquid_measurement
        return standing.density_at(record, Fraction(t)) if record and not record.void_reason else ""

    @cached_property
    def stated_day(self) -> date | None:
        """The date tested, if one was typed, as it is for readings from paper."""
        stated = self._last_value(TESTED_ON)
        return date.fromisoformat(stated) if stated else None

    def weighing(self, slot: Slot) -> Reading:
        """The reading that was taken at the bench. Its corrections keep its time."""
        if slot.key == DRYING:
            return self.drying_readings(slot.number)[-1]
        filled = [each for each in self.readings_by_slot[slot] if each.value]
        return next((each for each in reversed(filled) if each.weighed_again), filled[0])

    def is_from_paper(self, slot: Slot) -> bool:
        return bool(self.stated_day) and not self.weighing(slot).weighed_again

    def day_of(self, slot: Slot) -> date:
        if self.stated_day and self.is_from_paper(slot):
            return self.stated_day
        return self.lab.local(self.weighing(slot).at).date()

    @cached_property
    def kinds_read(self) -> set[str]:
        """The kinds of instrument that give its readings. An oven, for one, gives none."""
        return {entry.read_on for entry in self.entries.values() if comes_from_instrument(entry)}

    @cached_property
    def weighed_slots(self) -> list[Slot]:
        """The filled boxes that were read off an instrument."""
        return [
            s for s in self.slots() if comes_from_instrument(self.entries[s.key]) and self.value(s)
        ]

    @cached_property
    def measured_slots(self) -> list[Slot]:
        """The filled boxes that stand for work at the bench, in the order that it was done.

        Words and other tests' figures do not, nor a tick or a time added after the last weighing.
        """
        last = max((self.weighing(slot).at for slot in self.weighed_slots), default=None)

        def is_work(slot: Slot) -> bool:
            entry = self.entries[slot.key]
            if comes_from_instrument(entry):
                return True
            borrowed = entry.takes or (entry.kind is Kind.NUMBER and slot.number == WHOLE_RUN)
            if borrowed or entry.kind in (Kind.TEXT, Kind.DATE, Kind.LINK):
                return False
            return not last or self.weighing(slot).at <= last

        slots = [slot for slot in self.slots() if self.value(slot) and is_work(slot)]
        return sorted(slots, key=lambda slot: self.weighing(slot).at)

    def step_index(self, slot: Slot) -> int:
        """The position of this box's step among the run's steps."""
        keys_by_step = ({entry.key for entry in step.entries} for step in (*self.steps, NOTES_STEP))
        return next(index for index, keys in enumerate(keys_by_step) if slot.key in keys)

    def soil_masses(self, number: int) -> list[Slot]:
        """A determination's weighings that have the soil in them, in the order of the steps."""
        containers = {entry.net_of for entry in self.entries.values()}
        return [
            slot
            for slot in self.weighed_slots
            if slot.number == number
            and (entry := self.entries[slot.key]).kind is Kind.MASS
            and entry.holds not in (Holds.NOTHING, Holds.LIQUID)
            and is_needed(entry)
            and slot.key not in containers
        ]

    @cached_property
    def days(self) -> list[date]:
        """The first and last day of testing."""
        days = sorted({*map(self.day_of, self.measured_slots), *filter(None, [self.stated_day])})
        return list(dict.fromkeys(days[:1] + days[-1:]))

    def _last_value(self, slot: Slot) -> str:
        return self.readings_by_slot[slot][-1].value if slot in self.readings_by_slot else ""

    @property
    def last_reading_id(self) -> int:
        """The id of the last reading, which tells later whether a page was stale."""
        return max((chain[-1].pk for chain in self.readings_by_slot.values()), default=0)

    def box_label(self, slot: Slot) -> str:
        """How a message refers to a box."""
        if slot.key == DRYING:
            title = "Weighing while drying"
        elif entry := self.entries.get(slot.key) or self.method.entries.get(slot.key):
            title = entry.title
        else:
            labels = {SAMPLE.key: "Sample"} | {o.key: o.label for o in self.method.options}
            labels |= {equipment_slot(kind).key: str(kind.label) for kind in InstrumentKind}
            title = labels.get(slot.key, slot.key)
        several = slot.number and len(self.determinations) > 1
        return f"{title}, {self.method.noun} {slot.number}" if several else title

    @cached_property
    def method_inputs(self) -> tuple[dict[str, str], list[Column]]:
        """The run and its columns, as the method takes them."""
        values: dict[int, dict[str, str]] = {WHOLE_RUN: dict(self.options)}
        for slot in self.slots():
            value = (
                self.value(slot) or self.liquid_density(slot) or moulds.logged_figure(self, slot)
            )
            values.setdefault(slot.number, {})[slot.key] = "" if slot.key == DRYING else value
        columns = []
        for number in (d.number for d in self.active_determinations):
            calibration = self.calibration(number)
            fillings = calibration.fillings if calibration else None
            columns.append(
                Column(number, values[number], fillings, drying=self.drying_masses(number))
            )
        return values[WHOLE_RUN], columns

    @cached_property
    def outcome(self) -> Outcome:
        """What the method works out from the current readings."""
        return evaluate(
            self.method,
            *self.method_inputs,
            limits=self.lab.limits,
            at_bench=True,
            repeatability=repeatability(self.lab, self.method),
        )

    def drying_readings(self, number: int) -> list[Reading]:
        """A determination's weighings on the way to constant mass, in the order of weighing."""
        if DRYING not in self.entries:
            return []
        chain = self.readings_by_slot.get(Slot(number, DRYING), [])
        weighed = (each for each in chain if each.value and each.source != Source.SET_UP)
        return sorted(weighed, key=lambda each: each.at)

    def drying_masses(self, number: int) -> list[str]:
        return [each.value for each in self.drying_readings(number)]

    @cached_property
    def pycnometer_keys(self) -> list[str]:
        return [entry.key for entry in self.entries.values() if entry.kind is Kind.PYCNOMETER]

    def pycnometer(self, number: int) -> Reading | None:
        """The reading that names a determination's pycnometer."""
        slots = (Slot(number, key) for key in self.pycnometer_keys)
        return next((self.reading(slot) for slot in slots if self.value(slot)), None)

    def calibration(self, number: int) -> Calibration | None:
        """The calibration of a determination's pycnometer, unless it is void."""
        chosen = self.pycnometer(number)
        if not chosen:
            return None
        return _unless_void(self.calibration_for_day(Slot(number, chosen.key), chosen))

    @property
    def testers(self) -> list[User]:
        """Those who took its readings at the bench, in the order they first did."""
        return list(dict.fromkeys(self.weighing(slot).by for slot in self.measured_slots))

    @property
    def contributors(self) -> list[User]:
        """Everyone who entered, corrected, commented on or set aside anything."""
        entered = [r.by for r in self.records.readings if r.source != Source.SET_UP]
        judged = [d.set_aside_by for d in self.determinations if d.set_aside_by]
        commented = [comment.by for comment in self.records.comments]
        return list(dict.fromkeys([*entered, *judged, *commented]))


def once_per_state(function: Callable[[RunState], T]) -> Callable[[RunState], T]:
    """Cache a function's answer for each state, like `cached_property`. A state never changes."""
    answers: WeakKeyDictionary[RunState, T] = WeakKeyDictionary()

    @wraps(function)
    def cached(state: RunState) -> T:
        if state not in answers:
            answers[state] = function(state)
        return answers[state]

    return cached


def _unless_void(calibration: Calibration | None) -> Calibration | None:
    return calibration if calibration and not calibration.event.void_reason else None


def was_weighed(state: RunState, slot: Slot) -> bool:
    """Whether a new entry in this box would be a correction of a weighing."""
    entry = state.entries.get(slot.key)
    if not entry or not comes_from_instrument(entry) or slot.key == DRYING:
        return False
    return any(reading.value for reading in state.readings_by_slot.get(slot, []))
