"""The audit trail, and the ledger that shows whether any stored record has been altered."""

from .trail import Change, build_entry, create, edit, first_values, history, log

__all__ = ["Change", "build_entry", "create", "edit", "first_values", "history", "log"]
