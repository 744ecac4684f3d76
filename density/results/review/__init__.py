"""Reviewing a submitted run, and approving or returning it."""
