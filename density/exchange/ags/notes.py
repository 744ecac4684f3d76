"""Wording shared by the notes of a reading and of an export, which must stay short."""

MAX_LISTED = 10


def list_some(names: list[str]) -> str:
    more = len(names) - MAX_LISTED
    return ", ".join(names[:MAX_LISTED]) + (f" and {more:,} more" if more > 0 else "")


def first_few(notes: list[str]) -> list[str]:
    more = len(notes) - MAX_LISTED
    return notes[:MAX_LISTED] + ([f"There are {more:,} more like these."] if more > 0 else [])
