"""Starting the web server, for the `serve` command."""

import ipaddress
import multiprocessing
import os
import socket
import threading
import time
from typing import Any

from django.db import connections
from granian.constants import HTTPModes, Interfaces, SSLProtocols
from granian.log import LogLevels
from granian.server import Server

from labsite import environment
from labsite.errors import CommandFailed
from labsite.startup import open_database, refusals_as_failures

from . import ca_download

Address = ipaddress.IPv4Address | ipaddress.IPv6Address
APPLICATION = "labsite.wsgi:application"


def serve(host: str, port: int, *, demo: bool, https: bool, new_key: bool) -> None:
    address = _address(host)
    if demo and not address.is_loopback:
        raise CommandFailed("The demo's passwords are public, so it listens on 127.0.0.1 only.")
    _require_free(address, port)
    os.environ["DENSITYLAB_DATA"] = str(environment.data_folder(demo=demo))
    if str(address) not in ("127.0.0.1", "::1"):
        os.environ[environment.ON_NETWORK] = "1"
    os.environ[environment.SERVED_AT] = url = _url(address, port, https=https)
    open_database()
    notes: list[str] = []
    tls: dict[str, Any] = {}
    if https:
        url, notes, tls = _prepare_https(address, port)
    with refusals_as_failures():
        _check_key(adopt=new_key)
        lines = _prepare_lab(url, notes, demo=demo, private=address.is_loopback)
    connections.close_all()
    threading.Thread(target=_announce, args=(address, port, lines), daemon=True).start()

    # A forked worker would inherit the locks and threads of whatever Pango has loaded.
    multiprocessing.set_start_method("spawn", force=True)
    # Or glibc keeps a PDF's worth of freed memory for each thread that has drawn one.
    os.environ.setdefault("MALLOC_ARENA_MAX", "1")
    Server(
        APPLICATION,
        address=str(address),
        port=port,
        interface=Interfaces.WSGI,
        workers=1 if os.name == "nt" else 2,  # Granian has one worker on Windows
        blocking_threads=4,
        respawn_failed_workers=True,
        workers_kill_timeout=5,
        log_level=LogLevels.error,
        **tls,
    ).serve()


def _address(host: str) -> Address:
    try:
        return ipaddress.ip_address("127.0.0.1" if host == "localhost" else host)
    except ValueError:
        raise CommandFailed(f"--host must be an address, such as 0.0.0.0, not {host}.") from None


def _require_free(address: Address, port: int) -> None:
    """Refuse a port in use.

    Granian shares its port, so a second server would start and take half of the requests.
    """
    if not 0 < port < 65536:
        raise CommandFailed("--port must be from 1 to 65535.")
    family = socket.AF_INET6 if address.version == 6 else socket.AF_INET
    try:
        socket.create_server((str(address), port), family=family).close()
    except OSError as error:
        reason = os.strerror(error.errno or 0)
        raise CommandFailed(
            f"Cannot listen on {address} port {port}: {reason}. Choose another --port or --host."
        ) from None


def _url(host: str | Address, port: int, *, https: bool) -> str:
    if public := environment.public_address():
        if https and public.scheme != "https":
            raise CommandFailed("With --https, DENSITYLAB_URL must start with https://.")
        return f"{public.scheme}://{public.netloc}"
    if not isinstance(host, str) and host.is_unspecified:
        host = socket.gethostname()
    name = f"[{host}]" if ":" in str(host) else host
    return f"{'https' if https else 'http'}://{name}:{port}"


def _prepare_https(address: Address, port: int) -> tuple[str, list[str], dict[str, Any]]:
    """The lab's address, what to print about the certificate, and Granian's options."""
    from .https import prepare  # it needs Django to be loaded

    tls = prepare(address)
    url, *others = (_url(host, port, https=True) for host in tls.reached_at)
    notes = [f"Also at {other}/" for other in others]
    os.environ[environment.HTTPS] = "1"
    if tls.ca:
        os.environ[environment.LOCAL_CA] = str(tls.ca)
        notes.append(f"Each tablet must trust the lab's CA once. It is at {url}{ca_download.PATH}")
    options = {
        "ssl_cert": tls.certificate,
        "ssl_key": tls.key,
        "ssl_protocol_min": SSLProtocols.tls12,  # Granian's default, 1.3, shuts out old tablets
        "http": HTTPModes.http1,  # as without TLS
    }
    return url, [*notes, *tls.notes], options


def _check_key(*, adopt: bool) -> None:
    from density.lab import audit
    from density.lab.audit import ledger
    from density.lab.models import Lab

    try:
        ledger.require_current_key()
    except ledger.WrongKey:
        if not adopt:
            raise
        with ledger.changing_key():
            audit.log(None, Lab.current(), "replaced-key")


def _prepare_lab(url: str, notes: list[str], *, demo: bool, private: bool) -> list[str]:
    """Fill the demo if asked, check that the lab may be served, and return the lines to print."""
    from density.lab.models import Lab
    from density.lab.profile import first_run_path
    from density.results.paper.pdf import why_unavailable
    from labsite.demo import fill

    if demo:
        fill()
    lab = Lab.objects.first()
    if lab and lab.is_demo and not private:
        raise CommandFailed("This is a demo lab, with public passwords: serve it on 127.0.0.1.")
    lines = [f"DensityLab is at {url}/", *notes, f"Data folder: {environment.data_folder()}"]
    if not lab:
        lines.append(f"Set up your lab with this one-time link: {url}{first_run_path()}")
    elif lab.is_demo:
        lines.append("Sign in as technician, supervisor or manager. The password is demo.")
    if problem := why_unavailable():
        lines.append(problem)
    return lines


def _announce(address: Address, port: int, lines: list[str]) -> None:
    """Print the lines once the server listens, so that the link works as soon as it is clicked."""
    loopback = "::1" if address.version == 6 else "127.0.0.1"
    host = loopback if address.is_unspecified else str(address)
    while True:
        try:
            socket.create_connection((host, port), 1).close()
            break
        except OSError:
            time.sleep(0.1)
    print(*lines, "Press Ctrl+C to stop.", sep="\n", flush=True)
