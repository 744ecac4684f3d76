"""Importing readings from a method's filled template."""
