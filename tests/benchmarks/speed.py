"""Speed and memory as ratios from one run, through the real server. Linux only.

python -m tests.benchmarks.speed [--database NAME] [--only MEASURE…] [--keep FOLDER]
"""

import shutil
import subprocess
import sys
import tempfile
from argparse import ArgumentParser
from contextlib import ExitStack
from io import BytesIO
from pathlib import Path
from time import perf_counter
from zipfile import ZipFile

from tests.support import in_demo_lab, postgresql
from tests.support.installation import Installation
from tests.support.paths import ROOT

from . import background, everyday, measures

DATABASES = ("sqlite", "postgresql")
MEASURES = (*everyday.ALL, *measures.ALL, *background.ALL)
RELEASE = "8d6e00f"


class Labs:
    """Demo labs of each size, made when first asked for."""

    def __init__(self, folder, cluster, runs):
        self.folder, self.cluster, self.runs = folder, cluster, runs

    def small(self):
        """A measure writes in this one, so each gets a new one."""
        shutil.rmtree(self.folder / "small", ignore_errors=True)
        return self._made(self.folder / "small", "small", 1_000)

    def small_of_release(self):
        """The same, made and served by the code of release 0.1.0, from this clone's history."""
        source, folder = self.folder / "release-source", self.folder / "release"
        if not source.exists():
            archive = subprocess.check_output(["git", "archive", "--format=zip", RELEASE], cwd=ROOT)
            ZipFile(BytesIO(archive)).extractall(source)
        shutil.rmtree(folder, ignore_errors=True)
        lab = Installation(folder, source)
        if self.cluster:
            lab.environment["DATABASE_URL"] = self.cluster.database("release")
        lab.succeed("demo", "--runs", 1_000)
        return lab

    def copy_of(self, original):
        """That lab, restored by this checkout."""
        lab, backup = Installation(self.folder / "copy"), self.folder / "copy.zip"
        shutil.rmtree(lab.folder, ignore_errors=True)
        backup.unlink(missing_ok=True)
        if self.cluster:
            lab.environment["DATABASE_URL"] = self.cluster.database("copy")
        original.succeed("backup", backup)
        lab.succeed("restore", "--nothing-lost", backup)
        return lab

    def large(self):
        return self.of(self.runs)

    def of(self, runs):
        return self._made(self.folder / str(runs), f"of{runs}", runs)

    def _made(self, folder, name, runs):
        lab, done = Installation(folder), folder / "made"
        if self.cluster:
            lab.environment["DATABASE_URL"] = self.cluster.database(name, keep=done.exists())
        if not done.exists():
            began = perf_counter()
            lab.succeed("demo", "--runs", runs)
            print(f"(demo --runs {runs} took {perf_counter() - began:.0f} s)", flush=True)
            in_demo_lab.ask(lab, "add_projects", runs // 100)
            done.touch()
        lab.succeed("migrate")
        return lab


def report(labs, chosen):
    missed = 0
    for measure in (each for each in MEASURES if not chosen or each.__name__ in chosen):
        for what, figure, limit, how in measure(labs):
            over = limit is not None and figure > limit
            verdict = f"{'OVER' if over else 'within'} {limit:.3g}" if limit else ""
            print(f"{what:<56}{figure:7.2f}  {verdict:<13}{how}", flush=True)
            missed += over
    return missed


def main():
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--database", choices=DATABASES)
    parser.add_argument("--only", nargs="+", choices=[each.__name__ for each in MEASURES])
    parser.add_argument("--runs", type=int, default=100_000, help="in the large lab")
    parser.add_argument("--keep", type=Path, help="a folder that keeps the labs for the next run")
    given, missed = parser.parse_args(), 0
    for name in [given.database] if given.database else DATABASES:
        print(f"\n{name}", flush=True)
        with ExitStack() as stack:
            root = given.keep or Path(stack.enter_context(tempfile.TemporaryDirectory()))
            (folder := root.resolve() / name).mkdir(parents=True, exist_ok=True)
            kept = folder / "cluster" if given.keep else None
            cluster = stack.enter_context(postgresql.running(kept)) if name != "sqlite" else None
            missed += report(Labs(folder, cluster, given.runs), given.only)
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
