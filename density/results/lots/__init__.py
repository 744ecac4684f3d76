"""Lots: samples that are accepted together, by the characteristic value of their results."""
