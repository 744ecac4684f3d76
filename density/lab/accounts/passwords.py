"""Checking a password, and limiting guesses at it. django-axes does the counting."""

from typing import Any

from axes.handlers.proxy import AxesProxyHandler
from axes.utils import reset
from django.conf import settings
from django.contrib.auth import authenticate
from django.contrib.auth.hashers import get_hasher, identify_hasher
from django.http import HttpRequest

from density.core.refusals import Refused
from density.core.transactions import write_transaction
from density.lab import audit
from density.lab.models import User


class WrongPassword(Refused):
    field = "password"


def require_password(by: User, password: str) -> None:
    """Raise `WrongPassword` unless this is the person's password.

    Call it outside any transaction: it is slow, and a rollback would forget a wrong guess.
    """
    attempt = HttpRequest()
    if authenticate(attempt, username=by.username, password=password) != by:
        locked = getattr(attempt, "axes_locked_out", False)
        raise WrongPassword(lockout_message() if locked else "This is not your password.")
    unlock(by)


def renew_hash(person: User, password: str) -> None:
    """Hash a password that has just been checked again, if its hash is of an older kind.

    That ends the person's other sign-ins, so it is done only as they sign in.
    """
    hasher = get_hasher()
    is_other_kind = identify_hasher(person.password).algorithm != hasher.algorithm
    if is_other_kind or hasher.must_update(person.password):
        unchanged = User.objects.filter(pk=person.pk, password=person.password)
        person.set_password(password)
        with write_transaction():
            unchanged.update(password=person.password)


def is_locked(person: User) -> bool:
    return bool(AxesProxyHandler.is_locked(HttpRequest(), {"username": person.username}))


def unlock(person: User) -> None:
    reset(username=person.username.upper())


def lockout_message() -> str:
    minutes = int(settings.AXES_COOLOFF_TIME.total_seconds() / 60)
    return (
        f"After {settings.AXES_FAILURE_LIMIT} wrong passwords, no password is accepted for this "
        f"user name for {minutes} minutes. Wait, or have a new one set: by a manager, or on the "
        "server with the changepassword command."
    )


def lockout_username(request: HttpRequest, credentials: dict[str, str] | None) -> str:
    """The name that wrong passwords are counted under. It ignores case, as user names do."""
    return (credentials or {}).get("username", "").upper()


def lockout_parameters(attempt: object, credentials: object) -> list[str]:
    """Have django-axes lock out by user name alone.

    Not by IP address: a lab's tablets may share one, and a guesser can change theirs.
    """
    return ["username"]


def log_lockout(request: HttpRequest, username: str, **signal: Any) -> None:
    """Put a lockout in the audit trail, once, when it begins."""
    just_now = getattr(request, "axes_failures_since_start", None) == settings.AXES_FAILURE_LIMIT
    if just_now and (person := User.objects.filter(username__iexact=username).first()):
        audit.log(None, person, "locked-out", attempts=str(settings.AXES_FAILURE_LIMIT))
