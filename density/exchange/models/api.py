"""The API's tokens, and the answers that it keeps for retries."""

from django.db import models
from django.db.models import Q

from density.core.base_models import Undeletable
from density.lab import clock
from density.lab.models import User


class Token(Undeletable):
    """Lets a program act as a person. The secret itself is never stored."""

    person = models.ForeignKey(User, models.PROTECT, related_name="tokens")
    name = models.CharField(max_length=80)
    read_only = models.BooleanField("read-only", default=False)
    sha256 = models.CharField(max_length=64, unique=True)
    made_at = models.DateTimeField(default=clock.now)
    used_at = models.DateTimeField(null=True, blank=True)
    revoked_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        verbose_name = "API token"
        constraints = [
            models.UniqueConstraint(
                "person",
                "name",
                condition=Q(revoked_at=None),
                name="one_token_name",
                violation_error_message="You already have a token of this name. It cannot be "
                "shown again: if you did not copy it, revoke it and make another.",
            )
        ]

    def __str__(self) -> str:
        return f"API token “{self.name}” of {self.person}"


class Receipt(Undeletable):
    """The response to a POST, stored with what it wrote, so that a retry gets the same one."""

    person = models.ForeignKey(User, models.PROTECT, related_name="+")
    key = models.CharField(max_length=200)
    request = models.CharField(max_length=64)  # SHA-256 of its path and body
    status = models.PositiveSmallIntegerField()
    answer = models.TextField()  # text, since PostgreSQL's JSON would reorder the keys
    at = models.DateTimeField(default=clock.now)

    class Meta:
        constraints = [models.UniqueConstraint("person", "key", name="one_receipt")]

    def __str__(self) -> str:
        return self.key
