"""Shortening the lists in the notes that an AGS4 import or export gives."""

MAX_LISTED = 10


def list_some(names: list[str]) -> str:
    more = len(names) - MAX_LISTED
    return ", ".join(names[:MAX_LISTED]) + (f" and {more:,} more" if more > 0 else "")


def first_few(notes: list[str]) -> list[str]:
    more = len(notes) - MAX_LISTED
    return notes[:MAX_LISTED] + ([f"There are {more:,} more like these."] if more > 0 else [])
