"""set someone's password, and unlock their account"""

import sys
from argparse import ArgumentParser, Namespace
from getpass import getpass

from labsite.errors import CommandFailed


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("name", help="their user name")


def run(args: Namespace) -> int:
    from labsite.startup import existing_lab, get_person

    with existing_lab():
        from density.lab.accounts import people
        from density.lab.accounts.forms import PasswordForm

        person = get_person(args.name)
        password, again = _ask_password_twice()
        form = PasswordForm({"password": password, "password_again": again})
        if not form.is_valid():
            why = " ".join(map(str, next(iter(form.errors.values()))))
            raise CommandFailed(f"The password is not changed. {why}")
        people.set_password(by=None, person=person, password=form.cleaned_data["password"])
    print(f"{person} has a new password.")
    return 0


def _ask_password_twice() -> tuple[str, str]:
    if sys.stdin.isatty():
        return getpass("New password: "), getpass("And again: ")
    line = sys.stdin.readline().rstrip("\r\n")
    return line, line
