"""Importing a list of samples."""
