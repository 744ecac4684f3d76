"""The wheel, or an install from a git URL: INSTALLED_DENSITYLAB names its `densitylab`."""

import os
import re

import pytest

from tests.support.http_browser import HttpBrowser
from tests.support.installation import Installation
from tests.support.pdf_text import pages

pytestmark = pytest.mark.thorough


def test_it_serves_styled_pages_and_issues_a_certificate(tmp_path):
    if not os.environ.get("INSTALLED_DENSITYLAB") and not os.environ.get("CI"):
        pytest.skip("INSTALLED_DENSITYLAB is not set.")
    home, command = Installation(tmp_path / "data"), [os.environ["INSTALLED_DENSITYLAB"]]
    with home.serving("--demo", command=command, cwd=tmp_path) as server:
        office = HttpBrowser(server.port).sign_in("supervisor")
        queue = office.get("/review/").text
        assets = re.findall(r'"(/static/[^"]+)"', queue)
        assert len(assets) > 5
        assert {office.get(each).status for each in (*assets, "/validation/")} == {200}
        assert "--accent" in office.get("/static/css/site.css").text
        done = office.post(*office.approval(re.search(r"/runs/([\w-]+)/review/", queue)[1]))
        number = re.search(r"is approved. Certificate <a[^>]*>([\w-]+)", done.text)[1]
        assert number in pages(office.get(f"/certificates/{number}.pdf").content)[0]
