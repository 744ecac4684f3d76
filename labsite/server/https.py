"""Which certificate `serve --https` uses, and what it says about it."""

from dataclasses import dataclass
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes

from density.core import keys
from labsite import environment
from labsite.errors import CommandFailed

from . import hosts, local_ca, own_certificate
from .hosts import Address, Host


@dataclass(frozen=True)
class Tls:
    certificate: Path
    key: Path
    reached_at: list[Host]  # the first is the one to give people
    notes: list[str]
    ca: Path | None = None  # where DensityLab made the certificate


def prepare(listening_on: Address) -> Tls:
    our_hosts = hosts.of_this_computer()
    reached_at = _reached_at(listening_on, our_hosts)
    try:
        if certificate := own_certificate.load():
            return _with_own_certificate(certificate, reached_at)
        return _with_local_ca(reached_at, our_hosts)
    except OSError as error:
        raise CommandFailed(f"Cannot use {error.filename}: {error.strerror}.") from None


def _reached_at(listening_on: Address, our_hosts: list[Host]) -> list[Host]:
    if public := environment.public_address():
        if host := hosts.parse(public.hostname or ""):
            return [host]
        raise CommandFailed(f"No certificate can name {public.hostname}. Change DENSITYLAB_URL.")
    if not listening_on.is_unspecified:
        return [listening_on]
    listened_at = [h for h in our_hosts if isinstance(h, str) or h.version == listening_on.version]
    return listened_at or ["localhost"]


def _with_own_certificate(certificate: x509.Certificate, reached_at: list[Host]) -> Tls:
    file = keys.path(own_certificate.CERTIFICATE)
    notes = [f"Certificate: {file}, until {certificate.not_valid_after_utc:%Y-%m-%d}"]
    named = [host for host in reached_at if own_certificate.is_for(certificate, host)]
    if not named:
        notes.append(
            f"It is for {', '.join(own_certificate.hosts_of(certificate))}, so a browser will "
            f"warn at {reached_at[0]}. Set DENSITYLAB_URL to the address that people use."
        )
    return Tls(file, keys.path(own_certificate.KEY), named or reached_at[:1], notes)


def _with_local_ca(reached_at: list[Host], our_hosts: list[Host]) -> Tls:
    wanted = list(dict.fromkeys([*reached_at, *our_hosts, *hosts.LOOPBACK]))
    ca, key = local_ca.authority(wanted)
    # One name outside the CA's constraints would make a browser refuse all the others too.
    named = [host for host in wanted if local_ca.vouches_for(ca, host)]
    left_out = ", ".join(str(host) for host in wanted if host not in named)
    remedy = local_ca.how_to_replace()
    not_covered = f"The lab's CA was not made for {left_out}. To use that, {remedy}"
    if not (reached_at := [host for host in reached_at if host in named]):
        raise CommandFailed(not_covered)
    certificate = local_ca.server_certificate((ca, key), named)
    notes = [
        f"CA certificate: {keys.path(local_ca.CA)}",
        f"Its SHA-256 fingerprint: {ca.fingerprint(hashes.SHA256()).hex(':').upper()}",
        f"The server's certificate ends on {certificate.not_valid_after_utc:%Y-%m-%d}. "
        f"A restart in its last {local_ca.RENEW_WITHIN.days} days renews it.",
        *([not_covered] if left_out else []),
    ]
    files = keys.path(local_ca.SERVER), keys.path(local_ca.SERVER_KEY)
    return Tls(*files, reached_at, notes, keys.path(local_ca.CA))
