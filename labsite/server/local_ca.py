"""The certificate authority that `serve --https` makes, and the server's certificate from it."""

import ipaddress
import secrets
from collections.abc import Sequence
from datetime import timedelta

from cryptography import x509
from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from density.core import keys
from density.lab import clock
from labsite.errors import CommandFailed

from .hosts import Host

CA, CA_KEY = "https-ca.crt", "https-ca.key"
SERVER, SERVER_KEY = "https-server.crt", "https-server.key"

CA_LIFE = timedelta(days=20 * 365)
# Apple refuses more than 825 days from a CA that the user added, and 398 from its own.
SERVER_LIFE = timedelta(days=397)
RENEW_WITHIN = timedelta(days=90)
SLOW_CLOCK = timedelta(days=1)  # a tablet's may be behind

# A device that trusts the CA believes it about these, and about the hosts that it was made for.
# So its key is of no use for posing as a bank.
PRIVATE_DOMAINS = ("localhost", "local", "internal", "lan", "home.arpa")
PRIVATE_NETWORKS = (
    "10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "100.64.0.0/10", "169.254.0.0/16",
    "127.0.0.0/8", "::1/128", "fc00::/7",
)  # fmt: skip

Pair = tuple[x509.Certificate, ec.EllipticCurvePrivateKey]


def authority(hosts: Sequence[Host]) -> Pair:
    """The local CA's certificate and key, made on first use.

    It is never replaced unasked, since every tablet would have to trust it anew.
    """
    if not keys.path(CA).exists():
        _write(_new_authority(hosts), CA, CA_KEY)
    if not (pair := _read(CA, CA_KEY)):
        raise CommandFailed(
            f"{CA} or {CA_KEY} is damaged or lost. Restore both, or {how_to_replace()}"
        )
    if not pair[0].not_valid_before_utc <= clock.now() <= pair[0].not_valid_after_utc:
        raise CommandFailed(
            f"{CA} is not valid today. Check this computer's clock, or {how_to_replace()}"
        )
    return pair


def how_to_replace() -> str:
    return f"delete {keys.path(CA)}, start again, and have each tablet trust the new one."


def vouches_for(ca: x509.Certificate, host: Host) -> bool:
    constraints = ca.extensions.get_extension_for_class(x509.NameConstraints).value
    return _within(host, constraints.permitted_subtrees or [])


def server_certificate(ca: Pair, hosts: Sequence[Host]) -> x509.Certificate:
    """The server's certificate, from this CA.

    It is the stored one, unless that nears its end, or is for other hosts or from another CA.
    """
    names = [x509.DNSName(h) if isinstance(h, str) else x509.IPAddress(h) for h in hosts]
    if (stored := _read(SERVER, SERVER_KEY)) and _is_reusable(stored[0], ca[0], names):
        return stored[0]
    key = ec.generate_private_key(ec.SECP256R1())
    certificate = (
        _certificate_builder(_name("DensityLab server"), key, SERVER_LIFE, is_ca=False)
        .issuer_name(ca[0].subject)
        .add_extension(
            x509.AuthorityKeyIdentifier.from_issuer_public_key(ca[1].public_key()), False
        )
        .add_extension(x509.SubjectAlternativeName(names), critical=False)
        .sign(ca[1], hashes.SHA256())
    )
    _write((certificate, key), SERVER, SERVER_KEY)
    return certificate


def _is_reusable(
    certificate: x509.Certificate, ca: x509.Certificate, names: Sequence[x509.GeneralName]
) -> bool:
    try:
        certificate.verify_directly_issued_by(ca)
    except (ValueError, InvalidSignature):
        return False
    named = certificate.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
    due = certificate.not_valid_after_utc - RENEW_WITHIN
    return set(named) == set(names) and certificate.not_valid_before_utc <= clock.now() < due


def _new_authority(hosts: Sequence[Host]) -> Pair:
    permitted: list[x509.GeneralName] = [x509.DNSName(domain) for domain in PRIVATE_DOMAINS]
    permitted += [x509.IPAddress(ipaddress.ip_network(each)) for each in PRIVATE_NETWORKS]
    permitted += [
        x509.DNSName(host) if isinstance(host, str) else x509.IPAddress(ipaddress.ip_network(host))
        for host in hosts
        if not _within(host, permitted)
    ]
    key = ec.generate_private_key(ec.SECP256R1())
    name = _name(f"DensityLab CA {secrets.token_hex(3).upper()}")  # a tablet may hold several
    certificate = (
        _certificate_builder(name, key, CA_LIFE, is_ca=True)
        .issuer_name(name)
        # Not critical, or an older Apple device that does not know it would refuse the chain.
        .add_extension(x509.NameConstraints(permitted, None), critical=False)
        .sign(key, hashes.SHA256())
    )
    return certificate, key


def _within(host: Host, subtrees: Sequence[x509.GeneralName]) -> bool:
    if isinstance(host, str):
        domains = (each.value for each in subtrees if isinstance(each, x509.DNSName))
        return any(f".{host}".endswith(f".{domain}") for domain in domains)
    networks = (each.value for each in subtrees if isinstance(each, x509.IPAddress))
    return any(host in ipaddress.ip_network(network) for network in networks)


def _name(common: str) -> x509.Name:
    return x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, common)])


def _certificate_builder(
    subject: x509.Name, key: ec.EllipticCurvePrivateKey, life: timedelta, *, is_ca: bool
) -> x509.CertificateBuilder:
    start = clock.now() - SLOW_CLOCK
    usage = x509.KeyUsage(
        digital_signature=not is_ca,
        content_commitment=False,
        key_encipherment=False,
        data_encipherment=False,
        key_agreement=False,
        key_cert_sign=is_ca,
        crl_sign=is_ca,
        encipher_only=False,
        decipher_only=False,
    )
    return (
        x509.CertificateBuilder()
        .subject_name(subject)
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(start)
        .not_valid_after(start + life)
        .add_extension(x509.BasicConstraints(is_ca, 0 if is_ca else None), critical=True)
        .add_extension(usage, critical=True)
        .add_extension(x509.ExtendedKeyUsage([ExtendedKeyUsageOID.SERVER_AUTH]), critical=False)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
    )


def _read(certificate_file: str, key_file: str) -> Pair | None:
    try:
        certificate = x509.load_pem_x509_certificate(keys.read(certificate_file) or b"")
        key = serialization.load_pem_private_key(keys.read(key_file) or b"", None)
    except (ValueError, TypeError, UnsupportedAlgorithm):
        return None
    if isinstance(key, ec.EllipticCurvePrivateKey) and key.public_key() == certificate.public_key():
        return certificate, key
    return None


def _write(pair: Pair, certificate_file: str, key_file: str) -> None:
    """Save a pair, the key first: the certificate's file is what says that it has been made."""
    pem = serialization.Encoding.PEM
    form = serialization.PrivateFormat.PKCS8
    keys.write(key_file, pair[1].private_bytes(pem, form, serialization.NoEncryption()))
    keys.write(certificate_file, pair[0].public_bytes(pem))
