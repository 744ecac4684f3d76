"""A lab as its owner runs it: a data folder, and the commands as real processes."""

import os
import re
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager
from itertools import groupby
from pathlib import Path
from time import monotonic, sleep

import psycopg

from .paths import ROOT
from .postgresql import free_port

# What `densitylab` runs. manage.py would first see to a .venv, which CI's own use of it covers.
COMMAND = [sys.executable, "-c", "from labsite.cli import main; main()"]


def wait_until(condition, seconds=120, every=0.03):
    """What the condition gives, once that is true."""
    deadline = monotonic() + seconds
    while not (found := condition()):
        assert monotonic() < deadline, "It did not happen in time."
        sleep(every)
    return found


class Server:
    def __init__(self, installation, *arguments, port=None, command=COMMAND, cwd=None):
        self.port, self.said = port or free_port(), ""
        self.process = subprocess.Popen(
            [*command, "serve", "--port", str(self.port), *arguments],
            env=installation.environment,
            cwd=cwd or installation.source,
            stdout=subprocess.PIPE,
            encoding="utf-8",
            start_new_session=True,
        )
        while "Ctrl+C" not in self.said:
            line = self.process.stdout.readline()
            assert line, f"The server did not start: {self.said}"
            self.said += line

    def stop(self):
        self.process.terminate()
        self.process.communicate()


class Installation:
    def __init__(self, folder, source=ROOT, **variables):
        """`source` is the checkout whose code it runs."""
        ours = ("DJANGO", "DATABASE", "DENSITYLAB", "PYTHONDONTWRITEBYTECODE")
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(ours)}
        self.folder, self.source = Path(folder), source
        self.environment = {**inherited, "DENSITYLAB_DATA": str(folder), **variables}

    def run(self, *arguments, given="", command=COMMAND):
        options = {"env": self.environment, "cwd": self.source, "encoding": "utf-8", "input": given}
        return subprocess.run([*command, *map(str, arguments)], capture_output=True, **options)

    def succeed(self, *arguments, **options):
        done = self.run(*arguments, **options)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def connection(self):
        """To its database, with no help from DensityLab."""
        if url := self.environment.get("DATABASE_URL"):
            return closing(psycopg.connect(url, autocommit=True))
        return closing(
            sqlite3.connect(self.folder / "densitylab.sqlite3", 20, isolation_level=None)
        )

    def sql(self, statement):
        """Its rows."""
        with self.connection() as database:
            cursor = database.execute(statement)
            return cursor.fetchall() if cursor.description else None

    def value(self, statement):
        return self.sql(statement)[0][0]

    def numbers_with_no_gap(self, table):
        """Each year must run 1, 2, 3 and so on. Early in January, the demo spans two years."""
        numbers = sorted(number for (number,) in self.sql(f"SELECT number FROM {table}"))
        for _, year in groupby(numbers, lambda number: number[:-4]):
            serials = [int(number[-4:]) for number in year]
            assert serials == list(range(1, len(serials) + 1))
        return numbers

    @property
    def log(self):
        return (self.folder / "logs" / "densitylab.log").read_text("utf-8")

    def background_process(self):
        return int(re.findall(r"background process is process (\d+)", self.log)[-1])

    def wait_until_idle(self, seconds=120):
        """Until its server has done its first backup, its first check, and any other task."""
        checked = "SELECT count(*) FROM tasks_task WHERE function LIKE '%verify'"
        wait_until(lambda: self.value(checked), seconds)
        busy = "SELECT count(*) FROM tasks_task WHERE state IN ('waiting', 'running')"
        wait_until(lambda: not self.value(busy), seconds)

    @contextmanager
    def serving(self, *arguments, **options):
        server = Server(self, *arguments, **options)
        try:
            yield server
        finally:
            server.stop()
