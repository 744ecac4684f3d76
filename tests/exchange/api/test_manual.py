"""The manual's own examples, run by a shell against a live server; and the schema."""

import json
import os
import re
import shutil
import subprocess

import pytest
from drf_spectacular.drainage import GENERATOR_STATS
from drf_spectacular.validation import validate_schema
from jsonschema import ValidationError

from density.bench.models import Run
from density.exchange.api import errors
from density.exchange.api.views import schema
from density.samples import register
from tests.support import paths
from tests.support.pdf_text import needs_pango, pages, pdf_of
from tests.support.reports import report_of

from .api_client import ROOT, Program, conform, document, secret_of

MANUAL = (paths.ROOT / "docs/developers/api.md").read_text("utf-8")
HAS_TOOLS = os.name != "nt" and all(map(shutil.which, ("bash", "curl", "jq")))


def blocks(language, text):
    return re.findall(rf"```{language}\n(.*?)```", text, re.S)


def values_in(printed):
    while printed := printed.lstrip():
        value, end = json.JSONDecoder().raw_decode(printed)
        printed = printed[end:]
        yield value


@needs_pango
@pytest.mark.skipif(not HAS_TOOLS and not os.environ.get("CI"), reason="Needs bash, curl and jq.")
@pytest.mark.thorough
def test_the_examples_go_from_sample_to_certificate(live_server, shared_lab, tmp_path):
    lab = shared_lab
    register.save(by=lab.manager, record=lab.project, details={"code": "DEMO"})
    lab.instrument("pycnometer", "D1")
    given = {"LAB": live_server.url, "TOKEN": secret_of(lab.technician), "no_proxy": "*"}

    def follow(text, first=""):
        script = "\n".join(["set -euo pipefail", first, *blocks("sh", text), "declare -f > kept"])
        done = subprocess.run(
            ["bash", "-c", f"{script}; declare -p SAMPLE RUN >> kept"],
            cwd=tmp_path,
            env={**os.environ, **given},
            capture_output=True,
            encoding="utf-8",
            timeout=120,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        assert list(values_in(done.stdout)) == [json.loads(each) for each in blocks("json", text)]

    before, after = MANUAL.split("**A supervisor now approves")
    follow(before)
    certificate = lab.approve(Run.objects.get())
    report = report_of(lab, certificate)
    follow(after, first="source ./kept")

    downloaded = (tmp_path / "certificate.pdf").read_bytes()
    assert downloaded == pdf_of(certificate)
    # 200.00 g of soil displaces 1409.20 + 200.00 − 1534.20 = 75.00 g of water.
    assert "2.667" in pages(downloaded)[0]
    assert f"{report}" in pages((tmp_path / "report.pdf").read_bytes())[0]


def test_the_manual_has_every_address_and_error():
    for path in document()["paths"]:
        written = re.escape(path.removeprefix(ROOT)).replace(r"\{number\}", "(?:[JSRC]|TR)-…")
        written = written.replace(r"\{id\}", r"\d+")
        assert path == ROOT or re.search(f"[`/]{written}`", MANUAL), path
    listed = re.findall(r"^\| (\d{3}) \| `([a-z-]+)`", MANUAL, re.M)
    assert {code: int(status) for status, code in listed} == errors.STATUS


@pytest.mark.thorough
def test_the_schema_is_valid_and_is_made_with_no_warning(lab):
    schema.document.cache_clear()
    served = Program().get("schema/")
    assert not GENERATOR_STATS
    validate_schema(served)
    assert all(path.startswith(ROOT) for path in served["paths"])
    assert served["paths"][f"{ROOT}samples/"]["post"]["security"] == [{"token": []}]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("NewSample", {"project": "J1", "referance": "x"}),
        ("NewReadings", {"readings": [{"key": "W", "value": 500}]}),
        ("Worksheet", {"method": "rms-t127", "determinations": [{"Wo": "50"}]}),
        ("SamplePage", {"items": [{"number": "S-1"}], "next": None, "cursor": 1}),
    ],
)
def test_the_schema_is_tight_enough_to_refuse(name, value):
    with pytest.raises(ValidationError):
        conform(value, {"$ref": f"#/components/schemas/{name}"})
