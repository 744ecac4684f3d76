import pytest


@pytest.fixture
def lab(lab):
    """With a calibrated bench, so that good work raises nothing at all."""
    lab.calibrate_the_bench()
    return lab
