"""The commands, as real processes."""

import json
import re
import sys

import pytest

from tests.support.http_browser import HttpBrowser
from tests.support.installation import Installation
from tests.support.paths import ROOT
from tests.support.pdf_text import needs_pango, pages
from tests.support.postgresql import free_port

CORE = {"W": "500", "D": "447", "A": "1400", "V": "695"}


@pytest.fixture
def home(tmp_path):
    return Installation(tmp_path / "data")


def calculate(given, home):
    # -S leaves out every installed package: `calculate` needs only Python.
    return home.run("calculate", "-", given=given, command=[sys.executable, "-S", "manage.py"])


def test_calculate_answers_every_case_and_needs_no_packages_or_database(home):
    files = (ROOT / "density/methods/cases" / name for name in ("published.json", "rules.json"))
    cases = [case for file in files for case in json.loads(file.read_text("utf-8"))]
    done = calculate(json.dumps([case["worksheet"] for case in cases]), home)
    assert done.returncode == 1  # some cases are stops
    assert [a["results"] for a in json.loads(done.stdout)] == [
        c["expect"]["results"] for c in cases
    ]
    assert not home.folder.exists()


def test_calculate_exits_0_for_a_reportable_worksheet(home):
    worksheet = {"method": "core-displacement", "determinations": [CORE]}
    done = calculate(json.dumps(worksheet), home)
    assert (done.returncode, json.loads(done.stdout)["results"]["dry_density"]) == (0, "1796.2")


@pytest.mark.parametrize(
    ("arguments", "variables", "cause"),
    [
        (["calculate", "-"], {}, "not valid JSON"),
        (["calculate", "absent.json"], {}, "Cannot read absent.json"),
        (["frobnicate"], {}, "Unknown command"),
        (["serve", "--demo", "--host", "0.0.0.0"], {}, "127.0.0.1 only"),
        (["serve", "--port", "70000"], {}, "from 1 to 65535"),
        (["demo", "--runs", "-1"], {}, "0 or more"),
        (["demo"], {"DATABASE_URL": "nonsense"}, "DATABASE_URL must look like"),
        (["demo"], {"DENSITYLAB_URL": "lab"}, "DENSITYLAB_URL must look like"),
        (["demo"], {"DENSITYLAB_DATA": __file__}, "Cannot use the data folder"),
    ],
)
@pytest.mark.thorough
def test_bad_input_exits_2_with_one_message(home, arguments, variables, cause):
    done = Installation(home.folder, **variables).run(*arguments)
    assert done.returncode == 2
    assert cause in done.stderr
    assert len(done.stderr.splitlines()) == 1


@pytest.mark.thorough
def test_serve_starts_an_empty_lab_and_prints_its_first_run_link(home):
    with home.serving() as server:
        assert str(home.folder) in server.said
        browser = HttpBrowser(server.port)
        assert browser.get("/healthz").text == "ok\n"
        assert "Set up your lab" in browser.get(re.search(r"/first-run\S+", server.said)[0]).text
        assert "--accent" in browser.get("/static/css/site.css").text
        other = Installation(home.folder / "other").run("serve", "--port", server.port)
        assert "another program is using that port" in other.stderr


@pytest.mark.thorough
def test_the_demo_serves_without_pango_and_says_what_to_install(home, tmp_path):
    (tmp_path / "weasyprint.py").write_text("raise OSError('cannot load library pango')")
    assert "Made a demo lab" in home.run("demo", "--runs", "2").stdout
    with Installation(home.folder, PYTHONPATH=str(tmp_path)).serving("--demo") as server:
        assert re.search("Pango library is installed.*On this computer: .*pango", server.said)
        assert "Try the demo as" in HttpBrowser(server.port).get("/").text


@pytest.mark.thorough
def test_verify_exits_1_and_names_a_reading_that_was_edited_by_sql(home):
    assert "There is no lab" in home.run("verify").stderr
    home.run("demo", "--runs", "1")
    intact = home.run("verify")
    assert (intact.returncode, "records are intact" in intact.stdout) == (0, True)
    home.sql("DROP TRIGGER bench_reading_no_update")
    home.sql("UPDATE bench_reading SET value = '25.0' WHERE key = 'Tx'")
    altered = home.run("verify")
    assert altered.returncode == 1
    assert re.search(r"Altered: reading \d+ \(R-\d+-0001: Tx = 22.0\)", altered.stdout)


@needs_pango
@pytest.mark.thorough
def test_validation_report_needs_no_lab_and_gives_a_pdf_to_sign(home, tmp_path):
    done = home.run("validation_report", str(tmp_path / "report.pdf"))
    assert (done.returncode, done.stdout.split(" worked")[0]) == (0, "80 of 80")
    text = " ".join(pages((tmp_path / "report.pdf").read_bytes()))
    for words in ("DensityLab 0.", "Signature", "W 500, D 447", "1796.2 1796.2", "soiltestr"):
        assert words in text
    assert "Cannot write" in home.run("validation_report", str(tmp_path)).stderr


@pytest.mark.thorough
def test_changepassword_lets_a_manager_who_is_locked_out_back_in(demo):
    with demo.serving() as server:
        browser, guess = HttpBrowser(server.port), {"username": "manager", "password": "a guess"}
        browser.get("/sign-in/")
        assert [browser.post("/sign-in/", guess).status for _ in range(5)][-1] == 429
        assert "too short" in demo.run("changepassword", "manager", given="silt\n").stderr
        assert "No one" in demo.run("changepassword", "nobody", given="silt and clay\n").stderr
        demo.succeed("changepassword", "Manager", given="silt and clay\n")
        assert "By a command" in browser.sign_in("manager", "silt and clay").get("/audit/").text


@pytest.mark.thorough
def test_a_lost_key_stops_the_server_until_its_owner_says_to_go_on(demo):
    (demo.folder / "secret.key").unlink()
    for command in (["serve", "--port", free_port()], ["backup", demo.folder]):
        refused = demo.run(*command)
        assert (refused.returncode, "run serve --new-key" in refused.stderr) == (2, True)
    with demo.serving("--new-key") as server:
        assert "a new secret.key" in HttpBrowser(server.port).sign_in("manager").get("/audit/").text
    assert re.fullmatch(
        r"Not checked: \d+ records.*\nProblems found: 1.\n", demo.run("verify").stdout
    )
