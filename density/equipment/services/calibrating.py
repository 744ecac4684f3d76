"""Calibrating a pycnometer by weighing it full of water."""

from collections.abc import Iterator, Sequence
from datetime import date
from fractions import Fraction
from statistics import stdev

from density.core.refusals import Refused
from density.core.transactions import write_transaction
from density.equipment import doubts
from density.equipment.models import Calibration, Event, EventKind, Instrument, InstrumentKind
from density.lab import clock
from density.lab.models import Lab, Role, User
from density.methods.declaration import Limit
from density.methods.evaluation import evaluate
from density.methods.outcome import Column, Fillings, Outcome
from density.methods.pycnometer import BOTTLE_NOMINAL, CALIBRATION, FLASK_NOMINAL, VOLUME_CHANGE
from density.methods.uncertainty import COVERAGE, two_figures
from density.methods.water import water_density

from . import logbook
from .inventory import require_usable


@write_transaction()
def calibrate(
    *,
    by: User,
    pycnometer: Instrument,
    vessel: str,
    fillings: Fillings,
    on: date,
    balance: Instrument | None = None,
    thermometer: Instrument | None = None,
    comment: str = "",
    lines: Sequence[str] = (),
) -> Calibration:
    """Work out a pycnometer's volume, and put the calibration in its log.

    `fillings` holds plain digits, as `read_number` gives them.
    """
    by.require(Role.TECHNICIAN)
    pycnometer = Instrument.objects.get(pk=pycnometer.pk)
    lab = Lab.current()
    require_usable(pycnometer, InstrumentKind.PYCNOMETER)
    require_usable(balance, InstrumentKind.BALANCE)
    require_usable(thermometer, InstrumentKind.THERMOMETER)
    event = Event(instrument=pycnometer, kind=EventKind.CALIBRATION, done_on=on, by=by)
    logbook.set_dates(event)
    outcome = _work_out(vessel, fillings, lab)
    volume = next(result.value for result in outcome.results if result.key == "volume")
    calibration = Calibration(
        vessel=vessel,
        empty=fillings.empty,
        weighings=[list(pair) for pair in fillings.weighings],
        volume=volume,
        balance=balance,
        thermometer=thermometer,
        lines=list(lines),
    )
    calibration.warnings = list(_warnings(calibration, event, outcome, lab))
    calibration.notes = list(_volume_change_notes(calibration, event, lab))
    if (queries := [*calibration.warnings, *calibration.notes]) and not comment.strip():
        raise Refused(" ".join([*queries, "Check the entries. If they are right, add a comment."]))

    current = pycnometer.calibration
    entered = (on, vessel, calibration.fillings)
    if current and (current.event.done_on, current.vessel, current.fillings) == entered:
        return current  # a double click
    event.done_by = by.name
    event.comment = comment.strip()
    event.uncertainty = _filling_uncertainty(fillings)
    calibration.event = logbook.save_event(event)
    calibration.save()
    return calibration


def _work_out(vessel: str, fillings: Fillings, lab: Lab) -> Outcome:
    columns = [Column(n, {"Wi": w, "Ti": t}) for n, (w, t) in enumerate(fillings.weighings, 1)]
    run = {"vessel": vessel, "Wf": fillings.empty}
    outcome = evaluate(CALIBRATION, run, columns, limits=lab.limits, at_bench=True)
    if outcome.stops:
        raise Refused(" ".join(_reword_for_fillings(stop.message) for stop in outcome.stops))
    return outcome


def _warnings(calibration: Calibration, event: Event, outcome: Outcome, lab: Lab) -> Iterator[str]:
    yield from (_reword_for_fillings(warning.message) for warning in outcome.warnings)
    nominal, volume = event.instrument.capacity, calibration.volume
    limit = BOTTLE_NOMINAL if calibration.vessel == "bottle" else FLASK_NOMINAL
    if nominal and (allowed := _limit_exceeded(lab, limit, volume, str(nominal))):
        yield f"These weighings give {volume} mL, over {allowed} % from its nominal {nominal} mL."
    for instrument in filter(None, (calibration.balance, calibration.thermometer)):
        use = doubts.Use(instrument, event.done_on, clock.now(), event.done_on != lab.today())
        yield from (fault.message for fault in doubts.faults(use))
    balance = calibration.balance
    heaviest = max(Fraction(w) for w, _ in calibration.weighings)
    if balance and balance.capacity and heaviest > balance.capacity:
        yield f"A filling is heavier than the {balance.capacity} g that {balance} can weigh."


def _volume_change_notes(calibration: Calibration, event: Event, lab: Lab) -> Iterator[str]:
    last, volume = event.instrument.calibration, calibration.volume
    if last and (allowed := _limit_exceeded(lab, VOLUME_CHANGE, volume, last.volume)):
        yield (
            f"These weighings give {volume} mL, over {allowed} % from the {last.volume} mL of its "
            f"{last.event.what}."
        )


def _limit_exceeded(lab: Lab, limit: Limit, volume: str, expected: str) -> str:
    """The lab's limit in percent, if the volume is outside it."""
    allowed: str = lab.limits.get(limit.key, limit.default)
    off_by = 100 * abs(Fraction(volume) / Fraction(expected) - 1)
    return allowed if off_by > Fraction(allowed) else ""


def _reword_for_fillings(message: str) -> str:
    return message.replace("Determination ", "Filling ", 1)


def _filling_uncertainty(fillings: Fillings) -> str:
    """U of one filling to the mark, in mL. Blank if the fillings cannot show it."""
    empty = Fraction(fillings.empty)
    volumes = [(Fraction(w) - empty) / water_density(Fraction(t)) for w, t in fillings.weighings]
    return two_figures(COVERAGE * stdev(map(float, volumes))) if len(set(volumes)) > 1 else ""
