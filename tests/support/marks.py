"""Sharing a test's cases between the everyday suite and the thorough one."""

import pytest


def everyday_only(chosen, cases):
    """The cases as parameters, with all but the chosen one left to the thorough suite."""
    assert chosen in cases
    return [pytest.param(c, marks=() if c == chosen else pytest.mark.thorough) for c in cases]
