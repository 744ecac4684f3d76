"""Store the demo lab as this release writes it."""

import hashlib
import json
import tempfile
from pathlib import Path
from zipfile import ZIP_LZMA, ZipFile

from density import __version__
from tests.support.http_browser import HttpBrowser
from tests.support.installation import Installation
from tests.support.paths import ROOT


def held_by(home):
    numbers = [number for (number,) in home.sql("SELECT number FROM results_certificate")]
    with home.serving() as server:
        office = HttpBrowser(server.port).sign_in("supervisor")
        pdfs = {n: office.get(f"/certificates/{n}.pdf").content for n in numbers}
    assert all(pdf.startswith(b"%PDF") for pdf in pdfs.values())
    runs = home.sql("SELECT number, reported FROM bench_run")
    apps = " OR ".join(
        f"name GLOB '{app.parent.name}_*'" for app in ROOT.glob("density/*/migrations")
    )
    tables = home.sql(f"SELECT name FROM sqlite_master WHERE type = 'table' AND ({apps})")
    return {
        "pdfs": {number: hashlib.sha256(pdf).hexdigest() for number, pdf in pdfs.items()},
        "results": {run: [each["value"] for each in json.loads(said)] for run, said in runs},
        "rows": {
            t: home.sql(f"SELECT count(*) FROM {t}")[0][0] for (t,) in tables if "_text" not in t
        },
        "migrations": {
            file.relative_to(ROOT).as_posix(): hashlib.sha256(
                file.read_text("utf-8").encode()
            ).hexdigest()
            for file in sorted(ROOT.glob("density/*/migrations/0*.py"))
        },
    }


if __name__ == "__main__":
    (release := Path(__file__).parent / __version__).mkdir()
    with tempfile.TemporaryDirectory() as folder:
        home = Installation(folder)
        home.succeed("demo")
        (release / "held.json").write_text(json.dumps(held_by(home), indent=1) + "\n", "utf-8")
        home.succeed("backup", release / "backup.zip")
        home.sql("VACUUM")
        with ZipFile(release / "data-folder.zip", "w", ZIP_LZMA) as zipped:
            for name in ("densitylab.sqlite3", "secret.key", "chain.head"):
                zipped.write(home.folder / name, name)
