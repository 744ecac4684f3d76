"""The charts on a pycnometer's page."""
