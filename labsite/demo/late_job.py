"""Another client's job, on which things went wrong, and which is now late."""

from density.equipment.models import EventKind
from density.equipment.services import inventory, logbook
from density.lab import clock
from density.results.certificates import amending
from density.samples.models import Job, Sample

from . import jobs
from .empty_lab import PASSWORD, DemoLab, add_project
from .jobs import new_sample
from .runs import DemoRun
from .timeline import Story, later, together
from .weighings import B15, CORE, T85, T129


def late_job(demo: DemoLab) -> Story:
    yield demo.calendar.day(7, "09:00")
    client = {"name": "Example Builders (made up)", "contact": "office@example.org"}
    project = add_project(demo.technician, "DEPOT", "Depot hardstand", client)
    jobs.add_contact(demo, project, "Project manager", "projects@example.org")
    yield later(10)
    job, (sand, sandstone, gravel, core) = jobs.book_in(
        demo,
        project,
        "EB-2208",
        [
            new_sample("D1", "Bedding sand stockpile", "", B15),
            new_sample("D2", "Sub-base stockpile", "", T129),
            new_sample("D3", "Drainage gravel stockpile", "", T85),
            new_sample("D4", "Service trench backfill", "0.45", CORE),
        ],
    )
    yield from together(
        _spilled(demo, sand),
        _returned(demo, sandstone),
        _approved(demo, gravel),
        _withdrawn(demo, core),
        _partly_reported(demo, job),
    )


def _spilled(demo: DemoLab, sample: Sample) -> Story:
    """It is being done again, and is soaking."""
    yield demo.calendar.day(3, "10:20")
    spilled = DemoRun.start(demo, sample, B15)
    yield demo.calendar.day(2, "11:40")
    spilled.void("The tray was knocked over while the sand was drying back.")
    yield demo.calendar.ago(hours=17, minutes=30)
    again = DemoRun.start(demo, sample, B15)
    yield later(10)
    again.start_soaking()


def _returned(demo: DemoLab, sample: Sample) -> Story:
    yield demo.calendar.day(5, "09:40")
    test = DemoRun.start(demo, sample, T129, seed=sample.reference, solids=2.63)
    yield from test.carry_out(demo.calendar.day(3, "15:10"))
    yield demo.calendar.day(1, "15:45")
    test.send_back("Please check the surface-dry mass against the bench note before I sign.")


def _approved(demo: DemoLab, sample: Sample) -> Story:
    yield demo.calendar.day(7, "14:30")
    test = DemoRun.start(demo, sample, T85, seed=sample.reference, solids=2.71)
    yield from test.carry_out(demo.calendar.day(6, "15:00"))
    yield later(60)
    test.approve()


def _withdrawn(demo: DemoLab, sample: Sample) -> Story:
    """Its certificate is withdrawn, once the new graduate that it used has failed a check."""
    by, day = demo.supervisor, demo.calendar.day
    yield day(7, "10:00")
    details = {"kind": "graduate", "code": "G2", "description": "Plastic measuring cylinder"}
    graduate = inventory.add(by=by, details=details | {"capacity": 1000, "readability": "5"})
    entry = logbook.LogEntry(EventKind.CALIBRATION, clock.now().date(), uncertainty="5")
    logbook.record(by=by, instrument=graduate, entry=entry)
    yield later(30)
    equipment = demo.usual | {"graduate": graduate}
    test = DemoRun.start(demo, sample, CORE, seed=sample.reference, equipment=equipment)
    yield from test.carry_out(day(6, "09:00"))
    yield later(120)
    certificate = test.approve()

    yield day(4, "08:50")
    reason = "The graduate has warped, and reads 3 % low."
    entry = logbook.LogEntry(EventKind.CHECK, clock.now().date(), failed=True, comment=reason)
    failure = logbook.record(by=by, instrument=graduate, entry=entry)
    logbook.set_in_use(by=by, instrument=graduate, in_use=False, reason=reason)
    yield later(25)
    amending.withdraw(by=by, password=PASSWORD, certificate=certificate, reason=reason)
    logbook.close_recall(by=by, event=failure, text="One certificate withdrawn. It was never sent.")
    jobs.cancel(demo, sample, reason="A core cannot be tested twice, and the trench is now paved.")


def _partly_reported(demo: DemoLab, job: Job) -> Story:
    """This report is still to be sent."""
    yield demo.calendar.day(1, "16:40")
    jobs.report(demo, job)
