"""Models for the lab's settings, its people, the audit trail, numbering and the ledger."""

from base64 import b64encode
from datetime import date, datetime
from zoneinfo import ZoneInfo

from django.contrib.auth import hashers
from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.core.exceptions import PermissionDenied
from django.core.validators import MaxValueValidator
from django.db import models
from django.db.models.functions import Lower

from density.core.base_models import AppendOnly, Undeletable

from . import clock, old_wording


class Logo(AppendOnly):
    """A PNG, named by its content, so that a certificate keeps the one it was issued with."""

    sha256 = models.CharField(max_length=64, primary_key=True)
    png = models.BinaryField()

    def __str__(self) -> str:
        return f"logo {self.sha256[:8]}"

    @property
    def data_url(self) -> str:
        return "data:image/png;base64," + b64encode(self.png).decode()


class Lab(Undeletable):
    """The one lab of this installation."""

    id = models.PositiveSmallIntegerField(primary_key=True, default=1, editable=False)
    name = models.CharField("name of the lab", max_length=200)
    address = models.TextField(max_length=400)
    contact = models.CharField("phone or email", max_length=200, blank=True)
    accreditation = models.TextField(
        "accreditation wording",
        max_length=500,
        blank=True,
        help_text="Printed on every certificate. Leave it blank if the lab is not accredited.",
    )
    logo = models.ForeignKey(Logo, models.PROTECT, null=True, blank=True, related_name="+")
    time_zone = models.CharField(max_length=64)
    decimal_mark = models.CharField(
        max_length=1,
        choices=[(".", "Point: 2.65"), (",", "Comma: 2,65")],
        default=".",
        help_text="For pages and certificates. Either can always be typed.",
    )
    paper = models.CharField(
        max_length=10, choices=[("A4", "A4"), ("Letter", "Letter")], default="A4"
    )
    self_approval = models.BooleanField(
        "one-person lab: whoever weighed may also approve",
        default=False,
        help_text="A certificate approved that way says so.",
    )
    enforce_authorisation = models.BooleanField(
        "only authorised people may test and sign",
        default=False,
        help_text="Fill in Menu → Authorisations first.",
    )
    print_uncertainty = models.BooleanField(
        "print measurement uncertainty by default",
        default=False,
        help_text="The supervisor can choose otherwise for each certificate.",
    )
    type_twice = models.BooleanField(
        "ask for each typed mass twice",
        default=False,
        help_text="Not where a duplicate or a calibration checks it, nor from a connected balance.",
    )
    idle_minutes = models.PositiveSmallIntegerField(
        "sign people out when idle for",
        choices=[(15, "15 minutes"), (60, "1 hour"), (240, "4 hours"), (720, "12 hours")],
        default=240,
        help_text="What they had typed is kept for when they sign in again.",
    )
    turnaround_days = models.PositiveSmallIntegerField(
        "usual turnaround, in working days",
        default=5,
        validators=[MaxValueValidator(250)],
        help_text="It gives a new job its due date. Saturdays and Sundays are not counted.",
    )
    backed_up_at = models.DateTimeField(null=True, blank=True, editable=False)
    backup_folder = models.CharField("second place for backups", max_length=400, blank=True)
    # The newest audit entry when a manager last said that the clock is right.
    clock_confirmed_entry = models.BigIntegerField(default=0, editable=False)
    limits = models.JSONField(default=dict, blank=True)  # Limit.key: digits, where not the default
    method_settings = models.JSONField(default=dict, blank=True)  # method id: {key: value}
    hidden_methods = models.JSONField(default=list, blank=True)  # ids, not offered for new tests
    is_demo = models.BooleanField(default=False, editable=False)

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_lab")]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def current(cls) -> "Lab":
        return cls.objects.get()

    def local(self, moment: datetime) -> datetime:
        """A moment in the lab's time zone."""
        return moment.astimezone(ZoneInfo(self.time_zone))

    def today(self) -> date:
        return self.local(clock.now()).date()


class Role(models.TextChoices):
    """A person's role, in rising order: each may do all that those before it may."""

    VIEWER = "viewer", "Viewer"
    TECHNICIAN = "technician", "Technician"
    SUPERVISOR = "supervisor", "Supervisor"
    MANAGER = "manager", "Manager"


_RANK = {role: rank for rank, role in enumerate(Role.values)}


class UserManager(BaseUserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        # Tablets capitalise the first letter.
        return self.get(username__iexact=username)


class User(AbstractBaseUser):
    username = models.CharField(
        "user name", max_length=60, unique=True, validators=[UnicodeUsernameValidator()]
    )
    name = models.CharField("full name", max_length=120, help_text="As certificates print it.")
    role = models.CharField(max_length=12, choices=Role, default=Role.TECHNICIAN)
    is_active = models.BooleanField("can sign in", default=True)
    # [until when, name] for each, oldest first.
    former_names = models.JSONField(default=list, blank=True, editable=False)

    objects = UserManager()

    USERNAME_FIELD = "username"
    REQUIRED_FIELDS = ["name"]

    class Meta:
        verbose_name = "person"
        constraints = [
            models.UniqueConstraint(
                Lower("username"),
                name="one_user_name",
                violation_error_message="Someone already has this user name.",
            )
        ]

    def __str__(self) -> str:
        return self.name

    def check_password(self, raw_password: str | None) -> bool:
        """Unlike Django's, it leaves an old hash alone: a new one would sign out a signer."""
        return hashers.check_password(raw_password, self.password)

    def name_at(self, moment: datetime) -> str:
        """The person's name at that moment, so that a change of name does not rewrite history."""
        names = (name for end, name in self.former_names if moment < datetime.fromisoformat(end))
        return str(next(names, self.name))

    def may_act_as(self, role: Role) -> bool:
        return self.is_active and _RANK[self.role] >= _RANK[role]

    def require(self, role: Role) -> None:
        if not self.may_act_as(role):
            raise PermissionDenied(f"This needs a {role.value}, and you are a {self.role}.")

    @property
    def can_test(self) -> bool:
        return self.may_act_as(Role.TECHNICIAN)

    @property
    def can_approve(self) -> bool:
        return self.may_act_as(Role.SUPERVISOR)

    @property
    def can_manage(self) -> bool:
        return self.may_act_as(Role.MANAGER)


class Act(models.TextChoices):
    """What a person can be authorised to do by a method."""

    TEST = "test"
    SIGN = "sign"


class Authorisation(Undeletable):
    """A person's permission to test, or to sign, by one method until a given day."""

    person = models.ForeignKey(User, models.PROTECT, related_name="authorisations")
    method_id = models.CharField(max_length=40)
    act = models.CharField(max_length=4, choices=Act)
    until = models.DateField(null=True)  # its last day; empty once it has been taken away

    class Meta:
        constraints = [
            models.UniqueConstraint("person", "method_id", "act", name="one_authorisation")
        ]

    def __str__(self) -> str:
        return f"{self.person} to {self.act} by {self.method_id}"


class AuditEntry(AppendOnly):
    """Who did what to which record, when and why."""

    at = models.DateTimeField(default=clock.now, db_index=True)
    by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")  # or the server
    kind = models.CharField(max_length=40)  # the record's model, as app.model
    record_id = models.BigIntegerField()
    record = models.CharField(max_length=250)  # what it was called then
    code = models.CharField(max_length=40, blank=True)  # blank if release 0.1.0 wrote it
    figures = models.JSONField(default=dict)
    action = models.CharField(max_length=120)  # both in the words of the time, for searching
    changes = models.JSONField(default=list)  # [what, old, new] for each
    reason = models.TextField(blank=True)

    class Meta:
        indexes = [models.Index(fields=["kind", "record_id"])]

    def __str__(self) -> str:
        return f"{self.record}: {self.action}"

    @property
    def who(self) -> str:
        return self.by.name_at(self.at) if self.by else "DensityLab"

    @property
    def action_code(self) -> str:
        return self.code or old_wording.action_code(self.action)


class Counter(models.Model):
    """The last number given in a series, such as C-2026."""

    series = models.CharField(max_length=12, primary_key=True)
    last = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return self.series


class Restore(Undeletable):
    """A time that the lab went back to an earlier copy of its records, and may have lost work."""

    at = models.DateTimeField(default=clock.now)
    lost_since = models.DateTimeField()
    last_position = models.PositiveBigIntegerField()  # of the last link that was not lost
    id_jump = models.PositiveBigIntegerField()  # how far ids, and the API's cursors, skipped
    # For each series: the last number that was kept, the last known to be given, and the next.
    numbers = models.JSONField(default=dict)
    closed_at = models.DateTimeField(null=True)  # when a manager said that the work was redone

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"restore {self.pk}"


class Link(Undeletable):
    """One append-only record's place in the ledger."""

    position = models.PositiveBigIntegerField(primary_key=True)
    kind = models.CharField(max_length=40)  # the record's model, as app.model
    record_id = models.CharField(max_length=64)
    name = models.CharField(max_length=250)  # so that a record can be named after it has gone
    digest = models.CharField(max_length=64)
    key_id = models.CharField(max_length=8)
    mac = models.CharField(max_length=64)

    has_triggers = True

    class Meta:
        indexes = [models.Index(fields=["kind", "record_id"])]

    def __str__(self) -> str:
        return self.name
