"""The road's embankment: a job and a lot of cores for each lift, against the clay's curve."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from datetime import datetime
from random import Random
from typing import NamedTuple

from density.bench.services import batches
from density.lab import clock
from density.methods.catalogue import methods
from density.results.lots import grouping
from density.results.models import Lot
from density.samples.jobs import NewSample, add_samples
from density.samples.models import Job, Sample

from . import jobs
from .empty_lab import DemoLab
from .runs import DemoRun
from .timeline import Story, later, together
from .weighings import CORE, MAX_DRY_DENSITY, core_weighings

START, LENGTH = 1200, 250  # the chainage of the embankment, and how far it runs, in m
OFFSETS = ("3.5 m left", "1.0 m right", "4.5 m right", "2.0 m left", "3.0 m right", "5.0 m left")


class Core(NamedTuple):
    moisture: float  # %
    compaction: float  # %


LIFTS = {  # the `Core`s of each
    1: [(12.6, 99.3), (13.4, 98.6), (12.1, 100.2), (13.0, 99.9), (13.9, 98.1), (12.4, 98.9)],
    2: [(13.2, 98.7), (12.8, 99.6), (13.7, 97.8), (16.1, 93.4), (14.2, 97.4), (12.5, 99.0)],
    3: [(12.2, 98.4), (12.9, 100.4), (13.5, 99.1), (11.7, 97.7), (13.1, 99.5)],
    4: [(13.3, 99.0), (12.3, 98.0), (12.7, 99.8), (13.8, 98.5)],
    5: [(12.9, 99.2), (13.6, 98.3), (12.2, 98.8)],
}
TOO_WET, REWORKED = 3, Core(13.4, 98.9)  # the place of lift 2's failure, and its retest


@dataclass(frozen=True)
class Lift:
    number: int
    job: Job
    samples: list[Sample]


def embankment(demo: DemoLab) -> Story:
    stories = (_passes, _fails_and_is_retested, _to_report, _to_sign, _in_the_oven, _just_arrived)
    return together(*(story(demo) for story in stories))


def _passes(demo: DemoLab) -> Story:
    lift, tests = yield from _weighed(demo, 1, day=11)
    yield from _dried(tests, demo.calendar.day(10, "08:30"))
    yield from _approved(tests, demo.calendar.day(10, "11:00"))
    _make_lot(demo, lift)
    yield from _reported(demo, lift.job)


def _fails_and_is_retested(demo: DemoLab) -> Story:
    day = demo.calendar.day
    lift, tests = yield from _weighed(demo, 2, day=9)
    yield from _dried(tests, day(8, "08:40"))
    yield from _approved(tests, day(8, "10:15"))
    lot = _make_lot(demo, lift)

    yield day(6, "13:30")
    failed = tests[TOO_WET].run
    reference, location = f"{failed.sample.reference}R", failed.sample.location
    new = jobs.new_sample(reference, location, _depth(lift.number), CORE, received_at=clock.now())
    add_samples(by=demo.technician, job=lift.job, samples=[new])
    yield later(20)
    retest = DemoRun.start(demo, lift.job.samples.latest("pk"), CORE, repeats=failed)
    _make_up(demo, retest, reference, lift.number, REWORKED)
    yield from retest.carry_out(day(5, "08:45"))
    yield later(75)
    retest.approve()
    yield later(5)
    reason = "The wet area was ripped, dried back and rolled again before the new core was taken."
    grouping.decide(
        by=demo.supervisor, lot=lot, run_number=retest.run.number, replaces=True, reason=reason
    )
    yield from _reported(demo, lift.job)


def _to_report(demo: DemoLab) -> Story:
    lift, tests = yield from _weighed(demo, 3, day=4)
    yield from _dried(tests, demo.calendar.day(3, "09:20"))
    yield from _approved(tests, demo.calendar.day(2, "16:10"))
    _make_lot(demo, lift)


def _to_sign(demo: DemoLab) -> Story:
    """All but the last can be signed together. Its moisture sample is small for its length."""
    lift, tests = yield from _weighed(demo, 4, day=2, last_length="160")
    tests[-1].answer_warnings("The core crumbled when it was trimmed, so no more could be taken.")
    yield from _dried(tests, demo.calendar.day(1, "09:00"))
    _make_lot(demo, lift)


def _in_the_oven(demo: DemoLab) -> Story:
    lift, _ = yield from _weighed(demo, 5, day=1)
    _make_lot(demo, lift)


def _just_arrived(demo: DemoLab) -> Story:
    yield demo.calendar.ago(minutes=40)
    lift = _book_in(demo, 6, count=4)
    jobs.assign(demo, *lift.samples)
    _make_lot(demo, lift)


def _book_in(demo: DemoLab, number: int, count: int) -> Lift:
    new = [_core_sample(number, place, count) for place in range(count)]
    return Lift(number, *jobs.book_in(demo, demo.project, f"PO-{416 + 7 * number:05}", new))


def _make_lot(demo: DemoLab, lift: Lift) -> Lot:
    details = {
        "name": f"Lot {lift.number}",
        "layer": f"Embankment fill, lift {lift.number}",
        "extent": f"Ch {START} to {START + LENGTH}, full width",
    }
    return grouping.create(
        by=demo.technician, project=demo.project, details=details, samples=lift.samples
    )


def _core_sample(lift: int, place: int, count: int) -> NewSample:
    """One core is taken from somewhere in each equal stretch of the lot."""
    reference = f"L{lift}-{place + 1}"
    chainage = START + round(LENGTH * (place + Random(reference).uniform(0.2, 0.8)) / count)
    location = f"Ch {chainage}, {OFFSETS[(place + lift) % len(OFFSETS)]}"
    return jobs.new_sample(reference, location, _depth(lift), CORE)


def _depth(lift: int) -> str:
    """Below the finished level, in m."""
    return f"{2.0 - 0.2 * lift:.2f}"


def _weighed(
    demo: DemoLab, number: int, day: int, last_length: str = ""
) -> Generator[datetime, None, tuple[Lift, list[DemoRun]]]:
    """Book a lift's cores in, and take them as a batch as far as the oven."""
    yield demo.calendar.day(day, "13:10")
    lift = _book_in(demo, number, len(LIFTS[number]))
    yield later(25)
    batch = batches.start(
        by=demo.technician,
        samples=lift.samples,
        method=methods()[CORE.method_id],
        options={},
        equipment=demo.usual,
    )
    tests = [DemoRun(demo, run) for run in batch.runs.order_by("pk")]
    for test, sample, core in zip(tests, lift.samples, LIFTS[number], strict=True):
        # The simulated balance must be able to finish those that are still in the oven.
        seed = test.run.number if day == 1 else sample.reference
        _make_up(demo, test, seed, number, Core(*core))
    if last_length:
        tests[-1].columns[0]["length"] = last_length
    for test in tests:
        yield later(14)
        test.enter([*test.first_day, test.state.steps[-1]])
    return lift, tests


def _make_up(demo: DemoLab, test: DemoRun, seed: str, lift: int, core: Core) -> None:
    weighings = core_weighings(seed, core.moisture, MAX_DRY_DENSITY * core.compaction / 100)
    reference = demo.project.reference_densities.get()
    test.columns = [weighings | {"lift": str(lift), "reference_density": str(reference.number)}]
    test.note_place("The site laboratory")


def _dried(tests: Sequence[DemoRun], moment: datetime) -> Story:
    yield moment
    for test in tests:
        yield later(3)
        test.enter(test.second_day[:1])
        test.submit()


def _approved(tests: Sequence[DemoRun], moment: datetime) -> Story:
    yield moment
    for test in tests:
        yield later(2)
        test.approve()


def _reported(demo: DemoLab, job: Job) -> Story:
    yield later(15)
    report = jobs.report(demo, job)
    yield later(150)
    jobs.hand_over(demo, report)
