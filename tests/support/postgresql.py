"""A throw-away PostgreSQL on loopback.

`python -m tests.support.postgresql COMMAND…` runs a command against one.
"""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import psycopg

_DEBIAN = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), key=lambda p: float(p.parts[4]))
INITDB = str(_DEBIAN[-1]) if _DEBIAN else shutil.which("initdb")
# PostgreSQL refuses to run as root.
_OWNER = "postgres" if hasattr(os, "geteuid") and os.geteuid() == 0 else None


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Cluster:
    def __init__(self, folder, durable=True):
        self.folder, self.port, self.durable, self._names = folder, free_port(), durable, count()
        if not (folder / "PG_VERSION").exists():
            folder.mkdir(exist_ok=True)
            if _OWNER:
                shutil.chown(folder, _OWNER)
            self._run("initdb", "-A", "trust", "-U", "postgres", "-E", "UTF8", "--no-sync")

    def _run(self, program, *arguments):
        command = [Path(INITDB).with_name(program), "-D", self.folder, *arguments]
        subprocess.run(command, check=True, user=_OWNER, cwd="/", stdout=subprocess.DEVNULL)

    def start(self):
        options = f"-p {self.port} -c listen_addresses=127.0.0.1 -c unix_socket_directories=''"
        options += "" if self.durable else " -c fsync=off"
        self._run("pg_ctl", "-o", options, "-l", self.folder / "log", "start")

    def stop(self, mode="fast"):
        """`immediate` is as a crash: it writes nothing more, and recovers at the next start."""
        if (self.folder / "postmaster.pid").exists():
            self._run("pg_ctl", "-m", mode, "stop")

    def url(self, name="postgres"):
        return f"postgres://postgres@127.0.0.1:{self.port}/{name}"

    def database(self, name=None, keep=False):
        """The address of an empty database; or, with `keep`, of this one as it stands."""
        name = name or f"lab{next(self._names)}"
        with psycopg.connect(self.url(), autocommit=True) as server:
            if not keep:
                server.execute(f"DROP DATABASE IF EXISTS {name}")
            if not server.execute("SELECT FROM pg_database WHERE datname = %s", [name]).rowcount:
                server.execute(f"CREATE DATABASE {name}")
        return self.url(name)


@contextmanager
def running(folder=None, durable=True):
    """In a folder of its own, which is then removed, unless one is given."""
    cluster = Cluster(folder or Path(tempfile.mkdtemp(prefix="densitylab-cluster-")), durable)
    try:
        cluster.start()
        yield cluster
    finally:
        cluster.stop()
        if not folder:
            shutil.rmtree(cluster.folder)


if __name__ == "__main__":
    with running(durable=False) as own:
        status = subprocess.call(sys.argv[1:], env={**os.environ, "DATABASE_URL": own.url()})
    sys.exit(status)
