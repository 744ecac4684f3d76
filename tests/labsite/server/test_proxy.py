"""Which headers are believed, with a proxy in front and without."""

from http.client import HTTPConnection

import pytest

from tests.support.installation import Installation

PUBLIC = "https://lab.example.org"
FORWARDED = {"X-Forwarded-Proto": "https", "X-Forwarded-Host": "elsewhere.example"}


def ask(server, path, **headers):
    connection = HTTPConnection("127.0.0.1", server.port, timeout=30)
    connection.request("GET", path, headers=headers)
    response = connection.getresponse()
    connection.close()
    return response


@pytest.mark.thorough
def test_djangos_deployment_check_is_clean_behind_https(tmp_path):
    home = Installation(tmp_path, DENSITYLAB_URL=PUBLIC)
    said = home.succeed("check", "--deploy", "--fail-level", "WARNING")
    assert "no issues (0 silenced)" in said


@pytest.mark.thorough
def test_behind_a_proxy_only_its_scheme_is_believed_and_plain_http_is_sent_on(tmp_path):
    with Installation(tmp_path, DENSITYLAB_URL=PUBLIC).serving() as server:
        secure = ask(server, "/", Host="lab.example.org", **FORWARDED)
        assert secure.status == 200
        assert "max-age=31536000" in secure.headers["Strict-Transport-Security"]
        plain = ask(server, "/samples/", Host="lab.example.org")
        assert (plain.status, plain.headers["Location"]) == (301, f"{PUBLIC}/samples/")
        assert ask(server, "/", Host="elsewhere.example", **FORWARDED).status == 400
        assert ask(server, "/healthz").status == 200


def test_with_no_proxy_configured_no_forwarded_header_is_believed(rf):
    request = rf.get("/", headers=FORWARDED)
    assert (request.is_secure(), request.get_host()) == (False, "testserver")
