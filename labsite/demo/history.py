"""Filling an empty database with the demo lab and its past."""

from density.core.transactions import write_transaction
from density.lab import clock
from density.lab.models import Lab
from labsite.errors import CommandFailed

from . import borrow_pits, jobs, quality_control, sized
from .embankment import embankment
from .empty_lab import DemoLab, set_up
from .late_job import late_job
from .timeline import Story, play, together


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
    demo = set_up(clock.now())
    if runs is None:
        play(_whole_story(demo))
    else:
        sized.add(demo, runs)
    return True


def _whole_story(demo: DemoLab) -> Story:
    """The demo that is looked round, as against one of a given size."""
    return together(
        quality_control.flask_history(demo),
        quality_control.control_soil(demo),
        _contacts(demo),
        borrow_pits.first_pit(demo),
        borrow_pits.cancelled_pit(demo),
        borrow_pits.next_pit(demo),
        embankment(demo),
        late_job(demo),
    )


def _contacts(demo: DemoLab) -> Story:
    yield demo.calendar.day(17, "15:00")
    jobs.add_contact(demo, demo.project, "Site engineer", "site@example.org")
    jobs.add_contact(demo, demo.project, "Quality manager", "quality@example.org")
