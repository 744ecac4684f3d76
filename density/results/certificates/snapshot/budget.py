"""A run's uncertainty budget, from what the register knows about its equipment."""

from collections import defaultdict
from datetime import date
from math import sqrt

from density.bench.state import moulds
from density.bench.state.run_state import RunState, once_per_state
from density.bench.state.slots import DRYING, Slot
from density.equipment import standing
from density.equipment.models import Calibration, Instrument, InstrumentKind
from density.lab.method_settings import repeatability
from density.methods.entries import Holds
from density.methods.outcome import Result
from density.methods.rounding import places_in
from density.methods.uncertainty import (
    COVERAGE,
    REPEATABILITY,
    Budget,
    Influence,
    Input,
    budgets,
    expanded,
    observed_deviations,
    two_figures,
)

from .borrowed import borrowed_errors
from .reader import BudgetPart, Repeatability, ResultBudget, Uncertainty


def calculate_budgets(state: RunState) -> tuple[dict[str, Budget], list[str]]:
    """The budget of each result, and the gaps: what the equipment register could not say."""
    if not state.outcome.reportable or state.outcome.by_hand:
        return {}, []
    errors = _ErrorSources(state)
    deviations = {key: each.s for key, each in _deviations(state).items()}
    borrowed = borrowed_errors(state)
    influences = [*errors.influences(), *borrowed.influences]
    by_key = budgets(state.method, *state.method_inputs, influences, deviations)
    return by_key, list(dict.fromkeys([*errors.gaps, *borrowed.gaps]))


def _deviations(state: RunState) -> dict[str, Repeatability]:
    """The standard deviation of one determination, by result, and where it came from.

    The run's own data can overrule the method's and the lab's.
    """
    published = state.method.precision(state.options)
    of_lab = repeatability(state.lab, state.method)
    observed = observed_deviations(state.outcome, {**published, **of_lab})
    sources = (
        ("the method's", published),
        ("the lab's own", of_lab),
        ("these determinations' own", observed),
    )
    return {key: Repeatability(s, whose) for whose, by_key in sources for key, s in by_key.items()}


@once_per_state
def build_budget(state: RunState) -> Uncertainty:
    """The run's budgets, as a snapshot stores them."""
    by_key, gaps = calculate_budgets(state)
    deviations = _deviations(state)
    lacks_borrowed_u = {
        output.key
        for output in state.method.outputs
        if output.borrows
        and output.key in by_key
        and not (output.derived_from and borrowed_errors(state).are_known_in(by_key[output.key]))
    }
    results = [
        _describe(
            result, by_key[result.key], deviations.get(result.key), result.key in lacks_borrowed_u
        )
        for result in state.outcome.results
        if result.key in by_key and by_key[result.key].parts
    ]
    return Uncertainty(results, gaps)


def _describe(
    result: Result, budget: Budget, deviation: Repeatability | None, lacks_borrowed_u: bool
) -> ResultBudget:
    why_not = ""
    if lacks_borrowed_u:
        why_not = "It rests on a figure from another test, whose uncertainty is not known here."
    elif REPEATABILITY not in budget.parts:
        why_not = "The equipment alone understates it: give a repeatability in Method settings."
    return ResultBudget(
        key=result.key,
        label=result.label,
        value=result.value,
        unit=result.unit,
        repeatability=deviation,
        parts=[
            BudgetPart(source, two_figures(u), round(100 * (u / budget.combined) ** 2))
            for source, u in budget.parts.items()
        ],
        combined=two_figures(budget.combined),
        expanded=expanded(budget, result.value),
        why_not=why_not,
    )


class _ErrorSources:
    """Gathers each independent error, with the inputs that it moves."""

    def __init__(self, state: RunState) -> None:
        self.state = state
        self.moved: dict[tuple[str, float, object], list[Input]] = defaultdict(list)
        self.gaps: dict[str, None] = {}
        for slot in (slot for slot in state.slots() if slot.key != DRYING):
            if state.entries[slot.key].read_on == InstrumentKind.LIQUID:
                self._add_liquid(slot)
            elif state.entries[slot.key].read_on and state.value(slot):
                self._add_reading(slot)
            elif state.entries[slot.key].supplied and state.value(slot):
                self._add_supplied(slot)
            elif moulds.logged_figure(state, slot):
                self._add_mould(slot)
        if any(entry.calibrated_as for entry in state.entries.values()):
            for number in (each.number for each in state.active_determinations):
                if calibration := state.calibration(number):
                    self._add_calibration(number, calibration)

    def influences(self) -> list[Influence]:
        return [Influence(source, u, tuple(each)) for (source, u, _), each in self.moved.items()]

    def _add_reading(self, slot: Slot) -> None:
        state = self.state
        entry = self.state.entries[slot.key]
        moved = Input(*slot)
        instrument = state.readings_by_slot[slot][-1].instrument
        day = state.day_of(slot)
        source = instrument.title if instrument else str(InstrumentKind(entry.read_on).label)
        self._add_errors_of(source, moved, moved, state.value(slot), instrument, day)
        chosen = state.pycnometer(slot.number)
        if entry.holds in (Holds.LIQUID, Holds.SOIL_AND_LIQUID) and chosen and chosen.instrument:
            self._add_filling(moved, moved, chosen.instrument, day)

    def _add_calibration(self, number: int, calibration: Calibration) -> None:
        """Add a pycnometer calibration's errors, which all determinations in it share."""
        flask, day = calibration.event.instrument, calibration.event.done_on
        weighings = [(Input(number, "Wf", 0), calibration.empty, calibration.balance)]
        for n, (full, temperature) in enumerate(calibration.weighings):
            weighings.append((Input(number, "Wi", n), full, calibration.balance))
            weighings.append((Input(number, "Ti", n), temperature, calibration.thermometer))
            self._add_filling(Input(number, "Wi", n), (calibration.pk, "Wi", n), flask, day)
        for moved, text, instrument in weighings:
            source = instrument.title if instrument else flask.title
            self._add_errors_of(source, moved, (calibration.pk, *moved[1:]), text, instrument, day)

    def _add_errors_of(
        self,
        source: str,
        moved: Input,
        identity: object,
        text: str,
        instrument: Instrument | None,
        day: date,
    ) -> None:
        """Add the errors of one reading.

        A reading's last digit is its own error. A calibration's error is the same for every reading
        on that instrument, but for a balance's, which varies with the load.
        """
        readability = float(instrument.readability or 0) if instrument else 0
        step = max(10.0 ** -places_in(text), readability)
        self.moved[source, step / sqrt(12), ("digit", identity)].append(moved)
        if instrument and (u := self._standard_uncertainty(instrument, day)):
            shared = identity if instrument.kind == InstrumentKind.BALANCE else None
            self.moved[source, u, ("calibration", shared)].append(moved)
        elif not instrument:
            self.gaps[f"{source}: the equipment behind some readings is not recorded."] = None

    def _add_filling(
        self, moved: Input, identity: object, pycnometer: Instrument, day: date
    ) -> None:
        if u := self._standard_uncertainty(pycnometer, day):  # in mL, which is near enough g
            self.moved[pycnometer.title, u, ("filling", identity)].append(moved)

    def _add_liquid(self, slot: Slot) -> None:
        state, typed = self.state, self.state.value(slot)
        if typed:
            step = 10.0 ** -places_in(typed)
            self.moved["Liquid density", step / sqrt(12), slot.key].append(Input(*slot))
            self.gaps["The liquid's density was typed, so only its last digit counts."] = None
        elif state.liquid and (measurement := state.liquid_measurement):
            source = state.liquid.title
            step = 10.0 ** -min(places_in(density) for _, density in measurement.densities)
            self.moved[source, step / sqrt(12), ("digit", slot.key)].append(Input(*slot))
            if u := self._standard_uncertainty(state.liquid, measurement.done_on):
                self.moved[source, u, "calibration"].append(Input(*slot))

    def _add_supplied(self, slot: Slot) -> None:
        label, step = self.state.entries[slot.key].label, 10.0 ** -places_in(self.state.value(slot))
        self.moved[label, step / sqrt(12), slot].append(Input(*slot))
        self.gaps[f"“{label}” was typed, so only its last digit counts."] = None

    def _add_mould(self, slot: Slot) -> None:
        """A figure from a mould's log. The U in that log is of the volume."""
        state, record = self.state, moulds.record_in_force(self.state)
        if not record:
            return
        mould, step = record.instrument, 10.0 ** -places_in(moulds.logged_figure(state, slot))
        self.moved[mould.title, step / sqrt(12), ("digit", slot)].append(Input(*slot))
        if state.entries[slot.key].unit != mould.unit:
            return
        if record.uncertainty:
            u = float(record.uncertainty) / COVERAGE
        else:
            u = self._standard_uncertainty(mould, record.done_on)
        self.moved[mould.title, u, "calibration"].append(Input(*slot))

    def _standard_uncertainty(self, instrument: Instrument, day: date) -> float:
        """The standard uncertainty in the instrument's log. With none it is 0, and a gap."""
        if not (stated := standing.uncertainty(instrument, day)):
            self.gaps[f"{instrument.title} has no uncertainty in its log."] = None
        return float(stated or 0) / COVERAGE
