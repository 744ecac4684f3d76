"""Instruments, their logs of calibrations and checks, and whether each is fit to use."""
