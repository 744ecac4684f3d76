"""Setting a lab up, and changing its settings."""

import hashlib
from collections.abc import Mapping
from io import BytesIO
from typing import IO, Any

from django.urls import reverse
from django.utils.crypto import salted_hmac
from PIL import Image, ImageOps

from density.methods import cross_checks
from density.methods.catalogue import worksheets
from density.methods.checks import CONSTANT_MASS
from density.methods.declaration import Limit, Method

from . import audit, ledger
from .models import Lab, Logo, Role, User
from .refusal import Refused
from .transactions import writing

LOGO_PIXELS = 25_000_000
LOGO_PRINTED = (900, 300)  # pixels: over 300 dpi at the size that it prints


def first_run_token() -> str:
    """Known only to whoever can read the console or the data folder."""
    return salted_hmac("first run", "", algorithm="sha256").hexdigest()[:24]


def first_run_path() -> str:
    return reverse("first-run", args=[first_run_token()])


@writing()
def set_up(*, details: Mapping[str, Any], username: str, name: str, password: str) -> User:
    """Make the lab and its first account, a manager's."""
    if Lab.objects.exists():
        raise Refused("This lab has already been set up. Sign in.")
    ledger.begin()
    manager = User(username=username, name=name, role=Role.MANAGER)
    manager.set_password(password)
    manager.save()
    audit.create(manager, Lab(), details, "set-up")
    audit.log(manager, manager, "added", [("Role", "", manager.role)])
    return manager


@writing()
def change(*, by: User, details: Mapping[str, Any]) -> None:
    by.require(Role.MANAGER)
    if logo := details.get("logo"):
        Logo.objects.get_or_create(sha256=logo.sha256, defaults={"png": logo.png})
    audit.edit(by, Lab.current(), details)


def read_logo(file: IO[bytes]) -> Logo:
    """Redraw an upload as a small PNG, so that nothing else in the file is kept."""
    try:
        with Image.open(file, formats=["PNG", "JPEG"]) as opened:
            if opened.width * opened.height > LOGO_PIXELS:
                raise Refused("This picture is over 25 megapixels. Use a smaller one.")
            image = ImageOps.exif_transpose(opened).convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise Refused("This is not a PNG or JPEG picture that can be read.") from None
    image.thumbnail(LOGO_PRINTED)
    image.save(png := BytesIO(), "PNG", optimize=True)
    return Logo(sha256=hashlib.sha256(png.getvalue()).hexdigest(), png=png.getvalue())


def all_limits() -> dict[str, Limit]:
    of_methods = (limit for method in worksheets().values() for limit in method.limits)
    return {limit.key: limit for limit in (*of_methods, *cross_checks.LIMITS, CONSTANT_MASS)}


def repeatability(lab: Lab, method: Method) -> dict[str, str]:
    """The lab's own standard deviation of one determination, by result."""
    chosen = lab.method_settings.get(method.id, {})
    return {o.key: s for o in method.outputs if (s := chosen.get(f"repeatability.{o.key}"))}


def lab_options(lab: Lab, method: Method) -> dict[str, str]:
    """The options that are chosen once for the lab."""
    chosen = lab.method_settings.get(method.id, {})
    return {o.key: chosen.get(o.key, o.default) for o in method.options if o.lab_setting}


def designation(lab: Lab, method: Method) -> str:
    own = lab.method_settings.get(method.id, {}).get("designation")
    return f"{own} ({method.designation})" if own else method.designation


@writing()
def change_method_settings(
    *, by: User, limits: Mapping[str, str], settings: Mapping[str, Mapping[str, str]]
) -> None:
    by.require(Role.MANAGER)
    lab = Lab.objects.get()
    before = _method_settings_in_words(lab)
    lab.limits = {key: v for key, v in limits.items() if v and v != all_limits()[key].default}
    lab.method_settings = {method: dict(values) for method, values in settings.items()}
    lab.save()
    after = _method_settings_in_words(lab)
    if changes := [(what, old, after[what]) for what, old in before.items() if old != after[what]]:
        audit.log(by, lab, "changed-method-settings", changes)


def _method_settings_in_words(lab: Lab) -> dict[str, str]:
    words = {limit.label: lab.limits.get(key, limit.default) for key, limit in all_limits().items()}
    for method in worksheets().values():
        words[f"{method.name}: designation"] = designation(lab, method)
        chosen = lab_options(lab, method)
        words |= {o.label: o.label_of(chosen[o.key]) for o in method.options if o.lab_setting}
        own = repeatability(lab, method)
        for output in method.outputs:
            words[f"{method.name}: repeatability of {output.label}"] = own.get(output.key, "")
    return words
