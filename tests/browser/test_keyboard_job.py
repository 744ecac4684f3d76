"""A whole job by the keyboard alone: in this checkout, and in the installed product."""

import os
import re

import pytest

from tests.support.example_lab import PASSWORD
from tests.support.installation import Installation
from tests.support.pdf_text import needs_pango, pages

from .keyboard_job import DRY_DENSITIES, go, take_a_job_to_its_report

pytestmark = [pytest.mark.thorough, needs_pango]


def dry_densities(report):
    return re.findall(r"1[789]\d\d\.\d", " ".join(pages(report)))


def test_the_keyboard_alone_takes_a_job_to_its_report(shared_lab, open_as):
    shared_lab.calibrate_the_bench()
    report = take_a_job_to_its_report(open_as("technician"), "J1", PASSWORD)
    assert dry_densities(report) == DRY_DENSITIES


def test_so_does_an_install_outside_the_checkout(browser, tmp_path):
    """INSTALLED_DENSITYLAB names the `densitylab` of a wheel, or of an install from a git URL."""
    if not os.environ.get("INSTALLED_DENSITYLAB") and not os.environ.get("CI"):
        pytest.skip("INSTALLED_DENSITYLAB is not set.")
    home, command = Installation(tmp_path / "data"), [os.environ["INSTALLED_DENSITYLAB"]]
    with (
        home.serving("--demo", command=command, cwd=tmp_path) as server,
        browser.new_context(base_url=f"http://127.0.0.1:{server.port}") as context,
    ):
        page, missing = context.new_page(), []
        page.on("response", lambda answer: answer.status >= 400 and missing.append(answer.url))
        page.goto("/")
        go(page, "Technician")
        report = take_a_job_to_its_report(page, "DEPOT", "demo")
    assert dry_densities(report) == DRY_DENSITIES
    assert not missing
