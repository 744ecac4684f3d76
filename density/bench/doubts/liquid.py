"""Whether a liquid other than water is what the run says, and as dense as it says."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from django.urls import reverse

from density.bench.state.run_state import RunState
from density.bench.state.slots import WHOLE_RUN, Slot
from density.equipment import liquids, standing
from density.equipment.doubts import differs
from density.equipment.models import InstrumentKind
from density.lab.doubts import Doubt, Level, Remedy, doubts_about
from density.methods.entries import Holds
from density.methods.rounding import digits

from .instrument_uses import measurement_in_use

KEROSENE = ("0.775", "0.84")  # g/mL
AGREEMENT = Fraction(1, 200)  # between two figures for one liquid's density


@dataclass(frozen=True)
class Liquid:
    state: RunState


@doubts_about.register
def _doubts_about_liquid(liquid: Liquid) -> Iterator[Doubt]:
    state = liquid.state
    if state.liquid and state.is_another_liquid:
        name = state.value(Slot(WHOLE_RUN, "liquid_name")) if "liquid_name" in state.entries else ""
        message = liquids.mismatch_message(state.liquid, name or state.options["liquid"])
        remedy = Remedy("Change the set-up", reverse("run-set-up", args=[state.run.number]))
        yield Doubt("another-liquid", (state.liquid.code,), Level.STOP, message, remedy)
        return
    for slot in state.slots():
        if state.entries[slot.key].read_on == InstrumentKind.LIQUID:
            yield from _against_its_batch(state, slot)
            if density := state.value(slot) or state.liquid_density(slot):
                yield from _unlike_kerosene(state, density)
                yield from _against_the_flasks(state, slot, density)
    yield from _against_the_last_measurement(state)


def _disagree(one: str | Fraction, other: str) -> bool:
    return abs(Fraction(one) - Fraction(other)) > AGREEMENT * Fraction(other)


def _against_its_batch(state: RunState, slot: Slot) -> Iterator[Doubt]:
    batch, t = state.liquid, state.liquid_temperature(slot)
    if not (batch and t) or (state.liquid_measurement and state.liquid_measurement.void_reason):
        return  # a void measurement has a doubt of its own
    typed, measured = state.value(slot), state.liquid_density(slot)
    if not typed and not measured:
        message = (
            f"{batch.title} had no density measured at, or either side of, {t} °C by the day "
            "of the test. Record one on its page, or type the density."
        )
        remedy = Remedy(f"Open the log of {batch}", batch.get_absolute_url())
        yield Doubt("no-density", (batch.code, t), Level.STOP, message, remedy)
    elif typed and measured and _disagree(typed, measured):
        message = (
            f"The density was typed as {typed} g/mL, but {batch.title} was measured as {measured} "
            f"g/mL at {t} °C. Leave it blank to use the batch's."
        )
        yield Doubt("density-typed", (typed, measured), Level.ACCEPT, message)


def _unlike_kerosene(state: RunState, density: str) -> Iterator[Doubt]:
    low, high = KEROSENE
    liquid = state.options.get("liquid", "")
    if liquids.is_kerosene(liquid) and not Fraction(low) <= Fraction(density) <= Fraction(high):
        message = f"The density is {density} g/mL, but {liquid} is about {low} to {high} g/mL."
        yield Doubt("density-unusual", (density,), Level.ACCEPT, message)


def _against_the_flasks(state: RunState, slot: Slot, density: str) -> Iterator[Doubt]:
    """Doubt a density unlike the one that a calibrated flask, weighed full of the liquid, gives."""
    at = state.entries[slot.key].at
    for full in state.weighed_slots:
        entry = state.entries[full.key]
        calibration = state.calibration(full.number)
        applies = slot.number == WHOLE_RUN or (slot.number, at) == (full.number, entry.at)
        if entry.holds is Holds.LIQUID and applies and calibration:
            liquid_mass = Fraction(state.value(full)) - Fraction(calibration.empty)
            implied = liquid_mass / Fraction(calibration.volume)
            if _disagree(implied, density):
                flask = calibration.event.instrument
                message = (
                    f"The density is {density} g/mL, but the liquid that fills {flask.title} gives "
                    f"{digits(implied, 4)} g/mL. Check the density, and {full.key}."
                )
                yield Doubt("density-implied", (flask.code, density), Level.ACCEPT, message)


def _against_the_last_measurement(state: RunState) -> Iterator[Doubt]:
    record = measurement_in_use(state)
    if record and (last := standing.predecessor(record)) and differs(last, record, AGREEMENT):
        message = (
            f"The {record.what} of {record.instrument.title} is over {float(100 * AGREEMENT):g} % "
            f"from the {last.what}. If either is wrong, void it."
        )
        yield Doubt("density-moved", (str(record.pk),), Level.ACCEPT, message)
