"""The names and addresses by which this computer can be reached. No other host is asked."""

import ipaddress
import re
import socket

import ifaddr

Address = ipaddress.IPv4Address | ipaddress.IPv6Address
Host = str | Address

LOOPBACK: tuple[Host, ...] = ("localhost", *map(ipaddress.ip_address, ("127.0.0.1", "::1")))


def parse(text: str) -> Host | None:
    """An address, or a name in the ASCII form that a certificate holds, if it can be either."""
    try:
        return ipaddress.ip_address(text.partition("%")[0])
    except ValueError:
        pass
    try:
        name = text.rstrip(".").encode("idna").decode().lower()
    except UnicodeError:
        return None
    return name if re.fullmatch(r"[\w-]+(\.[\w-]+)*", name) else None


def of_this_computer() -> list[Host]:
    """This computer's names, then its addresses. NAME.local is how an iPad finds it with no DNS."""
    name = socket.gethostname()
    names = (parse(each) for each in (name, f"{name.partition('.')[0]}.local"))
    hosts = (*names, *filter(_is_lasting, _addresses()))
    return list(dict.fromkeys(host for host in hosts if host and host not in LOOPBACK))


def _addresses() -> list[Address]:
    held = (each.ip for adapter in ifaddr.get_adapters() for each in adapter.ips)
    return [ipaddress.ip_address(ip if isinstance(ip, str) else ip[0]) for ip in held]


def _is_lasting(address: Address) -> bool:
    """Whether an address will go on working in a browser.

    Public IPv6 addresses change from day to day, and a browser cannot use a link-local one.
    """
    return address.version == 4 or not (address.is_global or address.is_link_local)
