"""How passwords are stored, and what becomes of those that release 0.1.0 stored."""

import hashlib
from base64 import b64encode

import pytest

from density.lab.models import User
from labsite import settings as real_settings
from tests.support.example_lab import PASSWORD
from tests.support.visitor import Visitor

OWASP = "argon2$argon2id$v=19$m=19456,t=2,p=1$"  # 19 MiB, two passes, one lane
_KEY = hashlib.pbkdf2_hmac("sha256", PASSWORD.encode(), b"salt", 1000)
OLD = f"pbkdf2_sha256$1000$salt${b64encode(_KEY).decode()}"


@pytest.fixture(autouse=True)
def old_hashes(lab, settings):
    settings.PASSWORD_HASHERS = real_settings.PASSWORD_HASHERS
    User.objects.update(password=OLD)
    lab.supervisor.refresh_from_db()


def stored(username):
    return User.objects.get(username=username).password


def test_an_old_hash_is_accepted_and_renewed_once_at_sign_in():
    first = Visitor().sign_in("technician", PASSWORD)
    assert (renewed := stored("technician")).startswith(OWASP)
    second = Visitor().sign_in("technician", PASSWORD)
    assert stored("technician") == renewed
    assert first.open("/samples/").path == second.open("/samples/").path == "/samples/"


def test_it_is_renewed_at_a_change_of_user_too(lab):
    lab.bench.open("/change-user/").press("Change user", username="manager", password=PASSWORD)
    assert stored("manager").startswith(OWASP)


def test_a_wrong_password_renews_nothing():
    page = Visitor().open("/sign-in/").press("Sign in", username="technician", password="a guess")
    assert "do not match" in page.errors
    assert stored("technician") == OLD


def test_someone_who_signed_in_before_the_upgrade_approves_and_stays_signed_in(lab):
    lab.calibrate_the_bench()
    page = lab.office.open(f"/runs/{lab.submitted()}/review/")
    assert "is approved" in page.press("Approve and issue", password=PASSWORD).text
    assert lab.office.open("/samples/").path == "/samples/"
