"""Retakes the manual's pictures, and prints its bench card: `python -m tests.pictures`."""

from tests.support.paths import ROOT

USERS_MANUAL = ROOT / "docs" / "users"
NO_BROWSER = "No Chromium, Chrome or Edge is installed."
