"""The code on a certificate that leads to its public check."""

import ipaddress
import re
import secrets
from urllib.parse import urlsplit

from django.conf import settings
from django.urls import reverse

from density.lab.models import Lab

ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"  # Crockford's: no I, L, O or U to misread


def generate() -> str:
    """A new code of 60 random bits, so that codes can be neither guessed nor counted through."""
    return normalise("".join(secrets.choice(ALPHABET) for _ in range(12)))


def normalise(typed: str) -> str:
    """A typed code as it is stored: in capitals, in groups of four, with I, L and O as digits."""
    plain = re.sub(r"[^0-9A-Z]", "", typed.upper()).translate(str.maketrans("ILO", "110"))
    return "-".join(plain[start : start + 4] for start in range(0, len(plain), 4))


def address(lab: Lab) -> str:
    """The check page's URL for a client, or blank if only this computer could reach it."""
    if lab.is_demo:
        return f"{settings.PUBLIC_URL or settings.DEMO_URL}{reverse('check')}"
    if not settings.PUBLIC_URL or _is_local(urlsplit(settings.PUBLIC_URL).hostname or ""):
        return ""
    return f"{settings.PUBLIC_URL}{reverse('check')}"


def _is_local(host: str) -> bool:
    try:
        ip = ipaddress.ip_address(host)
    except ValueError:
        return host.rstrip(".").rpartition(".")[2] == "localhost"
    return ip.is_loopback or ip.is_unspecified
