"""The road's materials: the first borrow pit, whose clay gives the reference density, and more."""

from density.results.certificates import amending
from density.samples import register
from density.samples.models import Sample

from . import jobs
from .empty_lab import DemoLab
from .jobs import new_sample
from .runs import DemoRun
from .timeline import Story, later, together
from .weighings import B15, CURVE, MOIST_CLAY, T85, T100, T127, T129, T265, Recipe

FILL_SOLIDS = 2.675  # g/mL


def first_pit(demo: DemoLab) -> Story:
    """A finished job, with a test by each method but the core's."""
    day = demo.calendar.day
    yield day(16, "08:10")
    job, (clay, deeper, sand, sandstone, gravel) = jobs.book_in(
        demo,
        demo.project,
        "PO-00417",
        [
            new_sample("TP1-1", "Borrow pit A", "0.80", MOIST_CLAY, T265, CURVE),
            new_sample("TP7-2", "Borrow pit A", "1.60", T127),
            new_sample("SP1", "Stockpile 1, drainage sand", "", B15),
            new_sample("SP2", "Stockpile 2, select fill", "", T129),
            new_sample("SP3", "Stockpile 3, filter gravel", "", T85),
        ],
    )
    yield from together(
        _approved(demo, clay, MOIST_CLAY, 16, "08:40", FILL_SOLIDS),
        _approved(demo, clay, T265, 16, "09:00"),
        _approved(demo, sand, B15, 16, "10:30", 2.65),
        _approved(demo, gravel, T85, 16, "13:00", 2.74),
        _approved(demo, sandstone, T129, 14, "09:30", 2.64),
        _curve(demo, clay),
        _amended(demo, deeper),
    )
    yield day(12, "15:30")
    report = jobs.report(demo, job)
    yield later(40)
    jobs.hand_over(demo, report)


def _approved(
    demo: DemoLab, sample: Sample, recipe: Recipe, day: int, at: str, solids: float | None = None
) -> Story:
    yield demo.calendar.day(day, at)
    test = DemoRun.start(
        demo, sample, recipe, seed=sample.reference, solids=solids, determinations=2
    )
    yield from test.carry_out(demo.calendar.day(day - 1, "14:20"))
    yield later(100)
    test.approve()


def _curve(demo: DemoLab, clay: Sample) -> Story:
    """Its zero-air-voids line comes from the clay's own specific gravity."""
    yield demo.calendar.day(14, "10:30")
    test = DemoRun.start(demo, clay, CURVE, seed=clay.reference)
    test.columns[0]["particle_test"] = clay.runs.get(method_id=MOIST_CLAY.method_id).number
    yield from test.carry_out(demo.calendar.day(13, "09:15"))
    yield later(90)
    test.approve()


def _amended(demo: DemoLab, sample: Sample) -> Story:
    yield from _approved(demo, sample, T127, 14, "12:15", 2.69)
    yield demo.calendar.day(12, "09:20")
    test = DemoRun(demo, sample.runs.get())
    reason = "The client's reference was miscopied from the label."
    amending.reopen(by=demo.supervisor, certificate=test.run.certificates.get(), reason=reason)
    yield later(20)
    register.correct(
        by=demo.technician, sample=sample, details={"reference": "TP1-2"}, reason=reason
    )
    test.submit()
    yield later(30)
    test.approve()


def cancelled_pit(demo: DemoLab) -> Story:
    yield demo.calendar.day(6, "11:00")
    samples = [
        new_sample("TP2-1", "Borrow pit B", "0.60", T100),
        new_sample("TP2-2", "Borrow pit B", "1.50", T100),
    ]
    _, not_wanted = jobs.book_in(demo, demo.project, "PO-00433", samples)
    yield demo.calendar.day(5, "09:10")
    jobs.cancel(demo, *not_wanted, reason="The client has stopped work on this borrow pit.")


def next_pit(demo: DemoLab) -> Story:
    """A job under way: one test to sign, one soaking, and one to start."""
    day = demo.calendar.day
    yield day(2, "08:20")
    _, (clay, deeper, sand) = jobs.book_in(
        demo,
        demo.project,
        "PO-00446",
        [
            new_sample("TP3-1", "Borrow pit C", "0.70", MOIST_CLAY),
            new_sample("TP3-2", "Borrow pit C", "1.40", T127),
            new_sample("TP3-3", "Borrow pit C", "2.30", T100),
        ],
    )
    jobs.assign(demo, sand)
    yield later(25)
    test = DemoRun.start(demo, clay, MOIST_CLAY, seed="TP3-1", solids=2.69, determinations=2)
    yield from together(test.carry_out(day(1, "14:40")), _soaking(demo, deeper))


def _soaking(demo: DemoLab, sample: Sample) -> Story:
    """It leaves the usual bottles free, for a visitor's own test."""
    yield demo.calendar.ago(hours=22, minutes=10)
    test = DemoRun.start(demo, sample, T127, determinations=2)
    for column, bottle in zip(test.columns, ("D3", "D4"), strict=True):
        column["pycnometer"] = bottle
    yield later(30)
    test.enter(test.first_day)
    test.start_soaking()
