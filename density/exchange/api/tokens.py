"""Making, revoking and recognising tokens."""

import hashlib
import secrets
from contextlib import suppress
from datetime import timedelta

from django.db import OperationalError, transaction
from django.db.models import QuerySet

from density.core.refusals import Refused, require_reason
from density.core.transactions import write_transaction
from density.exchange.models.api import Token
from density.lab import audit, clock
from density.lab.accounts import passwords
from density.lab.models import Role, User

from .errors import ApiError

PREFIX = "dl_"  # so that one left in a file can be searched for
NOTED_EVERY = timedelta(minutes=1)  # or each read would queue for the database as a write


def make(*, by: User, password: str, name: str, read_only: bool) -> str:
    """Make a token, and return its secret.

    The password stops a passer-by from taking one from a tablet left signed in.
    """
    by.require(Role.VIEWER)
    passwords.require_password(by, password)
    secret = PREFIX + secrets.token_hex(32)
    values = {"name": name, "read_only": read_only or not by.can_test}
    audit.create(by, Token(person=by, sha256=_digest(secret)), values, "made-token")
    return secret


def visible_to(person: User) -> QuerySet[Token]:
    tokens = Token.objects.select_related("person")
    return tokens if person.can_manage else tokens.filter(person=person)


@write_transaction()
def revoke(*, by: User, token: Token, reason: str) -> None:
    by.require(Role.VIEWER if token.person == by else Role.MANAGER)
    if not Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=clock.now()):
        raise Refused("This token has already been revoked.")
    audit.log(by, token, "revoked-token", reason=require_reason(reason))


def authenticate(secret: str) -> Token:
    token = Token.objects.select_related("person").filter(sha256=_digest(secret)).first()
    if not token:
        raise ApiError("unauthenticated", "This is not one of this lab's tokens.")
    if token.revoked_at:
        raise ApiError("unauthenticated", "This token has been revoked.")
    if not token.person.is_active:
        raise ApiError("unauthenticated", "The person whose token this is can no longer sign in.")
    if not token.used_at or clock.now() - token.used_at >= NOTED_EVERY:
        with suppress(OperationalError), transaction.atomic():  # a busy database can still be read
            Token.objects.filter(pk=token.pk).update(used_at=clock.now())
    return token


def _digest(secret: str) -> str:
    """A secret's SHA-256. 256 random bits cannot be guessed, so need no salt or slow hash."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
