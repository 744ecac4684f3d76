"""The audit trail, and the ledger that shows whether any stored record has been altered."""

from .trail import Change, create, edit, entry, first_values, history, log

__all__ = ["Change", "create", "edit", "entry", "first_values", "history", "log"]
