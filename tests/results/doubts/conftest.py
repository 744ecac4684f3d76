import pytest

from tests.support.example_lab import days_ago


@pytest.fixture
def lab(lab):
    """Its balance and thermometer are in date, so that a good run has nothing to accept."""
    with days_ago(60):
        lab.calibrate_the_bench()
    return lab
