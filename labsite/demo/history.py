"""The demo lab's past: jobs in every state, and runs of each density method in every state."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import cycle, islice, product
from typing import NamedTuple

from density.bench.models import Status
from density.bench.services import lifecycle
from density.core.transactions import write_transaction
from density.equipment.models import EventKind, Instrument
from density.equipment.services import calibrating, inventory, logbook
from density.lab import clock
from density.lab.models import Lab
from density.results.certificates import amending
from density.results.charts import materials
from density.results.models import ReferenceMaterial
from density.samples import register
from density.samples.models import Client, Job, Project, Sample
from labsite.errors import CommandFailed

from . import copies, jobs
from .empty_lab import PASSWORD, DemoLab, set_up
from .runs import DemoRun
from .weighings import (
    COMPANIONS,
    CONTROL_SOIL,
    CORE,
    EARLIER_FILLINGS,
    EMBANKMENT,
    RECIPES,
    SOUND_CORES,
    Recipe,
)

ENDINGS = (Status.APPROVED, Status.SUBMITTED, Status.IN_PROGRESS, Status.RETURNED, Status.VOIDED)
# The numbers that give these samples their references.
MISCOPIED, RECALLED, NOT_WANTED, NOT_STARTED = 40, 41, (52, 53), range(54, 58)


class _Planned(NamedTuple):
    n: int
    began: datetime
    ending: Status
    recipe: Recipe


@write_transaction()
def fill(runs: int | None = None) -> bool:
    """Fill an empty database with the demo lab. False if there is a demo lab here already."""
    if lab := Lab.objects.first():
        if lab.is_demo:
            return False
        raise CommandFailed(
            f"This database holds a real lab, {lab}, so no demo was made. "
            "Point DENSITYLAB_DATA at an empty folder, and unset DATABASE_URL."
        )
    now = clock.now()
    demo = set_up(now)
    scenarios = list(product(ENDINGS, RECIPES))
    if runs is None:
        _whole_story(demo, scenarios, now)
        return True
    if runs > 2 * len(scenarios) + copies.PATTERNS:
        # The work in hand does not grow with the years.
        scenarios *= 2
        copies.add(demo, runs - len(scenarios), now)
    else:
        scenarios = list(islice(cycle(scenarios), runs))
    for n, began, ending, recipe in _timetable(scenarios, now):
        DemoRun(demo, recipe, began, n).play(ending, now)
    return True


def _timetable(scenarios: list[tuple[Status, Recipe]], now: datetime) -> list[_Planned]:
    timetable = []
    for n, (ending, recipe) in enumerate(sorted(scenarios, key=lambda each: -_days_ago(each[0]))):
        began = now - timedelta(days=_days_ago(ending), minutes=300 * (1 - n / len(scenarios)))
        timetable.append(_Planned(n, began, ending, recipe))
    return timetable


def _whole_story(demo: DemoLab, scenarios: list[tuple[Status, Recipe]], now: datetime) -> None:
    """The demo that is looked round, as against one of a given size."""
    _flask_history(demo, now)
    _control_soil(demo, now)
    timetable = _timetable(scenarios, now)
    samples = _book_jobs_in(demo, timetable, now)
    _amendment_and_withdrawal(demo, samples, now)
    _embankment(demo, samples, now)
    for n, began, ending, recipe in timetable:
        twice = ending == Status.APPROVED
        DemoRun(demo, recipe, began, n, twice=twice, sample=samples[n]).play(ending, now)
    _cores_to_sign(demo, samples, now)
    _companions(demo, now)
    with clock.frozen_at(now - timedelta(days=4)):
        spilled = next(each.n for each in timetable if each.ending == Status.VOIDED)
        jobs.cancel(demo, samples[spilled], reason="Spilled, and the client has no more of it.")
        for job in Job.objects.order_by("pk")[:2]:  # the finished, and the late as far as it goes
            jobs.report(demo, job)
    with clock.frozen_at(now - timedelta(hours=2)):
        reason = "The client has stopped work on this borrow pit."
        jobs.cancel(demo, *(samples[n] for n in NOT_WANTED), reason=reason)
        jobs.assign(demo, *(samples[n] for n in NOT_STARTED))


def _book_jobs_in(demo: DemoLab, timetable: list[_Planned], now: datetime) -> dict[int, Sample]:
    """A job in each state. It gives all their samples, by the numbers that name them here."""

    def ending_as(*endings: Status) -> dict[int, Recipe]:
        return {each.n: each.recipe for each in timetable if each.ending in endings}

    def cores(numbers: Iterable[int]) -> dict[int, Recipe]:
        return dict.fromkeys(numbers, CORE)

    orders = (
        # Finished, late, under way, to sign, cancelled, and booked in.
        jobs.Order("PO-00417", 11.9, 5, ending_as(Status.APPROVED) | cores(EMBANKMENT)),
        jobs.Order("PO-00421", 11.8, 5, ending_as(Status.VOIDED) | cores([MISCOPIED, RECALLED])),
        jobs.Order("PO-00436", 7, 8, ending_as(Status.RETURNED, Status.IN_PROGRESS)),
        jobs.Order("PO-00440", 5, 7, ending_as(Status.SUBMITTED) | cores(SOUND_CORES)),
        jobs.Order("PO-00448", 2, 5, dict.fromkeys(NOT_WANTED, RECIPES[0])),
        jobs.Order("PO-00452", 0.2, 5, cores(NOT_STARTED)),
    )
    with clock.frozen_at(now - timedelta(days=12)):
        jobs.add_contacts(demo)
    return {n: sample for each in orders for n, sample in jobs.book_in(demo, each, now).items()}


def _flask_history(demo: DemoLab, now: datetime) -> None:
    """A flask that is slowly losing glass."""
    by, flask = demo.technician, Instrument.objects.get(code="P1")
    for days, fillings in EARLIER_FILLINGS.items():
        with clock.frozen_at(then := now - timedelta(days=days)):
            calibrating.calibrate(
                by=by,
                pycnometer=flask,
                vessel="flask",
                fillings=fillings,
                on=then.date(),
                balance=demo.usual["balance"],
                thermometer=demo.usual["thermometer"],
            )
    with clock.frozen_at(then := now - timedelta(days=25)):
        logbook.record(
            by=by,
            instrument=flask,
            entry=logbook.LogEntry(kind=EventKind.CHECK, done_on=then.date()),
        )


def _control_soil(demo: DemoLab, now: datetime) -> None:
    """A reference material, tested each week. One week it read low, as trapped air would."""
    by = demo.technician
    first = now - timedelta(weeks=len(CONTROL_SOIL) + 1)
    with clock.frozen_at(first):
        client = register.save(by=by, record=Client(), details={"name": "The lab itself"})
        details = {"code": "QC", "name": "Quality control", "client": client}
        project = register.save(by=by, record=Project(), details=details)
        details = {"project": project, "reference": "CS-1", "description": RECIPES[1].material}
        details["received_at"] = first - timedelta(days=2)
        sample = register.register(by=by, details=details)
        materials.save(
            by=demo.supervisor,
            material=ReferenceMaterial(),
            details={
                "name": "Control soil, lot 1",
                "result": "rms-t127.apparent_density",
                "value": "2.680",
                "deviation": "0.008",
                "source": "Proficiency round 12 (made up)",
            },
            samples=[sample],
        )
    for week, solids in enumerate(CONTROL_SOIL):
        began = first + timedelta(weeks=week)
        DemoRun(demo, RECIPES[1], began, week, sample=sample, solids=solids).in_one_sitting()


def _embankment(demo: DemoLab, samples: dict[int, Sample], now: datetime) -> None:
    """Cores from one lift after another."""
    for lift, n in enumerate(EMBANKMENT):
        began = now - timedelta(days=11, hours=-12 * lift)
        DemoRun(demo, CORE, began, n, sample=samples[n]).in_one_sitting()


def _cores_to_sign(demo: DemoLab, samples: dict[int, Sample], now: datetime) -> None:
    """Runs with nothing to accept, which can be signed together."""
    for place, (n, weighings) in enumerate(SOUND_CORES.items()):
        run = DemoRun(demo, CORE, now - timedelta(days=2, hours=-place), n, sample=samples[n])
        run.columns[0].update(weighings)
        run.in_one_sitting(Status.SUBMITTED)


def _companions(demo: DemoLab, now: datetime) -> None:
    for n, recipe in enumerate(COMPANIONS, NOT_STARTED.stop):
        run = DemoRun(demo, recipe, now - timedelta(days=3), n, twice=recipe is not COMPANIONS[-1])
        run.in_one_sitting()


def _amendment_and_withdrawal(demo: DemoLab, samples: dict[int, Sample], now: datetime) -> None:
    """An amended certificate, and one withdrawn after its graduate failed a check."""
    by, began = demo.supervisor, now - timedelta(days=11, hours=12)
    with clock.frozen_at(began):
        details = {"kind": "graduate", "code": "G2", "capacity": 1000, "readability": "5"}
        suspect = inventory.add(by=demo.technician, details=details)
    on_suspect = replace(demo, usual=demo.usual | {"graduate": suspect})
    miscopied = DemoRun(demo, CORE, began, MISCOPIED, sample=samples[MISCOPIED])
    recalled = DemoRun(on_suspect, CORE, began, RECALLED, sample=samples[RECALLED])
    for test in (miscopied, recalled):
        test.play(Status.APPROVED, now)
    with clock.frozen_at(then := now - timedelta(days=10)):
        reason = "The client's reference was miscopied from the label."
        amending.reopen(by=by, certificate=miscopied.certificate(), reason=reason)
        details = {"reference": "TP31-1"}
        sample = miscopied.state.run.sample
        register.correct(by=demo.technician, sample=sample, details=details, reason="Miscopied")
        lifecycle.submit(by=demo.technician, run_id=miscopied.run_id)
        miscopied.review(Status.APPROVED)

        reason = "The graduate reads 3 % low."
        failure = logbook.record(
            by=by,
            instrument=suspect,
            entry=logbook.LogEntry(kind=EventKind.CHECK, done_on=then.date(), failed=True),
        )
        logbook.set_in_use(by=by, instrument=suspect, in_use=False, reason=reason)
        amending.withdraw(
            by=by, password=PASSWORD, certificate=recalled.certificate(), reason=reason
        )
        logbook.close_recall(by=by, event=failure, text="One certificate withdrawn; client told.")


def _days_ago(ending: Status) -> int:
    days = {Status.APPROVED: 9, Status.VOIDED: 6, Status.RETURNED: 5, Status.SUBMITTED: 3}
    return days.get(ending, 1)
