"""The lab's own HTTPS certificate, checked here so that a fault is one message at the start."""

import ssl

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.asymmetric.types import PrivateKeyTypes

from density.core import keys
from density.lab import clock
from labsite.errors import CommandFailed

from .hosts import Host

CERTIFICATE, KEY = "https.crt", "https.key"


def load() -> x509.Certificate | None:
    chain, key_text = keys.read(CERTIFICATE), keys.read(KEY)
    if chain is None and key_text is None:
        return None
    if chain is None or key_text is None:
        raise _unusable(f"{CERTIFICATE if chain is None else KEY} is missing")
    try:
        certificate = x509.load_pem_x509_certificates(chain)[0]
        public_key, named = certificate.public_key(), hosts_of(certificate)
    except (ValueError, UnsupportedAlgorithm):
        raise _unusable(f"{CERTIFICATE} is not a certificate in PEM form") from None
    if _key(key_text).public_key() != public_key:
        raise _unusable(f"{KEY} is not the key of the first certificate in {CERTIFICATE}")
    if not named:
        raise _unusable(f"{CERTIFICATE} has no subject alternative name, which browsers need")
    start = certificate.not_valid_before_utc
    end = certificate.not_valid_after_utc
    if not start <= clock.now() <= end:
        raise _unusable(f"{CERTIFICATE} is valid only from {start:%Y-%m-%d} to {end:%Y-%m-%d}")
    try:  # as Granian will
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(keys.path(CERTIFICATE), keys.path(KEY))
    except ssl.SSLError as error:
        raise _unusable(f"OpenSSL refuses it ({error.reason})") from None
    return certificate


def hosts_of(certificate: x509.Certificate) -> list[str]:
    try:
        names = certificate.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
    except x509.ExtensionNotFound:
        return []
    return [str(n.value).lower() for n in names if isinstance(n, x509.DNSName | x509.IPAddress)]


def is_for(certificate: x509.Certificate, host: Host) -> bool:
    wildcard = f"*.{host.partition('.')[2]}" if isinstance(host, str) else None
    return any(name in (str(host), wildcard) for name in hosts_of(certificate))


def _key(text: bytes) -> PrivateKeyTypes:
    try:
        key = serialization.load_pem_private_key(text, None)
    except TypeError:
        raise _unusable(f"{KEY} has a password, and must have none") from None
    except (ValueError, UnsupportedAlgorithm):
        raise _unusable(f"{KEY} is not a private key in PEM form") from None
    # With another kind, Granian's workers fail as they start, over and over.
    if isinstance(key, rsa.RSAPrivateKey) and key.key_size in (2048, 3072, 4096):
        return key
    if isinstance(key, ec.EllipticCurvePrivateKey) and key.curve.name in ("secp256r1", "secp384r1"):
        return key
    raise _unusable(f"{KEY} must be RSA of 2048, 3072 or 4096 bits, or ECDSA on P-256 or P-384")


def _unusable(why: str) -> CommandFailed:
    return CommandFailed(
        f"The lab's own certificate in {keys.path(CERTIFICATE).parent} cannot be used: {why}. "
        f"Put that right, or remove {CERTIFICATE} and {KEY} and DensityLab will make one."
    )
