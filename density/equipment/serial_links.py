"""What a page's script needs to read a balance over its cable."""

import json
import re
from collections.abc import Iterable
from typing import Any

from django.urls import reverse

from density.methods.balance_lines import MAKES

from .models import Instrument

SIMULATED = "simulated"  # only a demo lab has one
SERIAL_SETTINGS = re.compile(
    r"(?P<baud>[1-9][0-9]{2,5}) (?P<bits>[78])(?P<parity>[NEO])(?P<stop>[12])"
)


def serial_links_json(
    balances: Iterable[Instrument | None], usual: Instrument | None = None
) -> str:
    """The settings of each connected balance, as JSON by id. The key of `usual` is blank."""
    links = {}
    for balance in balances:
        if balance and balance.make:
            key = "" if balance == usual else str(balance.pk)
            links[key] = _link(balance)
    return json.dumps(links) if links else ""


def _link(balance: Instrument) -> dict[str, Any]:
    link: dict[str, Any] = {
        "code": balance.code,
        "check": reverse("balance-line", args=[balance.pk]),
    }
    if balance.make == SIMULATED:
        return {**link, "simulated": reverse("simulated-balance")}
    make = MAKES[balance.make]
    parts = SERIAL_SETTINGS.fullmatch(balance.serial_settings or make.settings)
    assert parts
    port = {
        "baudRate": int(parts["baud"]),
        "dataBits": int(parts["bits"]),
        "parity": {"N": "none", "E": "even", "O": "odd"}[parts["parity"]],
        "stopBits": int(parts["stop"]),
    }
    return {**link, "port": port, "request": make.request}
