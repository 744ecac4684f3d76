"""Whether a mould's log gives a run its figures, and agrees with any that were typed."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from density.bench.state import moulds
from density.bench.state.run_state import RunState
from density.equipment import standing
from density.equipment.doubts import differs
from density.lab.doubts import Doubt, Level, Remedy, doubts_about

from .instrument_uses import mould_record_in_use

AGREEMENT = Fraction(1, 500)  # between a typed figure and the log's
WEAR = Fraction(1, 100)  # from one record to the next


@dataclass(frozen=True)
class Mould:
    state: RunState


@doubts_about.register
def _doubts_about_mould(used: Mould) -> Iterator[Doubt]:
    state = used.state
    if not (mould := state.mould):
        return
    if not moulds.record_in_force(state) and not moulds.is_all_typed(state):
        message = (
            f"{mould.title} had no mass and volume in its log by the day of the test. Record them "
            "on its page, or type both."
        )
        remedy = Remedy(f"Open the log of {mould}", mould.get_absolute_url())
        yield Doubt("mould-unmeasured", (mould.code,), Level.STOP, message, remedy)
    for slot in moulds.boxes(state):
        typed, logged, unit = (
            state.value(slot),
            moulds.logged_figure(state, slot),
            state.entries[slot.key].unit,
        )
        if typed and logged and abs(Fraction(typed) / Fraction(logged) - 1) > AGREEMENT:
            message = (
                f"{state.box_label(slot)} was typed as {typed} {unit}, but the log of "
                f"{mould.title} has {logged} {unit}. Is it the right mould?"
            )
            yield Doubt("mould-typed", (slot.key, typed, logged), Level.ACCEPT, message)
    record = mould_record_in_use(state)
    if record and (last := standing.predecessor(record)) and differs(last, record, WEAR):
        message = (
            f"The {record.what} of {mould.title} is over {100 * WEAR} % from the {last.what}. "
            "If either is wrong, void it."
        )
        yield Doubt("mould-moved", (str(record.pk),), Level.ACCEPT, message)
