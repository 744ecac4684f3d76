"""Lists give each day and time as it was in the lab."""

from datetime import UTC, datetime

from density.lab import clock


def test_a_moment_in_a_list_is_in_the_labs_time_zone(lab):
    lab.set(time_zone="Australia/Brisbane")  # ten hours ahead all year
    with clock.frozen_at(datetime(2021, 3, 4, 20, 30, tzinfo=UTC)):
        lab.sample()
    assert "5 Mar 2021, 06:30" in lab.office.open("/audit/").text
