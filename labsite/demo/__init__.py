"""A made-up lab, built through the same services as a real one."""

from .history import fill

__all__ = ["fill"]
