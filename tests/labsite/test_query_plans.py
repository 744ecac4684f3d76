"""SQLite's work for a page, in its own instructions, must not grow with unrelated records."""

from itertools import count

import pytest
from django.db import connection

from density.bench.services import lifecycle
from tests.support.addresses import issue
from tests.support.reports import job_of_cores, signed_core

pytestmark = pytest.mark.skipif(connection.vendor != "sqlite", reason="It is about SQLite's plans.")
OTHERS = 100  # reading one takes several instructions


def instructions(act):
    ticks = []
    connection.connection.set_progress_handler(lambda: ticks.append(1), 1)
    try:
        act()
    finally:
        connection.connection.set_progress_handler(None, 1)
    return len(ticks)


def growth(act, add):
    """How many more instructions `act` takes for each record that `add` makes."""
    act()
    before = instructions(act)
    for number in range(OTHERS):
        add(f"BH{number}")
    return (instructions(act) - before) / OTHERS


def test_the_queue_does_not_read_the_projects_other_samples(lab):
    run = lab.submitted()

    def look():
        assert run.number in lab.office.open("/review/").text

    assert growth(look, lambda name: lab.sample(reference=name)) < 1


def test_booking_in_does_not_read_the_projects_other_samples(lab):
    numbers = count()

    def book_in():
        page = lab.bench.open("/jobs/new/").press("Book in", {"1-reference": f"C{next(numbers)}"})
        assert "with 1 sample" in page.text

    assert growth(book_in, lambda name: lab.sample(reference=name)) < 1


def test_a_certificates_page_does_not_read_other_finished_runs(lab):
    certificate = issue(lab)

    def look():
        assert certificate.number in lab.office.open(certificate).text

    def add_voided(name):
        run = lab.start(sample=lab.sample(reference=name))
        lifecycle.void(by=lab.technician, run_id=run.pk, reason="Spilt")

    assert growth(look, add_voided) < 1


@pytest.mark.thorough
def test_the_pages_of_a_project_and_a_job_do_not_read_its_other_certificates(lab):
    job, _ = job_of_cores(lab, 6)

    def look():
        assert "1796.2" in lab.office.open(lab.project).text
        assert "1796.2" in lab.office.open(job).text

    assert growth(look, lambda name: signed_core(lab, lab.sample(reference=name))) < 1
