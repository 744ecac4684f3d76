"""Store a lab as this release writes it: the demo, and a row in each table that it lacks."""

import hashlib
import json
import tempfile
from argparse import ArgumentParser
from pathlib import Path
from zipfile import ZIP_LZMA, ZipFile

from density import __version__
from tests.support.http_browser import HttpBrowser
from tests.support.installation import Installation
from tests.support.paths import ROOT

RARER_RECORDS = "tests.releases.rarer_records"
PAGES = {  # the address of each kind of record, and what gives its key
    "/projects/{}/": "SELECT id FROM samples_project",
    "/jobs/{}/": "SELECT number FROM samples_job",
    "/batches/{}/": "SELECT number FROM bench_batch",
    "/lots/{}/": "SELECT id FROM results_lot",
    "/reports/{}/": "SELECT number FROM results_report",
    "/attachments/{}/": "SELECT id FROM attachments_attachment",
}
FILES = {
    "/reports/{}.pdf": "SELECT number FROM results_report",
    "/attachments/{}/file/": (
        "SELECT id FROM attachments_attachment "
        "WHERE id NOT IN (SELECT attachment_id FROM attachments_removal)"
    ),
}


def sha256(content):
    return hashlib.sha256(content).hexdigest()


def addresses(home, patterns):
    return [path.format(key) for path, query in patterns.items() for (key,) in home.sql(query)]


def served_by(home):
    numbers = [number for (number,) in home.sql("SELECT number FROM results_certificate")]
    with home.serving() as server:
        office = HttpBrowser(server.port).sign_in("supervisor")
        pdfs = {n: office.get(f"/certificates/{n}.pdf").content for n in numbers}
        files = {path: office.get(path) for path in addresses(home, FILES)}
        home.wait_until_idle()
    assert all(pdf.startswith(b"%PDF") for pdf in pdfs.values())
    assert {file.status for file in files.values()} == {200}
    runs = home.sql("SELECT number, reported FROM bench_run")
    return {
        "pdfs": {number: sha256(pdf) for number, pdf in pdfs.items()},
        "files": {path: sha256(file.content) for path, file in files.items()},
        "pages": addresses(home, PAGES),
        "results": {run: [each["value"] for each in json.loads(said)] for run, said in runs},
        "lots": dict(home.sql("SELECT id, digest FROM results_lot")),
    }


def rows_in(home, backup):
    with ZipFile(backup) as zipped:
        tables = [Path(name).stem for name in zipped.namelist() if name.startswith("tables/")]
    rows = {table: home.value(f"SELECT count(*) FROM {table}") for table in tables}
    empty = [table for table, count in rows.items() if not count]
    assert not empty, f"Make {RARER_RECORDS} add a row to each of {empty}."
    return rows


def migrations():
    files = sorted(ROOT.glob("density/*/migrations/0*.py"))
    return {f.relative_to(ROOT).as_posix(): sha256(f.read_text("utf-8").encode()) for f in files}


def run_inside(home, function):
    home.succeed("shell", "-c", f"from {RARER_RECORDS} import {function}; {function}()")


def store(release, scratch):
    first, home = Installation(scratch / "first"), Installation(scratch / "restored")
    first.succeed("demo")
    first.succeed("backup", scratch / "demo.zip")
    home.succeed("restore", scratch / "demo.zip")  # so that its ids and numbers jump
    run_inside(home, "add_all")
    held = served_by(home)
    run_inside(home, "leave_an_import_unlogged")
    home.succeed("backup", scratch / "backup.zip")
    held |= {"rows": rows_in(home, scratch / "backup.zip"), "migrations": migrations()}
    home.sql("VACUUM")

    release.mkdir()
    (release / "held.json").write_text(json.dumps(held, indent=1) + "\n", "utf-8")
    (release / "backup.zip").write_bytes((scratch / "backup.zip").read_bytes())
    with ZipFile(release / "data-folder.zip", "w", ZIP_LZMA) as zipped:
        for name in ("densitylab.sqlite3", "secret.key", "chain.head"):
            zipped.write(home.folder / name, name)


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path(__file__).parent / __version__)
    if (folder := parser.parse_args().folder).exists():
        parser.error(f"{folder} exists, and a stored lab never changes. Raise the version.")
    with tempfile.TemporaryDirectory() as scratch:
        store(folder, Path(scratch))
