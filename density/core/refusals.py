"""The exception with which a service refuses a request."""


class Refused(Exception):
    """A rule of the lab was not met, and nothing was changed. The message is for the user."""

    field: str | None = None  # the form field to show it beside, if it is about one


def require_reason(reason: str) -> str:
    """Return the reason, stripped. Refuse a blank one."""
    if not reason.strip():
        raise Refused("Give a reason: it is kept on the record.")
    return reason.strip()
