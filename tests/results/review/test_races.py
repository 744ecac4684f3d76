"""Several people at once, each on a database connection of their own."""

from functools import partial
from uuid import uuid4

import pytest
from django.db import connection

from density.bench.services.readings import NewReadings, save_readings
from density.bench.state.slots import Slot
from density.core.refusals import Refused
from density.results.models import Certificate
from density.samples import register
from density.samples.models import Sample
from tests.support import threads
from tests.support.example_lab import digest, history_of, state

pytestmark = pytest.mark.each_database


def at_once(count, act):
    def one(number):
        try:
            return act(number)
        except Refused as refusal:
            return refusal
        finally:
            connection.close()

    return threads.at_once(*(partial(one, number) for number in range(count)))


@pytest.mark.thorough
def test_twenty_registrations_get_twenty_numbers_with_no_gap(shared_lab):
    samples = at_once(20, lambda number: shared_lab.sample())
    assert sorted(int(sample.number[-4:]) for sample in samples) == list(range(1, 21))


def test_both_clicks_of_a_double_click_register_one_sample(shared_lab):
    once, details = uuid4(), {"project": shared_lab.project, "reference": "A"}
    both = at_once(
        2, lambda n: register.register(by=shared_lab.manager, details=details, once=once)
    )
    assert both == [Sample.objects.get()] * 2


def test_both_clicks_of_a_double_click_issue_one_certificate(shared_lab):
    run = shared_lab.submitted()
    seen = digest(run)
    both = at_once(2, lambda number: shared_lab.approve(run, draft_digest=seen))
    assert both == [Certificate.objects.get()] * 2


def test_of_two_weighings_for_one_box_one_is_saved_and_the_other_is_told(shared_lab):
    run = shared_lab.start()
    who = {"by": shared_lab.technician, "run_id": run.pk}
    shown = state(run).last_reading_id
    outcomes = at_once(
        2,
        lambda n: save_readings(
            **who, new=NewReadings({Slot(1, "A"): f"140{n}"}, last_reading_id=shown)
        ),
    )
    (saved,) = history_of(run, "A")
    (told,) = (each for each in outcomes if isinstance(each, Refused))
    assert f"saved {saved} here" in str(told)
