"""The lab's checks on itself: a control soil, and a flask that is slowly losing glass."""

from density.equipment.models import EventKind, Instrument
from density.equipment.services import calibrating, logbook
from density.lab import clock
from density.results.charts import materials
from density.results.models import ReferenceMaterial
from density.samples import register

from .empty_lab import DemoLab, add_project
from .runs import DemoRun
from .timeline import Story, later
from .weighings import EARLIER_FILLINGS, T127

# The density of its solids in g/mL, week by week. Once it read low, as trapped air would.
CONTROL_SOIL = (2.683, 2.675, 2.688, 2.679, 2.671, 2.684, 2.646, 2.682, 2.690, 2.677, 2.673, 2.685)


def control_soil(demo: DemoLab) -> Story:
    by, day = demo.technician, demo.calendar.day
    days = range(5 * len(CONTROL_SOIL), 0, -5)
    yield day(days[0] + 1, "10:00")
    project = add_project(by, "QC", "Quality control", {"name": "The lab itself"})
    details = {"project": project, "reference": "CS-1", "description": T127.material}
    sample = register.register(by=by, details=details | {"received_at": clock.now()})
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
    for began, solids in zip(days, CONTROL_SOIL, strict=True):
        yield day(began, "08:15")
        test = DemoRun.start(demo, sample, T127, seed=f"CS {began}", solids=solids)
        yield day(began - 1, "11:30")
        test.enter(test.state.steps)
        test.submit()
        yield later(200)
        test.approve()


def flask_history(demo: DemoLab) -> Story:
    by, flask = demo.technician, Instrument.objects.get(code="P1")
    for days, fillings in EARLIER_FILLINGS.items():
        yield demo.calendar.ago(days=days)
        calibrating.calibrate(
            by=by,
            pycnometer=flask,
            vessel="flask",
            fillings=fillings,
            on=clock.now().date(),
            balance=demo.usual["balance"],
            thermometer=demo.usual["thermometer"],
        )
    yield demo.calendar.day(18, "08:00")
    entry = logbook.LogEntry(EventKind.CHECK, clock.now().date())
    logbook.record(by=by, instrument=flask, entry=entry)
