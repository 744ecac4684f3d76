from datetime import UTC, datetime

import pytest

from density.lab import clock
from labsite.demo.timeline import Calendar, later, play, together


def march(day, hour=9, minute=0):
    """In 2024, when the 4th was a Monday."""
    return datetime(2024, 3, day, hour, minute, tzinfo=UTC)


@pytest.mark.parametrize(
    ("today", "ago", "expected"), [(5, 1, 4), (4, 1, 1), (10, 1, 8), (9, 2, 7), (12, 7, 1)]
)
def test_past_days_are_working_days(today, ago, expected):
    assert Calendar(march(today)).day(ago, "16:30") == march(expected, 16, 30)


def test_stories_act_in_the_order_of_time_and_at_their_moments():
    done = []

    def story(name, hour):
        yield march(4, hour)
        done.append((name, clock.now()))
        yield later(90)
        done.append((name, clock.now()))

    play(together(story("second", 10), together(story("first", 9))))
    assert done == [
        ("first", march(4, 9)),
        ("second", march(4, 10)),
        ("first", march(4, 10, 30)),
        ("second", march(4, 11, 30)),
    ]
