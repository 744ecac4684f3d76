"""Adding and changing accounts. They are switched off, never deleted: readings name them."""

from collections.abc import Mapping
from typing import Any

from density.core.refusals import Refused
from density.core.transactions import write_transaction
from density.lab import audit, clock
from density.lab.models import Role, User

from . import passwords


def add(*, by: User, details: Mapping[str, Any], password: str) -> User:
    by.require(Role.MANAGER)
    person = User()
    person.set_password(password)
    return audit.create(by, person, details)


@write_transaction()
def change(*, by: User, person: User, details: Mapping[str, Any]) -> None:
    by.require(Role.MANAGER)
    old_name = User.objects.get(pk=person.pk).name
    person = audit.edit(by, person, details)
    if person.name != old_name:
        person.former_names.append([clock.now().isoformat(), old_name])
        person.save(update_fields=["former_names"])
    if not User.objects.filter(role=Role.MANAGER, is_active=True).exists():
        raise Refused("The lab needs one manager who can sign in. Make someone else one first.")


def set_password(*, by: User | None, person: User, password: str) -> None:
    """Set a password, which ends the person's sign-ins.

    `by` is None for whoever runs the command on the server.
    """
    if by and by != person:
        by.require(Role.MANAGER)
    person.set_password(password)
    with write_transaction():
        person.save(update_fields=["password"])
        passwords.unlock(person)
        audit.log(by, person, "changed-password", reason="" if by else "By a command")
